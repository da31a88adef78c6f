package views

import (
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
	"github.com/a-h/templ"

	"example.com/foyer/models"
)

func TestTheMenuMarksOneItemByWholeSegments(t *testing.T) {
	t.Parallel()
	for path, want := range map[string]string{
		"/task":                "/task",
		"/tasks":               "/tasks",
		"/tasks/7":             "/tasks",
		"/teams":               "/teams",
		"/teams/a":             "/teams",
		"/teams/a/jobs":        "/teams/a/jobs",
		"/teams/a/jobs/7/edit": "/teams/a/jobs",
		"/teams/a/jobsites":    "",
	} {
		p := Page{Site: &Site{Asset: func(name string) string { return name }}, Path: path}
		p.Teams.Current = models.JoinedTeam{ID: "a"}
		menu := templ.Join(
			navLink(p, "/task", "Task"), navLink(p, "/tasks", "Tasks"), teamLink(p, "/jobs", "Jobs"), userTeamsLink(p),
		)
		html, err := templ.ToGoHTML(t.Context(), menu)
		if err != nil {
			t.Fatal(err)
		}
		page, err := goquery.NewDocumentFromReader(strings.NewReader(string(html)))
		if err != nil {
			t.Fatal(err)
		}
		marked := page.Find("[aria-current]").Map(func(_ int, link *goquery.Selection) string {
			return link.AttrOr("href", "")
		})
		if got := strings.Join(marked, " "); got != want {
			t.Errorf("at %s: got %q marked, want %q", path, got, want)
		}
	}
}
