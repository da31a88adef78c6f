package sqlvalue

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"time"
)

// Targets wraps a row's scan targets, so that they read what ToColumn stored.
func Targets(targets []any) []any {
	for i, target := range targets {
		switch target.(type) {
		case *string, *bool, *int, *int64, *float64, *any:
			// database/sql reads these by itself.
		default:
			targets[i] = scanTarget{target}
		}
	}
	return targets
}

type scanTarget struct{ pointer any }

func (s scanTarget) Scan(column any) (err error) {
	// Nearly every row has times, so they skip the reflection below.
	if moment, ok := s.pointer.(*time.Time); ok && moment != nil {
		*moment, err = readTime(column)
		return err
	}
	pointer := reflect.ValueOf(s.pointer)
	if scanner, ok := s.pointer.(sql.Scanner); ok && pointer.Kind() != reflect.Pointer {
		return scanner.Scan(column)
	}
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("a field of type %T cannot be filled; give its address, as in &note.Text", s.pointer)
	}
	return fromColumn(pointer.Elem(), column)
}

// fromColumn reverses ToColumn.
func fromColumn(target reflect.Value, column any) error {
	kind, targetType := target.Kind(), target.Type()
	scanner, isScanner := target.Addr().Interface().(sql.Scanner)
	canBeNull := kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map
	switch {
	case column == nil && (isSQLNull(targetType) || canBeNull && !isScanner):
		target.SetZero()
		return nil
	case kind == reflect.Pointer:
		target.Set(reflect.New(targetType.Elem()))
		return fromColumn(target.Elem(), column)
	case isSQLNull(targetType):
		target.FieldByName("Valid").SetBool(true)
		return fromColumn(target.Field(0), column)
	case isScanner:
		return scanOwn(scanner, column)
	case isTime(targetType):
		t, err := readTime(column)
		target.Set(reflect.ValueOf(t).Convert(targetType))
		return err
	case kind == reflect.String:
		return scanAs[string](target, column)
	case kind == reflect.Bool:
		return scanAs[bool](target, column)
	case kind == reflect.Interface:
		return scanAs[any](target, column)
	case target.CanInt():
		return scanAs[int64](target, column)
	case target.CanUint():
		return scanAs[uint64](target, column)
	case target.CanFloat():
		return scanAs[float64](target, column)
	}

	var text string
	if err := scanAs[string](reflect.ValueOf(&text).Elem(), column); err != nil {
		return err
	}
	switch {
	case isSliceOf(reflect.Uint8, targetType):
		target.SetBytes([]byte(text))
		return nil
	case isSliceOf(reflect.String, targetType):
		readWords(target, text)
		return nil
	}
	return json.Unmarshal([]byte(text), target.Addr().Interface())
}

// scanAs lets database/sql convert the column to a T, and sets target, whose type may be a named or narrower T.
func scanAs[T any](target reflect.Value, column any) error {
	var scanned sql.Null[T]
	if err := scanned.Scan(column); err != nil {
		return err
	}
	if !scanned.Valid {
		return fmt.Errorf("the column is NULL, so it needs a pointer or a sql.Null, not a %s", target.Type())
	}
	value := reflect.ValueOf(scanned.V)
	if target.CanInt() && target.OverflowInt(value.Int()) || target.CanUint() && target.OverflowUint(value.Uint()) {
		return fmt.Errorf("%v is too large for a %s", scanned.V, target.Type())
	}
	target.Set(value.Convert(target.Type()))
	return nil
}

// readWords reverses wordsColumn.
func readWords(target reflect.Value, text string) {
	var words []string
	if !strings.HasPrefix(text, " ") || json.Unmarshal([]byte(text), &words) != nil {
		words = strings.Fields(text)
	}
	target.Set(reflect.MakeSlice(target.Type(), len(words), len(words)))
	for i, word := range words {
		target.Index(i).SetString(word)
	}
}
