package bench

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
)

// insertLargeTeams takes a user, a number of members and invitations for their personal team, and a number of teams.
const insertLargeTeams = `
	INSERT INTO team_members (team_id, user_id, role)
	SELECT '%[1]s', id, 'member' FROM users WHERE id <> '%[1]s' ORDER BY id LIMIT %[2]d - 1;
	INSERT INTO team_invitations (id, team_id, invited_by, email, token_hash, expires_at)
	SELECT id, '%[1]s', '%[1]s', 'new-' || email, CAST(SUBSTR(email, 5, 7) AS BYTEA), 9000000000000
	FROM users LIMIT %[2]d;
	INSERT INTO team_members (team_id, user_id, role)
	SELECT id, '%[1]s', 'member' FROM users WHERE id <> '%[1]s' ORDER BY id LIMIT %[3]d - 2`

// BenchmarkLargeTeams measures the pages of a user who owns a large team, and is in many teams.
func BenchmarkLargeTeams(b *testing.B) {
	program := buildApp(b, testkit.Root())
	for _, size := range []struct{ members, teams int }{{500, 200}, {5_000, 2_000}} {
		b.Run(fmt.Sprintf("%d-members-%d-teams", size.members, size.teams), func(b *testing.B) {
			database := populate(b, 10_000)
			id := testkit.Query(b, database, `SELECT id FROM users WHERE email = 'user0000000@example.com'`)[0]
			testkit.Exec(b, database, fmt.Sprintf(insertLargeTeams, id, size.members, size.teams))
			browser := startProgram(b, program, database, "").firstUser()
			reportTeamPage(b, browser, "dashboard", "/dashboard")
			reportTeamPage(b, browser, "teams", "/teams")
			reportTeamPage(b, browser, "team", "/teams/"+id)
			reportTeamPage(b, browser, "invitations", "/teams/"+id+"/invitations/open")
			reportTeamPage(b, browser, "admin-teams", "/admin/users/"+id+"/teams") // feature:admin
		})
	}
}

// reportTeamPage reports a page's size, and the median time that one person waits for it.
func reportTeamPage(b *testing.B, browser *testkit.Browser, name, path string) {
	b.Helper()
	var times []float64
	for range 15 {
		start := time.Now()
		page := browser.Get(path)
		times = append(times, time.Since(start).Seconds()*1000)
		page.ExpectStatus(http.StatusOK).ExpectPath(path)
		b.ReportMetric(float64(len(page.Body))/1000, name+"-KB")
	}
	b.ReportMetric(median(times), name+"-ms")
}
