package sqlconn

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// sqlToken matches a comment, quoted text, a word, a placeholder or a bracket.
var sqlToken = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?\*/|'[^']*'|"[^"]*"|\w+|[$?]\d*|[()]`)

// sqlTokens splits a statement, in upper case. A keyword inside a comment or quotes is no token of its own.
func sqlTokens(query string) []string { return sqlToken.FindAllString(strings.ToUpper(query), -1) }

// numberedTokens is sqlTokens with every placeholder written as $1, $2 and so on.
func numberedTokens(query string) []string {
	all, questionMarks := sqlTokens(query), 0
	for i, token := range all {
		if token == "?" {
			questionMarks++
			token += strconv.Itoa(questionMarks)
		}
		if number, ok := strings.CutPrefix(token, "?"); ok {
			all[i] = "$" + number
		}
	}
	return all
}

// changeIn returns the keyword by which a statement changes rows, or "" if it only reads.
func changeIn(query string) string {
	if strings.HasPrefix(strings.TrimSpace(query), "SELECT") {
		return ""
	}
	for _, token := range sqlTokens(query) {
		switch token {
		case "INTO": // follows INSERT, REPLACE and MERGE
			return "INSERT"
		case "UPDATE", "DELETE":
			return token
		}
	}
	return ""
}

// storesArgument reports whether a statement may put its nth argument, counted from 1, into a row.
// It does not if it only reads or deletes, or if the argument stands in WHERE clauses alone.
func storesArgument(query string, n int) bool {
	if changeIn(query) == "" {
		return false
	}
	var inWhere bool
	var outside []bool // what inWhere was before each open bracket
	for _, token := range numberedTokens(query) {
		switch token {
		case "WHERE":
			inWhere = true
		case "SET", "UNION", "INTO":
			inWhere = false
		case "(":
			outside = append(outside, inWhere)
		case ")":
			if last := len(outside) - 1; last >= 0 {
				inWhere, outside = outside[last], outside[:last]
			}
		case "$" + strconv.Itoa(n):
			if !inWhere {
				return true
			}
		}
	}
	return false
}

const questionMarkAdvice = "a ? placeholder works only on SQLite; write $1, $2 and so on"

func hasQuestionMark(query string) bool {
	isPlaceholder := func(token string) bool { return token[0] == '?' }
	return strings.Contains(query, "?") && slices.ContainsFunc(sqlTokens(query), isPlaceholder)
}
