package sqllist

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"example.com/foyer/internal/sqlvalue"
)

// maxSearchLength, in characters, keeps a pattern within what both databases take.
const maxSearchLength = 1000

// Contains returns a condition that holds if any of columns has the searched text in it, in any case.
// The argument for the placeholder comes from Pattern.
func Contains(postgres bool, placeholder string, columns ...string) string {
	var conditions []string
	for _, column := range columns {
		text := "COALESCE(" + column + ", '')"
		if postgres {
			conditions = append(conditions, text+" ~ "+placeholder)
		} else {
			conditions = append(conditions, text+" GLOB ("+placeholder+" ->> 0)")
			conditions = append(conditions, "COALESCE("+text+" GLOB ("+placeholder+" ->> 1), FALSE)")
		}
	}
	return "(" + strings.Join(conditions, " OR ") + ")"
}

// Pattern returns the argument for Contains. Empty text matches every row.
// A row may hold ü as one character (NFC) or as u and an accent (NFD), so text is looked for in both spellings.
func Pattern(postgres bool, text string) string {
	if !sqlvalue.Storable(text) {
		return text // Passed on unchanged, it makes a read find nothing and a write fail.
	}
	letters := []rune(norm.NFC.String(strings.TrimSpace(text)))
	joined := string(letters[:min(len(letters), maxSearchLength)])
	apart := norm.NFD.String(joined)
	patterns := slices.Compact([]string{searchPattern(postgres, joined), searchPattern(postgres, apart)})
	if postgres {
		return strings.Join(patterns, "|")
	}
	// GLOB has no "or", so SQLite gets the patterns as a JSON list.
	list, _ := json.Marshal(patterns) // Strings cannot fail to encode.
	return string(list)
}

// searchPattern spells out each letter's cases, as in [sS][ãÃ][oO], because LIKE and LOWER know only ASCII
// on SQLite, and on PostgreSQL they depend on the server's locale.
func searchPattern(postgres bool, text string) string {
	var pattern strings.Builder
	for _, letter := range text {
		cases := casesOf(letter)
		switch {
		case cases != string(letter), strings.ContainsRune("*?[", letter):
			pattern.WriteString("[" + cases + "]")
		case postgres:
			pattern.WriteString(regexp.QuoteMeta(cases))
		default:
			pattern.WriteString(cases)
		}
	}
	if postgres {
		return pattern.String()
	}
	return "*" + pattern.String() + "*"
}

// casesOf returns a letter in all of its cases, such as σ, Σ and ς.
func casesOf(letter rune) string {
	// Turkish pairs these differently from other languages, so they count as one letter.
	const dottedAndDotless = "iIİı"
	if strings.ContainsRune(dottedAndDotless, letter) {
		return dottedAndDotless
	}
	cases := string(letter)
	for other := unicode.SimpleFold(letter); other != letter; other = unicode.SimpleFold(other) {
		cases += string(other)
	}
	return cases
}
