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
	"unicode/utf8"

	"github.com/go-playground/form/v4"
	"golang.org/x/text/unicode/norm"

	"example.com/foyer/models"
)

var (
	errUnstorableText = models.Errorf(models.Invalid, "This has characters that cannot be saved.")
	errNotYesOrNo     = models.Errorf(models.Invalid, "Choose yes or no.")
)

func newFieldDecoder(format fieldFormat) *form.Decoder {
	money := func(texts []string) (any, error) { return format.ParseMoney(texts[0]) }
	date := func(texts []string) (any, error) { return models.ParseDate(texts[0]) }
	dateTime := func(texts []string) (any, error) {
		return models.ParseDateTime(texts[0], format.Zone(), format.former)
	}

	decoder := form.NewDecoder()
	decoder.RegisterCustomTypeFunc(money, models.Money(0))
	decoder.RegisterCustomTypeFunc(date, models.Date{})
	decoder.RegisterCustomTypeFunc(dateTime, time.Time{})
	return decoder
}

// set gives the field what was sent for it, or leaves it alone and returns a FieldError.
func (f boundField) set(format fieldFormat, sent []string) error {
	if f.kind != boundTexts && len(sent) > 1 {
		sent = sent[:1] // A checked box is followed by its hidden "false".
	}
	var texts []string
	for _, text := range sent {
		if !utf8.ValidString(text) || strings.Contains(text, "\x00") {
			return f.fault(errUnstorableText)
		}
		if text = f.tidy(text); strings.TrimSpace(text) != "" {
			texts = append(texts, text)
		}
	}
	if len(texts) == 0 {
		return f.clear()
	}
	if f.kind == boundInteger {
		number, err := format.ParseNumber(texts[0])
		if err != nil {
			return f.fault(err)
		}
		texts[0] = strconv.FormatInt(number, 10)
	}
	return f.decode(newFieldDecoder(format), texts)
}

// namesASecret matches the fields that are exact without saying so, since a stored hash may be of the exact text.
var namesASecret = regexp.MustCompile(`(?i)password|passphrase|secret`)

// tidy makes lines that look alike equal, so that a unique column knows them for the same. It drops the blanks around
// one line, and joins accents to their letters (NFC). Several lines stay as they were typed.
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

// decode fills a new value, because the decoder would add to a loaded list, and write through a shared pointer.
// The decoder never sees a name that a client chose, since it panics on a stray bracket.
func (f boundField) decode(decoder *form.Decoder, texts []string) error {
	decoded := reflect.New(reflect.PointerTo(f.value.Type()))
	err := decoder.Decode(decoded.Interface(), url.Values{"": texts})
	faults, isFault := errors.AsType[form.DecodeErrors](err)
	switch {
	case err == nil:
		f.value.Set(decoded.Elem().Elem())
		return nil
	case !isFault:
		return err
	case f.kind == boundInteger:
		return f.fault(models.ErrOutOfRange)
	case f.kind == boundBool:
		return f.fault(errNotYesOrNo)
	}
	return f.fault(faults[""])
}

// fault puts a refusal beside the field.
func (f boundField) fault(err error) error {
	if refusal, ok := errors.AsType[*models.Error](err); ok {
		return refusal.At(f.name)
	}
	return err
}
