package bind

import (
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/url"
	"slices"
	"strings"

	"example.com/foyer/internal/body"
	"example.com/foyer/models"
)

// maxUnknownKeys keeps the reply to a body of junk small.
const maxUnknownKeys = 20

// readJSONValues turns a JSON object into the values of a form, so that both follow the same rules.
func readJSONValues(content io.Reader, fields boundFields) (sent url.Values, faults []error, err error) {
	object, err := readJSONObject(content)
	if err != nil {
		return nil, nil, err
	}
	sent = url.Values{}
	for _, field := range fields.settable {
		key := field.name
		if object[key] == nil && field.jsonName != "" {
			key = field.jsonName
		}
		if object[key] == nil {
			continue
		}
		if texts, err := field.textsOfJSON(object[key]); err != nil {
			faults = append(faults, field.fault(err))
		} else {
			sent[field.name] = texts
		}
		delete(object, key)
	}
	// A client may send back the whole record that it got.
	for _, key := range fields.readOnly {
		delete(object, key)
	}
	unknown := slices.Sorted(maps.Keys(object))
	for _, key := range unknown[:min(len(unknown), maxUnknownKeys)] {
		faults = append(faults, models.FieldError(key, "There is no field of this name."))
	}
	return sent, faults, nil
}

func readJSONObject(content io.Reader) (object map[string]json.RawMessage, err error) {
	raw, err := io.ReadAll(content)
	if err != nil {
		return nil, body.Unreadable(err)
	}
	err = json.Unmarshal(raw, &object)
	if broken, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, models.Errorf(models.Invalid, "The JSON is broken at byte %d.", broken.Offset)
	}
	if err != nil || object == nil {
		return nil, models.Errorf(models.Invalid, "Send one JSON object.")
	}
	return object, nil
}

// textsOfJSON returns what a form would send for a value. A number keeps its digits, and is never a float.
func (f boundField) textsOfJSON(raw json.RawMessage) ([]string, error) {
	literal := string(raw)
	isNumber := strings.ContainsAny(literal[:1], "-0123456789")
	takesNumber := f.kind == boundInteger || f.kind == boundMoney
	texts := make([]string, 1)
	switch {
	case literal == "null":
		return nil, nil
	case takesNumber && isNumber, f.kind == boundBool && (literal == "true" || literal == "false"):
		return []string{literal}, nil
	case f.kind == boundBool:
		return nil, models.Errorf(models.Invalid, "Send true or false.")
	case f.kind == boundTexts:
		if json.Unmarshal(raw, &texts) != nil {
			return nil, models.Errorf(models.Invalid, "Send a list of strings.")
		}
	case json.Unmarshal(raw, &texts[0]) != nil:
		if takesNumber {
			return nil, models.Errorf(models.Invalid, "Send a number.")
		}
		return nil, models.Errorf(models.Invalid, "Send a string.")
	}

	// encoding/json quietly puts U+FFFD in place of invalid UTF-8 and of half a surrogate pair.
	meant := strings.Count(literal, "\uFFFD") + strings.Count(strings.ToLower(literal), `\ufffd`)
	if strings.Count(strings.Join(texts, ""), "\uFFFD") > meant {
		return nil, errUnstorableText
	}
	return texts, nil
}
