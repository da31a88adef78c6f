package views

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"

	"example.com/foyer/models"
)

// InputValue formats a record's field for an Input, so that bind reads the same value back. A nil pointer is blank.
func InputValue(p Page, field any) string {
	switch value := presentValue(field).(type) {
	case nil:
		return ""
	case time.Time:
		return value.UTC().Format(time.RFC3339Nano) // DateTimeField puts it into the reader's zone.
	case models.Money:
		return p.Locale.Decimal(value.String())
	default:
		return underlyingText(reflect.ValueOf(value))
	}
}

// InputNumber is InputValue for a required number or amount. On a new record a zero is blank, so that it must be typed.
func InputNumber[Number comparable](p Page, number Number, isNew bool) string {
	var zero Number
	if isNew && number == zero {
		return ""
	}
	return InputValue(p, number)
}

// underlyingText ignores the String method of a named string or number type, because bind could not parse its result.
func underlyingText(value reflect.Value) string {
	switch {
	case value.Kind() == reflect.String:
		return value.String()
	case value.CanInt(), value.CanUint():
		return fmt.Sprintf("%d", value.Interface())
	case value.CanFloat():
		return strconv.FormatFloat(value.Float(), 'f', -1, value.Type().Bits())
	}
	return fmt.Sprint(value.Interface())
}

// DisplayValue formats a record's field for the reader's language. A nil pointer is blank.
func DisplayValue(p Page, field any) string {
	switch value := presentValue(field).(type) {
	case nil:
		return ""
	case bool:
		if value {
			return p.T("Yes")
		}
		return p.T("No")
	case models.Money:
		return p.Locale.Money(value)
	case models.Date:
		return p.Locale.Date(value)
	case time.Time:
		return p.Locale.Time(value)
	case fmt.Stringer:
		return value.String()
	default:
		if number := reflect.ValueOf(value); number.CanInt() {
			return p.Locale.Number(number.Int())
		} else if number.CanUint() && number.Uint() <= math.MaxInt64 {
			return p.Locale.Number(int64(number.Uint()))
		} else if number.CanFloat() {
			return p.Locale.Decimal(underlyingText(number))
		}
		return fmt.Sprint(value)
	}
}

// presentValue follows a pointer. It returns nil for a nil pointer, the zero time and the zero Date.
func presentValue(field any) any {
	value := reflect.Indirect(reflect.ValueOf(field))
	if !value.IsValid() {
		return nil
	}
	if moment, ok := value.Interface().(interface{ IsZero() bool }); ok && moment.IsZero() {
		return nil
	}
	return value.Interface()
}
