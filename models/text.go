package models

import (
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ParseName tidies a name that someone typed into the field "name".
func ParseName(text string) (string, error) {
	name := CleanLine(text, MaxNameLength+1)
	switch {
	case name == "":
		return "", FieldError("name", "Enter a name.")
	case utf8.RuneCountInString(name) > MaxNameLength:
		return "", CheckLength("name", name, MaxNameLength)
	}
	return name, nil
}

// LocalPath returns next if it can only lead to a page of this site, and "" otherwise.
func LocalPath(next string) string {
	// Browsers read a backslash as a slash, and drop tabs and line ends.
	misread := func(r rune) bool { return r == '\\' || unicode.IsControl(r) || r == unicode.ReplacementChar }
	parsed, err := url.Parse(next)
	if err != nil || len(next) > 2000 || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") ||
		strings.Contains(parsed.Path, "//") || strings.ContainsFunc(next+parsed.Path, misread) {
		return ""
	}
	return next
}

// CleanLine reduces untrusted text to one line of valid UTF-8, at most limit characters long.
func CleanLine(text string, limit int) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r > unicode.MaxASCII && unicode.Is(unicode.Bidi_Control, r) {
			return ' '
		}
		return r
	}, text)
	line := strings.Join(strings.Fields(text), " ")
	if len(line) <= limit {
		return line
	}
	runes := []rune(line)
	return string(runes[:min(len(runes), limit)])
}

// ASCIIDigits turns the digits of every script, such as ٣ and ３, into 0 to 9.
func ASCIIDigits(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsDigit(r) {
			return r
		}
		// Unicode keeps each script's digits in order from zero. Some such sets follow one another.
		first := r
		for unicode.IsDigit(first - 1) {
			first--
		}
		return '0' + (r-first)%10
	}, text)
}
