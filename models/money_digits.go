package models

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// ErrOutOfRange is a number that its type cannot hold.
var ErrOutOfRange = Errorf(Invalid, "That number is out of range.")

var errBadWholeNumber = Errorf(Invalid, "Enter a whole number like 12.")

// numberPattern takes separators only between proper groups, so that a decimal comma, as in 1,23, is never misread.
var numberPattern = regexp.MustCompile(`^([+-]?)(\d*` +
	`|[1-9]\d{0,2}(?:,\d{3})+` + // 1,234,567
	`|[1-9]\d{0,2}(?: \d{3})+` + // 1 234 567
	`|[1-9]\d?(?:,\d\d)+,\d{3}` + // 12,34,567, as in India
	`)(?:\.(\d+))?$`)

// ParseWholeNumber reads a number like -1,234, in the digits of any script.
func ParseWholeNumber(text string) (int64, error) {
	whole, decimals, ok := splitNumber(text)
	if !ok || decimals != "" {
		return 0, errBadWholeNumber
	}
	number, err := strconv.ParseInt(whole, 10, 64)
	if err != nil {
		return 0, ErrOutOfRange
	}
	return number, nil
}

// splitNumber returns the digits before the point, with their sign, and those after it.
func splitNumber(text string) (whole, decimals string, ok bool) {
	plain := strings.Map(asciiSign, ASCIIDigits(text))
	parts := numberPattern.FindStringSubmatch(strings.TrimSpace(plain))
	if parts == nil {
		return "", "", false
	}
	sign, grouped, decimals := parts[1], parts[2], parts[3]
	digits := strings.NewReplacer(",", "", " ", "").Replace(grouped)
	return sign + digits, decimals, digits+decimals != ""
}

// asciiSign translates the Arabic and full-width signs of a number.
func asciiSign(r rune) rune {
	switch {
	case r == '٫' || r == '．':
		return '.'
	case r == '٬' || r == '，':
		return ','
	case r == '−' || r == '－':
		return '-'
	case r == '＋':
		return '+'
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Bidi_Control, r):
		return -1 // These invisible marks come along when a number is copied from right-to-left text.
	}
	return r
}
