package views

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/a-h/templ"
)

// Input describes a Field, or one of its kin in fields.templ.
type Input struct {
	Name         string
	Label        string
	Type         string // "text" if empty
	Value        string // InputValue gives it for any other type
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

// id is the name, unless the layout has an element of that id.
func (in Input) id() string {
	if in.Name == "main" || in.Name == "messages" {
		return in.Name + "-field"
	}
	return in.Name
}

// value never sends a password back.
func (in Input) value(p Page) string {
	if p.Form.Has(in.Name) && in.Type != "password" {
		return p.Form.Get(in.Name)
	}
	return in.Value
}

// checked knows each word that bind takes for yes.
func (in Input) checked(p Page) bool {
	return slices.Contains([]string{"true", "on", "1", "yes", "ok", "t"}, strings.ToLower(in.value(p)))
}

// as gives an Input a type, and attributes that its More may override.
func (in Input) as(inputType string, attributes templ.Attributes) Input {
	maps.Copy(attributes, in.More)
	in.Type, in.More = inputType, attributes
	return in
}

// state returns the attributes that tie a control to its fieldNote, and that mark it as faulty.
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

// takeFocus is true once in each Form. Outside of one it is always true, and the browser picks the first field.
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

// OptionLabel returns the words for a chosen value.
func OptionLabel(options []InputOption, value string) string {
	for _, option := range options {
		if option.Value == value {
			return option.Label
		}
	}
	return value
}
