package models

import (
	"net/mail"
	"strings"
	"unicode"

	"golang.org/x/net/idna"
)

// ParseEmail checks an address, trims it and lowers its case. Compare two with SameEmail.
func ParseEmail(text string) (string, error) {
	// Only ASCII is trimmed and folded. Unicode rules would turn the Kelvin sign into a k,
	// and with it one person's address into another's.
	email := strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return unicode.ToLower(r)
		}
		return r
	}, strings.Trim(text, " \t\r\n"))

	unreadable := func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }
	parsed, err := mail.ParseAddress(email)
	if err != nil || parsed.Address != email || len(email) > 254 || strings.ContainsFunc(email, unreadable) {
		return "", FieldError("email", "Enter an email address like name@example.com.")
	}
	return email, nil
}

// SameEmail reports whether two parsed addresses are one. A domain and its punycode spelling are one domain.
func SameEmail(a, b string) bool { return ASCIIEmail(a) == ASCIIEmail(b) }

// ASCIIEmail spells the domain of a parsed address in punycode, which every mail server takes.
func ASCIIEmail(email string) string { return respellDomain(email, asciiLabel) }

// UnicodeEmail spells the domain of a parsed address in Unicode, for display.
func UnicodeEmail(email string) string {
	return respellDomain(ASCIIEmail(email), func(label string) string {
		if decoded, err := idna.Registration.ToUnicode(label); err == nil && asciiLabel(decoded) == label {
			return decoded
		}
		return label
	})
}

func respellDomain(email string, respell func(label string) string) string {
	domainStart := strings.LastIndex(email, "@") + 1
	labels := strings.Split(email[domainStart:], ".")
	for i, label := range labels {
		labels[i] = respell(label)
	}
	return email[:domainStart] + strings.Join(labels, ".")
}

// asciiLabel leaves alone a label that only looks like a real one, such as one in full-width letters.
func asciiLabel(label string) string {
	if !strings.ContainsFunc(label, func(r rune) bool { return r > unicode.MaxASCII }) {
		return label
	}
	encoded, err := idna.Registration.ToASCII(strings.Map(lowerCapital, label))
	if err != nil {
		return label
	}
	return encoded
}

// lowerCapital lowercases a true capital, such as Ü, but not a look-alike, such as the Kelvin sign.
func lowerCapital(r rune) rune {
	if lower := unicode.ToLower(r); unicode.ToUpper(lower) == r {
		return lower
	}
	return r
}
