package sqlconn

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// sqlWords returns the words and placeholders of a statement in upper case, without its comments and quoted text.
func sqlWords(query string) []string {
	var code strings.Builder
	for rest := strings.ToUpper(query); rest != ""; {
		kept := " "
		switch {
		case strings.HasPrefix(rest, "--"):
			_, rest, _ = strings.Cut(rest, "\n")
		case strings.HasPrefix(rest, "/*"):
			_, rest, _ = strings.Cut(rest[2:], "*/")
		case rest[0] == '\'' || rest[0] == '"':
			_, rest, _ = strings.Cut(rest[1:], rest[:1])
		default:
			kept, rest = rest[:1], rest[1:]
		}
		code.WriteString(kept)
	}
	isSeparator := func(r rune) bool { return !unicode.In(r, unicode.L, unicode.N) && !strings.ContainsRune("_$?", r) }
	return strings.FieldsFunc(code.String(), isSeparator)
}

// changeIn returns the keyword by which a statement changes rows, or "" if it only reads.
func changeIn(query string) string {
	if strings.HasPrefix(strings.TrimSpace(query), "SELECT") {
		return ""
	}
	var previous string
	for _, word := range sqlWords(query) {
		switch {
		case word == "INTO": // follows INSERT, REPLACE and MERGE
			return "INSERT"
		case word == "DELETE", word == "UPDATE" && previous != "FOR":
			return word
		}
		previous = word
	}
	return ""
}

// isOnlyInWhere reports whether a write has the nth argument in its final WHERE, and nowhere else. In doubt it says no.
func isOnlyInWhere(query string, n int) bool {
	words, placeholder := sqlWords(query), "$"+strconv.Itoa(n)
	where := max(slices.Index(words, "WHERE"), 0)
	before, after := words[:where], words[where:]
	isFinal := where > 0 && !slices.Contains(before, "SELECT") && !slices.Contains(after, "SET")
	return isFinal && slices.Contains(after, placeholder) && !slices.Contains(before, placeholder)
}

// listTakenBy returns the keyword that takes the nth argument as a list, if it is a slice: IN, for "id IN ($1)".
func listTakenBy(query string, n int, arg any) string {
	argType := reflect.TypeOf(arg)
	if argType == nil || argType.Kind() != reflect.Slice || argType.Elem().Kind() == reflect.Uint8 {
		return ""
	}
	var previous string
	var questionMarks int
	for _, word := range sqlWords(query) {
		if word == "?" {
			questionMarks++
			word += strconv.Itoa(questionMarks)
		}
		isArgument := word == "$"+strconv.Itoa(n) || word == "?"+strconv.Itoa(n)
		if isArgument && slices.Contains([]string{"IN", "ANY", "ALL", "UNNEST"}, previous) {
			return previous
		}
		previous = word
	}
	return ""
}

const questionMarkAdvice = "a ? placeholder works only on SQLite; write $1, $2 and so on"

func hasQuestionMark(query string) bool {
	isPlaceholder := func(word string) bool { return strings.Contains(word, "?") }
	return strings.Contains(query, "?") && slices.ContainsFunc(sqlWords(query), isPlaceholder)
}
