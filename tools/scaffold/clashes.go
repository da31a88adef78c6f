package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"example.com/foyer/tools/internal/clone"
)

// checkFeatures refuses to build on a part of the starter that has been removed.
func checkFeatures(r *resource, app *project) error {
	switch {
	case r.ForTeam() && !app.hasTeams():
		return fmt.Errorf("teams have been removed from this app, so generate %s without -scope team", r.One.Go())
	case r.API && !clone.Exists("auth/api_tokens.go"):
		return fmt.Errorf("API tokens have been removed from this app, so generate %s without -api", r.One.Go())
	}
	return nil
}

// checkClashes refuses a file, table, index or route that exists. checkCompiles does the same for Go names.
func checkClashes(p *plan, app *project) error {
	r := p.resource
	var clashes []string
	for _, file := range p.created {
		if clone.Exists(file.path) {
			clashes = append(clashes, "the file "+file.path+" exists")
		}
	}
	if slices.Contains(app.schema.names, r.Many.Snake()) || strings.HasPrefix(r.Many.Snake(), "sqlite_") {
		clashes = append(clashes, "the database has "+r.Many.Snake()+" already")
	}
	for _, f := range r.Fields {
		if slices.Contains(app.schema.names, f.Index()) {
			clashes = append(clashes, "the database has "+f.Index()+" already")
		}
	}
	clashes = append(clashes, routeClashes(r, app.functions.routes())...)
	if len(clashes) == 0 {
		return nil
	}
	return clashError(r, clashes)
}

func clashError(r *resource, clashes []string) error {
	return fmt.Errorf("%s clashes with what is there:%s\nChoose another name, such as %s",
		r.One.Go(), firstLines(clashes), suggestName(r))
}

// firstLines indents the start of a list, to follow a heading.
func firstLines(lines []string) string {
	return "\n  " + strings.Join(lines[:min(len(lines), 8)], "\n  ")
}

func suggestName(r *resource) string {
	better := map[string]string{
		"Event": "CalendarEvent", "Ticket": "SupportTicket", "Session": "TrainingSession", "Member": "ClubMember",
		"User": "Person", "Team": "Squad", "File": "Document", "Profile": "CustomerProfile", "Mail": "Letter",
	}
	return cmp.Or(better[r.One.Go()], r.One.Go()+"Entry")
}

var routeParameter = regexp.MustCompile(`:\w+`)

func routeClashes(r *resource, routes []string) (clashes []string) {
	bases := []string{r.Owner.Prefix + r.Path()}
	if r.API {
		bases = append(bases, "/api"+bases[0])
	}
	unnamed := func(route string) string { return routeParameter.ReplaceAllString(route, ":") + "/" }
	for _, base := range bases {
		isBelow := func(route string) bool { return strings.HasPrefix(unnamed(route), unnamed(base)) }
		if i := slices.IndexFunc(routes, isBelow); i >= 0 {
			clashes = append(clashes, "the route "+routes[i]+" exists")
		} else if base == "/webhooks" {
			clashes = append(clashes, "the routes under /webhooks are for calls from other services")
		}
	}
	return clashes
}
