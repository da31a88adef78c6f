// Package sqlvalue converts Go values to columns and back, so that SQLite and PostgreSQL store them alike.
// Apps reach it through the query helpers in db/query.go.
package sqlvalue

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"example.com/foyer/models"
)

// ErrBadText refuses text that PostgreSQL cannot store.
var ErrBadText = models.Errorf(models.Invalid, "That text has characters that cannot be saved.").Because(
	errors.New("text must be UTF-8 without NUL; tidy it with models.CleanLine, or keep it as []byte in a BYTEA column"))

// ToColumn converts an argument of a statement. It refuses a value that would not be read back the same.
func ToColumn(arg any) (any, error) {
	switch arg := arg.(type) {
	case nil:
		return nil, nil
	case sql.NamedArg:
		column, err := ToColumn(arg.Value)
		return sql.Named(arg.Name, column), err
	case map[string]json.RawMessage:
		// jsonColumn would refuse this type, because encoding drops the spacing of its values.
		encoded, err := json.Marshal(arg)
		if err != nil {
			return nil, err
		}
		return textColumn(string(encoded))
	}

	// An addressable copy also has the methods that take a pointer receiver.
	value := reflect.New(reflect.TypeOf(arg)).Elem()
	value.Set(reflect.ValueOf(arg))
	valuer, isValuer := value.Addr().Interface().(driver.Valuer)
	switch kind := value.Kind(); {
	case kind == reflect.Pointer:
		return optionalColumn(value.Elem(), !value.IsNil())
	case isSQLNull(value.Type()):
		return optionalColumn(value.Field(0), value.FieldByName("Valid").Bool())
	case isValuer:
		return valuerColumn(valuer)
	case isTime(value.Type()):
		return timeColumn(value.Convert(reflect.TypeFor[time.Time]()).Interface().(time.Time))
	case kind == reflect.String:
		return textColumn(value.String())
	case kind == reflect.Bool:
		return value.Bool(), nil
	case value.CanInt():
		return value.Int(), nil
	case value.CanUint() && value.Uint() > math.MaxInt64:
		return nil, errors.New("it is too large for BIGINT; store it as text, with strconv.FormatUint")
	case value.CanUint():
		return int64(value.Uint()), nil
	case value.CanFloat() && math.IsNaN(value.Float()):
		return nil, errors.New("SQLite cannot store NaN; use a nil *float64 for a missing number")
	case value.CanFloat():
		return value.Float(), nil
	case isSliceOf(reflect.Uint8, value.Type()) && value.IsNil():
		return nil, nil
	case isSliceOf(reflect.Uint8, value.Type()):
		return value.Bytes(), nil
	case isSliceOf(reflect.String, value.Type()):
		return wordsColumn(value)
	}
	return jsonColumn(value)
}

// isSQLNull recognises sql.Null[T], sql.NullTime and their like, whose first field is the value.
func isSQLNull(t reflect.Type) bool {
	return t.PkgPath() == "database/sql" && strings.HasPrefix(t.Name(), "Null")
}

func isTime(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.ConvertibleTo(reflect.TypeFor[time.Time]())
}

func isSliceOf(item reflect.Kind, t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == item
}

// Storable reports whether text is valid UTF-8 without NUL, as PostgreSQL requires.
func Storable(text string) bool { return utf8.ValidString(text) && !strings.Contains(text, "\x00") }

func textColumn(text string) (any, error) {
	if !Storable(text) {
		return nil, ErrBadText
	}
	return text, nil
}

func optionalColumn(value reflect.Value, present bool) (any, error) {
	if !present {
		return nil, nil
	}
	column, err := ToColumn(value.Interface())
	// A Valuer with pointer methods has to be passed by pointer, and it may return NULL.
	_, isValuer := reflect.New(value.Type()).Interface().(driver.Valuer)
	if err == nil && column == nil && !isValuer {
		return nil, errors.New("it holds a nil, which would come back as no value at all; pass the nil itself")
	}
	return column, err
}

func valuerColumn(valuer driver.Valuer) (any, error) {
	value, err := valuer.Value()
	if err != nil {
		return nil, err
	}
	if _, endless := value.(driver.Valuer); endless {
		return nil, errors.New("its Value method must return a plain value, such as a string")
	}
	column, err := ToColumn(value)
	if stored, ok := column.(storedTime); ok && err == nil && !scansTime(valuer, stored) {
		return nil, errors.New("its Scan method would lose the time; have it return an error for a type it cannot read")
	}
	return column, err
}

// wordsColumn joins plain words by spaces. It stores any other list as JSON, marked by a leading space.
func wordsColumn(list reflect.Value) (any, error) {
	words := make([]string, list.Len())
	for i := range words {
		words[i] = list.Index(i).String()
	}
	joined := strings.Join(words, " ")
	if !utf8.ValidString(joined) {
		return nil, ErrBadText
	}
	if Storable(joined) && slices.Equal(strings.Fields(joined), words) {
		return joined, nil
	}
	encoded, err := plainJSON(words)
	return " " + encoded, err
}

// plainJSON leaves &, < and > as they are, so that a search finds them.
func plainJSON(value any) (string, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return strings.TrimSuffix(text.String(), "\n"), err
}

// jsonColumn stores any other slice, map or struct, after checking that a round trip through JSON keeps it equal.
func jsonColumn(value reflect.Value) (any, error) {
	const advice = "use exported fields of exact types (not any), valid UTF-8 and times in UTC, " +
		"or give the type Value and Scan methods"
	encoded, err := plainJSON(value.Addr().Interface())
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, advice)
	}
	decoded := reflect.New(value.Type())
	err = json.Unmarshal([]byte(encoded), decoded.Interface())
	if err != nil || !reflect.DeepEqual(decoded.Elem().Interface(), value.Interface()) {
		return nil, errors.New("it would not come back the same from JSON; " + advice)
	}
	return textColumn(encoded)
}
