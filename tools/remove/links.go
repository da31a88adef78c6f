package main

import (
	"path"
	"regexp"
	"slices"
	"strings"
)

var (
	link       = regexp.MustCompile(`\[([^\]]*)\]\(([^)#]+)[^)]*\)`)
	rowOfALink = regexp.MustCompile(`(?m)^\| ` + link.String() + ` +\|.*\n`)
)

// withoutDeadLinks drops the rows that list a deleted page in a table, and leaves the words of any other link to one.
func withoutDeadLinks(page, text string, deleted []string) string {
	isDead := func(found string) bool {
		target := link.FindStringSubmatch(found)[2]
		return slices.Contains(deleted, path.Join(path.Dir(page), target))
	}
	text = rowOfALink.ReplaceAllStringFunc(text, func(row string) string {
		if isDead(row) {
			return ""
		}
		return row
	})
	return link.ReplaceAllStringFunc(text, func(found string) string {
		if isDead(found) {
			words, _, _ := strings.Cut(found[1:], "]")
			return words
		}
		return found
	})
}
