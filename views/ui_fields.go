package views

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/a-h/templ"

	"example.com/foyer/models"
)

// Input describes a Field, or any other field in ui_fields.templ.
type Input struct {
	Name         string
	Label        string
	Type         string // "text" if empty
	Value        string // for a value that is no string, call InputValue
	Hint         string
	Autocomplete string
	Optional     bool
	More         templ.Attributes
}

// InputOption is one of the choices of a SelectField, a RadioField or a ListFilter.
type InputOption struct {
	Value string
	Label string
}

// id is the field's name, with a suffix if the layout already has an element with that id.
func (in Input) id() string {
	if in.Name == "main" || in.Name == "messages" {
		return in.Name + "-field"
	}
	return in.Name
}

// value is what was submitted, or else Value. A submitted password is never sent back.
func (in Input) value(p Page) string {
	if p.Form.Has(in.Name) && in.Type != "password" {
		return p.Form.Get(in.Name)
	}
	return in.Value
}

// checked accepts the same words for true as bind does.
func (in Input) checked(p Page) bool {
	return slices.Contains([]string{"true", "on", "1", "yes", "ok", "t"}, strings.ToLower(in.value(p)))
}

// as gives an Input a type, and attributes that its More may override.
func (in Input) as(inputType string, attributes templ.Attributes) Input {
	maps.Copy(attributes, in.More)
	in.Type, in.More = inputType, attributes
	return in
}

// state returns the ARIA attributes that link a control to its hint or error, and mark it as invalid.
func (in Input) state(ctx context.Context, p Page) templ.Attributes {
	attributes := templ.Attributes{}
	if p.Errors[in.Name]+in.Hint != "" {
		attributes["aria-describedby"] = in.Name + "-note"
	}
	if p.Errors[in.Name] != "" {
		attributes["aria-invalid"] = "true"
		attributes["autofocus"] = takeFocus(ctx)
	}
	return attributes
}

type focusTakenKey struct{}

// withOneFocus lets the fields of a form know whether an earlier one has taken the focus.
func withOneFocus(ctx context.Context) context.Context {
	return context.WithValue(ctx, focusTakenKey{}, new(bool))
}

func isInForm(ctx context.Context) bool { return ctx.Value(focusTakenKey{}) != nil }

// takeFocus is true for the first invalid field of a Form. Outside a Form it is always true, and the browser chooses.
func takeFocus(ctx context.Context) bool {
	taken, inForm := ctx.Value(focusTakenKey{}).(*bool)
	if !inForm {
		return true
	}
	isFirst := !*taken
	*taken = true
	return isFirst
}

// includingValue adds a value that is no longer offered, so that showing a form never changes it.
func includingValue(options []InputOption, value string) []InputOption {
	isOffered := slices.ContainsFunc(options, func(option InputOption) bool { return option.Value == value })
	if isOffered || value == "" {
		return options
	}
	return append(slices.Clone(options), InputOption{value, value})
}

// OptionLabel returns the label of the option with this value, or else the value itself.
func OptionLabel(options []InputOption, value string) string {
	for _, option := range options {
		if option.Value == value {
			return option.Label
		}
	}
	return value
}

// shownTime is what a DateTimeField shows. The form sends all three values back, so that bind reads the time in the
// zone that the user saw, and can tell apart the two hours that look the same when daylight saving ends.
type shownTime struct {
	clock, zone, moment string
}

func (in Input) shownTime(p Page) shownTime {
	shown := shownTime{clock: in.Value, zone: p.Locale.Zone().String()}
	if moment, err := time.Parse(time.RFC3339, in.Value); err == nil {
		local := moment.In(p.Locale.Zone())
		// The input only takes the years 1 to 9999. Near those limits, the local time may fall outside them.
		if local.Year() < 1 || local.Year() > 9999 {
			local = moment.UTC()
		}
		shown = shownTime{clock: clockText(local), zone: local.Location().String(), moment: in.Value}
	}
	if zone := p.Form.Get(models.ShownZonePrefix + in.Name); zone != "" && p.Form.Has(in.Name) {
		shown.zone, shown.moment = zone, p.Form.Get(models.ShownMomentPrefix+in.Name)
	}
	return shown
}

func clockText(local time.Time) string {
	if local.Second() == 0 && local.Nanosecond() == 0 {
		return local.Format("2006-01-02T15:04")
	}
	return local.Format("2006-01-02T15:04:05.999")
}
