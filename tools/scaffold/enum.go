package main

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type enumValue struct {
	Value string // as it is stored
	Go    string // its constant
	Label string
}

// Message is the label with each % doubled, because p.T takes a format.
func (v enumValue) Message() string { return strings.ReplaceAll(v.Label, "%", "%%") }

var plainValue = regexp.MustCompile(`^[a-z][a-z0-9]*([_-][a-z][a-z0-9]*)*$`)

func (f *field) setValues(values []string) error {
	for _, value := range values {
		value = strings.TrimSpace(value)
		isLine := utf8.ValidString(value) && !strings.ContainsFunc(value, unicode.IsControl)
		if value == "" || !isLine || utf8.RuneCountInString(value) > maxNameLength {
			return fmt.Errorf("each value needs 1 to %d characters on one line, unlike %q", maxNameLength, value)
		}
		if slices.ContainsFunc(f.Values, func(v enumValue) bool { return v.Value == value }) {
			return fmt.Errorf("the value %q is there twice", value)
		}
		f.Values = append(f.Values, enumValue{value, f.constantFor(value), labelFor(value, values)})
	}
	f.First, f.Second = f.Values[0].Value, f.Values[len(f.Values)-1].Value
	return nil
}

// constantFor names a value's constant. It adds a number if the letters alone would clash, as with C, C++ and C#.
func (f *field) constantFor(value string) string {
	name := f.GoType() + splitWords(value).Go()
	isTaken := func(v enumValue) bool { return v.Go == name }
	for name == f.GoType() || slices.ContainsFunc(f.Values, isTaken) {
		name += strconv.Itoa(len(f.Values) + 1)
	}
	return name
}

// labelFor turns in_progress into "In progress", unless another value would then look the same.
func labelFor(value string, all []string) string {
	label := capitalize(value)
	if plainValue.MatchString(value) {
		label = splitWords(value).Label()
	}
	looksAlike := func(other string) bool {
		return strings.TrimSpace(other) != value && slices.Equal(splitWords(other), splitWords(value))
	}
	if slices.ContainsFunc(all, looksAlike) || value != strings.ToLower(value) {
		return value
	}
	return label
}
