package sqllist

import (
	"crypto/rand"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// maxSearchLength, in characters, keeps a pattern within what both databases take.
const maxSearchLength = 1000

// contains returns a condition that holds if any of columns has the searched text in it, in any case.
// Pass q.search(text) for the placeholder.
//
//	`SELECT … WHERE user_id = $1 AND ` + q.contains("$2", "title", "notes"), userID, q.search(text)
func (q *Queries) contains(placeholder string, columns ...string) string {
	var conditions []string
	for _, column := range columns {
		text := "COALESCE(" + column + ", '')"
		if q.db.postgres {
			conditions = append(conditions, text+" ~ "+placeholder)
		} else {
			conditions = append(conditions, text+" GLOB ("+placeholder+" ->> 0)")
			conditions = append(conditions, "COALESCE("+text+" GLOB ("+placeholder+" ->> 1), FALSE)")
		}
	}
	return "(" + strings.Join(conditions, " OR ") + ")"
}

// search returns the argument for contains. Empty text matches every row.
// A row may hold ü as one character (NFC) or as u and an accent (NFD), so text is looked for in both spellings.
func (q *Queries) search(text string) string {
	if !storable(text) {
		text = rand.Text() // It finds nothing, like any lookup of such text.
	}
	letters := []rune(norm.NFC.String(strings.TrimSpace(text)))
	joined := string(letters[:min(len(letters), maxSearchLength)])
	patterns := slices.Compact([]string{q.searchPattern(joined), q.searchPattern(norm.NFD.String(joined))})
	if q.db.postgres {
		return strings.Join(patterns, "|")
	}
	// GLOB has no "or", so SQLite gets the patterns as a JSON list.
	list, _ := json.Marshal(patterns) // Strings cannot fail to encode.
	return string(list)
}

// searchPattern spells out each letter's cases, as in [sS][ãÃ][oO], because LIKE and LOWER know only ASCII
// on SQLite, and on PostgreSQL they depend on the server's locale.
func (q *Queries) searchPattern(text string) string {
	var pattern strings.Builder
	for _, letter := range text {
		cases := casesOf(letter)
		switch {
		case cases != string(letter), strings.ContainsRune("*?[", letter):
			pattern.WriteString("[" + cases + "]")
		case q.db.postgres:
			pattern.WriteString(regexp.QuoteMeta(cases))
		default:
			pattern.WriteString(cases)
		}
	}
	if q.db.postgres {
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
