package bench

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"net/http"
	"testing"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
)

// sharedTeamID is the SQL for the id of the team that a row of users shares with the nine whose numbers are nearest.
const sharedTeamID = `'0fffffff-0000-7000-8000-000000' || SUBSTR(users.email, 5, 6)`

// insertUserTeams gives each user a personal team, and a shared one that their session has switched to.
func insertUserTeams(b *testing.B, database string) {
	b.Helper()
	testkit.Exec(b, database, `
		INSERT INTO teams (id, name, created_at) SELECT id, 'Ada Lovelace''s team', 0 FROM users;
		INSERT INTO team_members (team_id, user_id, role) SELECT id, id, 'owner' FROM users;
		INSERT INTO teams (id, name, created_at) SELECT DISTINCT `+sharedTeamID+`, 'Analytical Engines', 0 FROM users;
		INSERT INTO team_members (team_id, user_id, role, entered_last)
		SELECT `+sharedTeamID+`, id, CASE WHEN email LIKE '%9@%' THEN 'owner' ELSE 'member' END, TRUE FROM users`)

	// Ids are all of one length, so the values that a switch stores differ only in the id at their end.
	var values bytes.Buffer
	anyID := db.NewID()
	testkit.Must(b, gob.NewEncoder(&values).Encode(map[any]any{"team": anyID}))
	start := bytes.TrimSuffix(values.Bytes(), []byte(anyID))
	data := fmt.Sprintf(`CAST(x'%x' || %s AS BLOB)`, start, sharedTeamID)
	if db.IsPostgres(database) {
		data = fmt.Sprintf(`'\x%x'::BYTEA || CONVERT_TO(%s, 'UTF8')`, start, sharedTeamID)
	}
	testkit.Exec(b, database, `UPDATE sessions SET data = (SELECT `+data+` FROM users WHERE id = sessions.user_id)`)
}

// BenchmarkGeneratedList measures a team's list just as tools/scaffold writes it.
func BenchmarkGeneratedList(b *testing.B) {
	program := buildApp(b, copyWithGeneratedList(b))
	small, large := startList(b, program, 1_000), startList(b, program, 1_000_000)
	const lastPage = "?before=end"
	bare := startBaseline(b, small.server, small.path).pages(small.path, 1)
	got := compare(small.page(""), large.page(""), small.page(lastPage), large.page(lastPage), bare)
	smallFirst, largeFirst, smallLast, largeLast, baseline := got[0], got[1], got[2], got[3], got[4]
	b.ReportMetric(median(baseline.perSecond), "baseline-req/s")
	b.ReportMetric(median(smallFirst.perSecond), "list-req/s")
	b.ReportMetric(ratio(smallFirst.perSecond, baseline.perSecond), "of-baseline")
	b.ReportMetric(ratio(smallFirst.perSecond, largeFirst.perSecond), "first-page-time-1M/1k")
	b.ReportMetric(ratio(smallLast.perSecond, largeLast.perSecond), "last-page-time-1M/1k")

	for size, list := range map[string]generatedList{"1k": small, "1M": large} {
		b.ReportMetric(list.millis("?q=project", 25), "search-common-"+size+"-ms")
		b.ReportMetric(list.millis("?q=oldest", 1), "search-rare-"+size+"-ms")
		b.ReportMetric(list.millis("?sort=name", 25), "sort-"+size+"-ms")
	}
}

// copyWithGeneratedList runs the README's command in a copy of the project, with a name that no product has taken.
func copyWithGeneratedList(b *testing.B) string {
	b.Helper()
	return copyWithGenerated(b, "BenchProject", "name:string:unique", "budget:money:optional", "status:enum=open,done")
}

// generatedList is an app, and the path of the list in its first user's shared team.
type generatedList struct {
	server
	path string
}

// insertBenchProjects takes a team and a range of numbers. The ids have the length and the order of real ones.
const insertBenchProjects = `
	WITH RECURSIVE numbers (n) AS (SELECT %[2]d UNION ALL SELECT n + 1 FROM numbers WHERE n < %[3]d)
	INSERT INTO bench_projects (team_id, id, name, budget, status, created_at, updated_at)
	SELECT '%[1]s', '01900000-0000-7000-8000-' || (100000000000 + n),
		CASE n WHEN 1 THEN 'The oldest' ELSE 'Project number ' || n END, n, 'open', n, n
	FROM numbers`

// startList adds the rows once the app has started, since that makes their table.
func startList(b *testing.B, program string, rows int) generatedList {
	b.Helper()
	const batch = 50_000
	database := populate(b, 10_000)
	app := startProgram(b, program, database, "")
	const firstUsersTeam = `SELECT ` + sharedTeamID + ` FROM users WHERE email = 'user0000000@example.com'`
	teamID := testkit.Query(b, database, firstUsersTeam)[0]
	for done := 0; done < rows; done += batch {
		testkit.Exec(b, database, fmt.Sprintf(insertBenchProjects, teamID, done+1, min(done+batch, rows)))
	}
	if db.IsPostgres(database) {
		testkit.Exec(b, database, `VACUUM ANALYZE bench_projects`)
	}
	testkit.Equal(b, "rows", testkit.Query(b, database, `SELECT COUNT(*) FROM bench_projects`)[0], fmt.Sprint(rows))
	return generatedList{app, "/teams/" + teamID + "/bench-projects"}
}

// page is a load that asks for one full page.
func (l generatedList) page(query string) load {
	l.expectRows(l.firstUser().Get(l.path+query), 25)
	return l.pages(l.path+query, 1)
}

// millis is the median time that one person waits for a page, on a server that is otherwise idle.
func (l generatedList) millis(query string, rows int) float64 {
	browser := l.firstUser()
	var times []float64
	for range 5 {
		start := time.Now()
		page := browser.Get(l.path + query)
		times = append(times, time.Since(start).Seconds()*1000)
		l.expectRows(page, rows)
	}
	return median(times)
}

func (l generatedList) expectRows(page *testkit.Page, rows int) {
	page.ExpectStatus(http.StatusOK)
	testkit.Equal(l.b, "the rows at "+page.URL.String(), page.Find("tbody tr").Length(), rows)
}
