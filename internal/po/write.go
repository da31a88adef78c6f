package po

import (
	"slices"
	"strings"
)

// String returns the file's content. No line is wrapped, so that a message can be searched for.
func (f *File) String() string {
	var lines []string
	for _, e := range f.Entries {
		lines = append(append(lines, e.lines()...), "")
	}
	lines = append(lines, f.LastComments...)
	return strings.TrimSpace(strings.Join(lines, "\n")) + "\n"
}

func (e Entry) lines() []string {
	var body []string
	if e.Context != "" {
		body = quoted("msgctxt", e.Context)
	}
	body = append(body, quoted("msgid", e.ID)...)
	if e.Plural != "" {
		body = append(body, quoted("msgid_plural", e.Plural)...)
	}
	for i, form := range e.Forms {
		body = append(body, quoted(e.formKeyword(i), form)...)
	}
	var flags []string
	if len(e.Flags) > 0 {
		flags = []string{"#, " + strings.Join(e.Flags, ", ")}
	}
	previous := marked("#| ", e.Previous)
	if e.Obsolete {
		previous, body = marked("#~| ", e.Previous), marked("#~ ", body)
	}
	return slices.Concat(e.Comments, marked("#. ", e.Notes), marked("#: ", e.Sources), flags, previous, body)
}

func marked(mark string, texts []string) (lines []string) {
	for _, text := range texts {
		lines = append(lines, mark+text)
	}
	return lines
}

// Go's own quoting would write invisible characters as \u00a0, which gettext does not understand.
var escapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

// quoted gives each line of a text a line of its own.
func quoted(keyword, text string) []string {
	if !strings.Contains(text, "\n") {
		return []string{keyword + ` "` + escapes.Replace(text) + `"`}
	}
	lines := []string{keyword + ` ""`}
	for line := range strings.Lines(text) {
		lines = append(lines, `"`+escapes.Replace(line)+`"`)
	}
	return lines
}
