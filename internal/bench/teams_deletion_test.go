package bench

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/emersion/go-smtp"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
)

// BenchmarkMailBacklog deletes a large team, and then measures how long a sign-in link takes to arrive.
func BenchmarkMailBacklog(b *testing.B) {
	b.Setenv("TEST_PATIENCE", "10m")
	program := buildApp(b, testkit.Root())
	for size, members := range map[string]int{"2k": 2_000, "20k": 20_000} {
		b.Run(size, func(b *testing.B) {
			database, relay := populate(b, 20_000), &countingRelay{}
			if db.IsPostgres(database) && members > 2_000 {
				b.Skip("skipped: queueing this many notices can take longer than a transaction may")
			}
			testkit.Exec(b, database, fmt.Sprintf(insertLargeTeam, members, time.Now().UnixMilli()))
			app := startProgram(b, program, database, "smtp_url: "+relay.start(b))
			began, cpu := time.Now(), app.cpu()
			app.firstUser().NoRedirects().Post("/teams/large/delete").ExpectStatus(http.StatusSeeOther)
			b.ReportMetric(time.Since(began).Seconds(), "delete-s")
			b.ReportMetric((app.cpu() - cpu).Seconds(), "delete-cpu-s")

			testkit.Eventually(b, "the notices start", func() bool { return relay.notices.Load() > 0 })
			began = time.Now()
			testkit.NewBrowser(b, app.url).Post("/magic-link", "email", waitingAddress)
			testkit.Eventually(b, "the link arrives", relay.hasLink.Load)
			b.ReportMetric(time.Since(began).Seconds()*1000, "link-ms")
			testkit.Eventually(b, "500 notices arrive", func() bool { return relay.notices.Load() >= 500 })
			b.ReportMetric(float64(relay.notices.Load())/time.Since(began).Seconds(), "mails/s")
			b.ReportMetric(float64(relay.connections.Load()), "connections")
		})
	}
}

// insertLargeTeam takes a number of members, and the time at which its owner, the first user, authenticated.
const insertLargeTeam = `
	INSERT INTO teams (id, name, created_at) VALUES ('large', 'Large', 0);
	INSERT INTO team_members (team_id, user_id, role)
	SELECT 'large', id, CASE email WHEN 'user0000000@example.com' THEN 'owner' ELSE 'member' END
	FROM users ORDER BY email LIMIT %d;
	UPDATE sessions SET authenticated_at = %d`

const waitingAddress = "waiting@example.com"

// countingRelay is a mail server that keeps nothing.
type countingRelay struct {
	connections, notices atomic.Int64
	hasLink              atomic.Bool
}

func (r *countingRelay) start(b *testing.B) (url string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(b, err)
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) {
		r.connections.Add(1)
		return r, nil
	}))
	go func() { _ = server.Serve(listener) }()
	b.Cleanup(func() { _ = server.Close() })
	return "smtp://" + listener.Addr().String()
}

func (*countingRelay) Reset()                               {}
func (*countingRelay) Logout() error                        { return nil }
func (*countingRelay) Mail(string, *smtp.MailOptions) error { return nil }
func (*countingRelay) Data(io.Reader) error                 { return nil }

func (r *countingRelay) Rcpt(to string, _ *smtp.RcptOptions) error {
	if to == waitingAddress {
		r.hasLink.Store(true)
	} else {
		r.notices.Add(1)
	}
	return nil
}

// BenchmarkDeleteOwner deletes an account whose generated rows refer to each other, among 20,000 small owners.
// It is one transaction, so on SQLite this is also how long every other write waits.
func BenchmarkDeleteOwner(b *testing.B) {
	b.Setenv("TEST_PATIENCE", "10m")
	folder := copyWithGeneratedList(b)
	runIn(b, folder, "go", "run", "./tools/scaffold",
		"BenchTask", "title:string", "project:ref=BenchProject", "parent:ref=BenchTask:optional")
	database := populate(b, 20_000)
	app := startProgram(b, buildApp(b, folder), database, "")
	testkit.Exec(b, database, insertSmallOwners)
	sizes := []int{2_000, 8_000, 100_000, 1_000_000}
	if db.IsPostgres(database) {
		sizes = sizes[:3] // A million rows take longer than a transaction may.
	}
	for user, rows := range sizes {
		query := fmt.Sprintf(`SELECT id FROM users WHERE email = 'user%07d@example.com'`, user)
		teamID := testkit.Query(b, database, query)[0]
		if db.IsPostgres(database) {
			// The planner then expects an owner to have one row, as it does before it has noticed a large one.
			testkit.Exec(b, database, `VACUUM ANALYZE bench_projects, bench_tasks`)
		}
		testkit.Exec(b, database, fmt.Sprintf(insertBenchProjects, teamID, 1, rows/2))
		testkit.Exec(b, database, fmt.Sprintf(insertBenchTasks, teamID))
		testkit.Exec(b, database, fmt.Sprint(`UPDATE sessions SET authenticated_at = `, time.Now().UnixMilli()))

		browser := testkit.NewBrowser(b, app.url).NoRedirects()
		browser.SetCookie("foyer_session", sessionToken(user))
		began, cpu := time.Now(), app.cpu()
		browser.Post("/settings/delete").ExpectStatus(http.StatusSeeOther)
		b.ReportMetric(time.Since(began).Seconds(), fmt.Sprintf("delete-%dk-s", rows/1000))
		b.ReportMetric((app.cpu() - cpu).Seconds(), fmt.Sprintf("delete-%dk-cpu-s", rows/1000))
		testkit.Equal(b, "accounts left", len(testkit.Query(b, database, query)), 0)
	}
}

// insertSmallOwners also makes nobody an admin, since the last admin cannot leave.
const insertSmallOwners = `
	UPDATE users SET role = 'user';
	INSERT INTO bench_projects (team_id, id, name, status, created_at, updated_at)
	SELECT id, id, id, 'open', 0, 0 FROM teams;
	INSERT INTO bench_tasks (team_id, id, title, project_id, created_at, updated_at)
	SELECT id, id, 'A task', id, 0, 0 FROM teams`

// insertBenchTasks gives each of a team's projects a task, whose parent is the task before it.
const insertBenchTasks = `
	INSERT INTO bench_tasks (team_id, id, title, project_id, parent_id, created_at, updated_at)
	SELECT team_id, id, 'A task', id, LAG(id) OVER (ORDER BY id), 0, 0
	FROM bench_projects WHERE team_id = '%s' AND id <> team_id`
