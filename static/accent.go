package static

import (
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"regexp"
)

// The starter's own colours, which favicon.svg is drawn in.
const defaultAccent, defaultOnAccent = "#4f46e5", "#fff"

var (
	cssComment = regexp.MustCompile(`(?s)/\*.*?\*/`)
	// rootRule skips an indented rule, which is inside a media query.
	rootRule = regexp.MustCompile(`(?m)^:root\s*\{[^}]*`)
	// themeVariable captures a variable's name and, if it is in hex, its colour in light mode.
	themeVariable = regexp.MustCompile(`(?i)(--[\w-]+)\s*:\s*(?:light-dark\(\s*)?(#[\da-f]{6}\b|#[\da-f]{3}\b)?`)
)

// Accent returns the theme's --accent and --on-accent in light mode. It is for mail, which cannot load a stylesheet.
func Accent() (accent, onAccent string) { return accentIn(embedded) }

// accentIn falls back to the starter's colours, because mail programs can only be relied on to understand hex.
func accentIn(files fs.FS) (accent, onAccent string) {
	colours := map[string]string{}
	for _, name := range []string{"app.css", "custom.css"} {
		css, _ := fs.ReadFile(files, name) // A stylesheet that was deleted sets nothing.
		for _, rule := range rootRule.FindAllString(cssComment.ReplaceAllString(string(css), ""), -1) {
			for _, variable := range themeVariable.FindAllStringSubmatch(rule, -1) {
				colours[variable[1]] = variable[2]
			}
		}
	}
	if colours["--accent"] == "" {
		return defaultAccent, defaultOnAccent
	}
	return colours["--accent"], cmp.Or(colours["--on-accent"], defaultOnAccent)
}

// readFile returns a file as it is served. The starter's favicon gets the theme's accent. No other icon has its markup.
func readFile(files fs.FS, name string) ([]byte, error) {
	content, err := fs.ReadFile(files, name)
	if err != nil || name != "favicon.svg" {
		return content, err
	}
	const markup = `fill="%s"/><path fill="none" stroke="%s"`
	accent, onAccent := accentIn(files)
	original := fmt.Appendf(nil, markup, defaultAccent, defaultOnAccent)
	return bytes.Replace(content, original, fmt.Appendf(nil, markup, accent, onAccent), 1), nil
}
