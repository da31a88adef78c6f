package bind

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"example.com/foyer/models"
)

// boundKind says how a field is read.
type boundKind int

const (
	boundUnsupported boundKind = iota
	boundText
	boundTexts
	boundBool
	boundInteger
	boundMoney
	boundDate
	boundTime
)

// boundField is a struct's field that has a form tag.
type boundField struct {
	name     string
	jsonName string
	required bool
	exact    bool // Its text is not tidied.
	kind     boundKind
	value    reflect.Value
}

// boundFields is what bind knows of a struct.
type boundFields struct {
	settable []boundField
	readOnly []string // the JSON keys of its other fields, such as id
}

// boundFieldsOf fails on a struct that bind cannot fill, whatever was sent, so that the first try shows the mistake.
func boundFieldsOf(target any) (fields boundFields, err error) {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.Elem().Kind() != reflect.Struct {
		return fields, fmt.Errorf("bind needs the address of a struct, not a %T", target)
	}
	for _, declared := range reflect.VisibleFields(pointer.Elem().Type()) {
		name, option, _ := strings.Cut(declared.Tag.Get("form"), ",")
		jsonName := jsonKeyOf(declared)
		if name == "-" || name+option == "" {
			if jsonName != "" {
				fields.readOnly = append(fields.readOnly, jsonName)
			}
			continue
		}
		value, err := pointer.Elem().FieldByIndexErr(declared.Index)
		required, exact := strings.Contains(option, "required"), strings.Contains(option, "exact")
		field := boundField{name, jsonName, required, exact, boundKindOf(declared.Type), value}
		switch {
		case err != nil || !value.CanSet():
			return fields, fmt.Errorf("bind cannot set %s of %T; export it, and embed no nil", declared.Name, target)
		case name == "" || !slices.Contains([]string{"", "required", "exact", "required,exact"}, option):
			const forms = `form:"x", form:"x,required", form:"x,exact" or form:"x,required,exact"`
			return fields, fmt.Errorf("bind needs %s on %s of %T", forms, declared.Name, target)
		case field.kind == boundUnsupported:
			return fields, fmt.Errorf("bind cannot fill %s of %T, a %s; use a string, bool, integer, models.Money, "+
				"models.Date or time.Time, a pointer to one, or []string", declared.Name, target, declared.Type)
		}
		fields.settable = append(fields.settable, field)
	}
	if len(fields.settable) == 0 {
		return fields, fmt.Errorf(`bind has nothing to fill in %T; give its fields tags like form:"name"`, target)
	}
	return fields, nil
}

// jsonKeyOf returns the key under which encoding/json writes a field, or "" if it does not.
func jsonKeyOf(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	if key == "-" || !field.IsExported() {
		return ""
	}
	return cmp.Or(key, field.Name)
}

func boundKindOf(t reflect.Type) boundKind {
	if t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.String {
		return boundTexts
	}
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[models.Money]():
		return boundMoney
	case t == reflect.TypeFor[models.Date]():
		return boundDate
	case t == reflect.TypeFor[time.Time]():
		return boundTime
	case t.Kind() == reflect.String:
		return boundText
	case t.Kind() == reflect.Bool:
		return boundBool
	case zero.CanInt() || zero.CanUint() && t.Kind() != reflect.Uintptr:
		return boundInteger
	}
	return boundUnsupported
}
