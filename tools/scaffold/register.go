package main

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

// registration is a line to add to one of the user's files, below a comment such as "Your routes go here".
type registration struct {
	path     string
	function string
	marker   string
	text     string
	placed   bool
}

func (p *plan) register() {
	r := p.resource
	pages, api, menuItem := "pages", "api", "navLink"
	if r.ForTeam() {
		pages, api, menuItem = "s.teamGroup(pages)", "s.teamGroup(api)", "teamLink"
	}
	routes := registration{path: "handlers/handlers.go", function: "addRoutes", marker: "Your routes go here"}
	menu := registration{path: "views/layout.templ", function: "mainMenu", marker: "Your menu items go here"}
	hooks := registration{path: "internal/app/hooks.go", function: "addHooks", marker: "Append yours here"}

	p.addLine(routes, fmt.Sprintf("s.%s(%s)", r.RoutesFunc, pages))
	if r.API {
		p.addLine(routes, fmt.Sprintf("s.%sAPIRoutes(%s)", r.One.Lower(), api))
	}
	p.addLine(menu, fmt.Sprintf("@%s(p, %q, p.T(%q))", menuItem, r.Path(), r.Many.Label()))
	if !r.ForTeam() {
		p.addLine(hooks, fmt.Sprintf("ExportList(a, %q, a.DB.%s)", r.Many.Snake(), r.List().Go()))
	}
}

func (p *plan) addLine(line registration, text string) {
	line.text = text
	i := slices.IndexFunc(p.edited, func(f file) bool { return f.path == line.path })
	if i >= 0 {
		p.edited[i].text, line.placed = insertLine(p.edited[i].text, line)
	} else if source, err := os.ReadFile(line.path); err == nil {
		edited := file{path: line.path}
		if edited.text, line.placed = insertLine(string(source), line); line.placed {
			p.edited = append(p.edited, edited)
		}
	}
	p.lines = append(p.lines, line)
}

// earlierRegistration matches the lines that earlier runs added. A new one goes last, so the menu keeps its order.
var earlierRegistration = regexp.MustCompile(`^\s*(s\.\w+Routes|@navLink|@teamLink|ExportList)\(.*\)\s*$`)

func insertLine(source string, line registration) (edited string, placed bool) {
	lines := strings.SplitAfter(source, "\n")
	if slices.ContainsFunc(lines, func(other string) bool { return strings.TrimSpace(other) == line.text }) {
		return source, true
	}
	at := slices.IndexFunc(lines, func(other string) bool { return strings.Contains(other, "// "+line.marker) })
	if at < 0 {
		return source, false
	}
	marker := lines[at]
	indent := marker[:len(marker)-len(strings.TrimLeft(marker, " \t"))]
	ending := marker[len(strings.TrimRight(marker, "\r\n")):]
	for at+1 < len(lines) && earlierRegistration.MatchString(lines[at+1]) {
		at++
	}
	return strings.Join(slices.Insert(lines, at+1, indent+line.text+ending), ""), true
}
