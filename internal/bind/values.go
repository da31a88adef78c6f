package bind

import (
	"errors"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"example.com/foyer/internal/sqlvalue"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

var (
	errUnstorableText = models.Errorf(models.Invalid, "This has characters that cannot be saved.")
	errNotYesOrNo     = models.Errorf(models.Invalid, "Choose yes or no.")
)

// fieldFormat says how to read one field.
type fieldFormat struct {
	locales.Locale
	former time.Time // what a time was before the edit
}

// format reads a time in the zone that its form has named, since the account's zone may have changed meanwhile.
func (f boundField) format(catalogue *locales.Catalogue, locale locales.Locale, sent url.Values) fieldFormat {
	format := fieldFormat{Locale: locale}
	if f.kind != boundTime {
		return format
	}
	if zone := sent.Get(models.ShownZonePrefix + f.name); zone != "" && catalogue.IsZone(zone) {
		format.Locale = catalogue.Locale(locale.Language(), zone)
	}
	if shown, err := time.Parse(time.RFC3339, sent.Get(models.ShownMomentPrefix+f.name)); err == nil {
		format.former = shown
	} else if loaded := reflect.Indirect(f.value); loaded.IsValid() {
		format.former = loaded.Interface().(time.Time)
	}
	return format
}

// set gives the field what was sent for it, or leaves it alone and returns a FieldError.
func (f boundField) set(format fieldFormat, sent []string) error {
	if f.kind != boundTexts && len(sent) > 1 {
		sent = sent[:1] // A checked box is followed by its hidden "false".
	}
	var texts []string
	for _, text := range sent {
		if !sqlvalue.Storable(text) {
			return f.fault(errUnstorableText)
		}
		if text = f.tidy(text); strings.TrimSpace(text) != "" {
			texts = append(texts, text)
		}
	}
	if len(texts) == 0 {
		return f.clear()
	}
	// A pointer gets a new value, since the loaded one may be shared.
	valueType := f.value.Type()
	if valueType.Kind() == reflect.Pointer {
		valueType = valueType.Elem()
	}
	value := reflect.New(valueType).Elem()
	if err := f.parse(value, format, texts); err != nil {
		return f.fault(err)
	}
	if f.value.Kind() == reflect.Pointer {
		value = value.Addr()
	}
	f.value.Set(value)
	return nil
}

// parse sets value from texts. Only a list has more than one.
func (f boundField) parse(value reflect.Value, format fieldFormat, texts []string) error {
	switch f.kind {
	case boundTexts:
		for _, text := range texts {
			value.Set(reflect.Append(value, reflect.ValueOf(text).Convert(value.Type().Elem())))
		}
	case boundBool:
		return parseBool(value, texts[0])
	case boundInteger:
		return parseInteger(value, format, texts[0])
	case boundMoney:
		amount, err := format.ParseMoney(texts[0])
		value.Set(reflect.ValueOf(amount))
		return err
	case boundDate:
		date, err := models.ParseDate(texts[0])
		value.Set(reflect.ValueOf(date))
		return err
	case boundTime:
		moment, err := models.ParseDateTime(texts[0], format.Zone(), format.former)
		value.Set(reflect.ValueOf(moment))
		return err
	default:
		value.SetString(texts[0])
	}
	return nil
}

func parseBool(value reflect.Value, text string) error {
	switch text {
	case "on", "yes", "ok":
		text = "true"
	case "off", "no":
		text = "false"
	}
	checked, err := strconv.ParseBool(text)
	if err != nil {
		return errNotYesOrNo
	}
	value.SetBool(checked)
	return nil
}

func parseInteger(value reflect.Value, format fieldFormat, text string) error {
	number, err := format.ParseNumber(text)
	switch {
	case err != nil:
		return err
	case value.CanInt() && !value.OverflowInt(number):
		value.SetInt(number)
	case value.CanUint() && number >= 0 && !value.OverflowUint(uint64(number)):
		value.SetUint(uint64(number))
	default:
		return models.ErrOutOfRange
	}
	return nil
}

// namesASecret matches the fields that are never tidied, since a stored hash may be of the exact text.
var namesASecret = regexp.MustCompile(`(?i)password|passphrase|secret`)

// tidy trims a single line and normalises it (NFC), so that a unique column sees lines that look alike as equal.
// Text of several lines stays as it was typed.
func (f boundField) tidy(text string) string {
	if f.exact || namesASecret.MatchString(f.name) || strings.Contains(strings.TrimRight(text, "\r\n"), "\n") {
		return strings.ReplaceAll(text, "\r\n", "\n")
	}
	return norm.NFC.String(strings.TrimFunc(text, isBlankRune))
}

func isBlankRune(r rune) bool {
	const zeroWidthSpaces = "\u200b\u2060\ufeff"
	return unicode.IsSpace(r) || unicode.Is(unicode.Bidi_Control, r) || strings.ContainsRune(zeroWidthSpaces, r)
}

// clear handles a blank. A plain number, time or bool has no way to say "none", so it needs a value.
func (f boundField) clear() error {
	isPointer := f.value.Kind() == reflect.Pointer
	canBeEmpty := isPointer || slices.Contains([]boundKind{boundText, boundTexts, boundDate}, f.kind)
	if f.required || !canBeEmpty {
		return models.MissingField(f.name)
	}
	f.value.SetZero()
	return nil
}

// fault puts a refusal beside the field.
func (f boundField) fault(err error) error {
	if refusal, ok := errors.AsType[*models.Error](err); ok {
		return refusal.At(f.name)
	}
	return err
}
