package commands_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
)

// trySignUp reports whether the app acknowledged the account.
func trySignUp(t *testing.T, url, email string) bool {
	b := testkit.NewBrowser(t, url)
	page, err := b.Try(http.MethodGet, "/auth/google", "", nil)
	if err == nil {
		form := testkit.Verified(email).Form().Encode()
		_, _ = b.Try(http.MethodPost, page.URL.String(), echo.MIMEApplicationForm, strings.NewReader(form))
	}
	return b.Cookie("foyer_session") != ""
}

func TestKillLosesNoAcknowledgedAccount(t *testing.T) {
	t.Parallel()
	database := testkit.NewDatabase(t)
	s := newSite(t, "DATABASE_URL="+database)
	var acknowledged sync.Map
	for round := range 3 {
		process, _ := s.serve()
		var count atomic.Int32
		testkit.Race(8, func(writer int) {
			for i := 0; ; i++ {
				email := fmt.Sprintf("u%d-%d-%d@example.com", round, writer, i)
				if !trySignUp(t, s.url, email) {
					return
				}
				acknowledged.Store(email, true)
				if count.Add(1) == 20 {
					s.stop(process)
				}
			}
		})
		testkit.True(t, "it lasted until the kill", count.Load() >= 20, count.Load())
	}
	s.serve()
	stored := testkit.Query(t, database, "SELECT email FROM users")
	for email := range acknowledged.Range {
		testkit.True(t, fmt.Sprint(email, " is stored"), slices.Contains(stored, email.(string)), stored)
	}
	for _, table := range []string{"identities", "sessions", "events"} {
		lacking := "SELECT email FROM users WHERE id NOT IN (SELECT user_id FROM " + table + ")"
		testkit.Equal(t, "accounts without "+table, testkit.Query(t, database, lacking), nil)
	}
}

func TestSixtyFourWriters(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	instances := []*testkit.App{app, app.Another()}
	testkit.Race(64, func(i int) {
		b := instances[i%2].SignedInAs(fmt.Sprintf("user%d@example.com", i))
		for range 3 {
			b.Post("/settings", "name", "Renamed").ExpectDone()
		}
	})
	app.ExpectRows("users WHERE name = 'Renamed'", 64)
}

func TestTheNumberOfConnectionsIsASetting(t *testing.T) {
	t.Parallel()
	url := testkit.NewDatabase(t)
	if !db.IsPostgres(url) {
		t.Skip("skipped: TEST_DATABASE_URL names no PostgreSQL server")
	}
	app := testkit.StartStarter(t, testkit.Env("DATABASE_URL", url), testkit.Env("DATABASE_CONNECTIONS", "2"))
	testkit.Race(16, func(i int) { app.SignedInAs(fmt.Sprintf("user%d@example.com", i)) })
	others := app.Query(`SELECT pid FROM pg_stat_activity
		WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()`)
	testkit.True(t, "there are at most 2 connections", len(others) <= 2, others)
}

func TestASignInBegunOnOneInstanceEndsOnAnother(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.Browser()
	callback := b.Get("/auth/google").Callback(testkit.Verified("ada@example.com"))
	b.Via(app.Another()).Get(callback).ExpectPath("/dashboard").ExpectSignedIn()
}

func TestSIGTERMFinishesRequests(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("skipped: Windows has no SIGTERM")
	}
	s := newSite(t)
	process, output := s.serve()
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.url, "http://"))
	testkit.Must(t, err)
	defer conn.Close()
	const form = "email=ada@example.com"
	replies := bufio.NewReader(conn)
	send := func(text string) int {
		testkit.Must(t, conn.SetDeadline(time.Now().Add(testkit.Patience())))
		_, err := io.WriteString(conn, text)
		testkit.Must(t, err)
		reply, err := http.ReadResponse(replies, nil)
		testkit.Must(t, err)
		defer reply.Body.Close()
		return reply.StatusCode
	}
	headers := []string{
		"POST /magic-link HTTP/1.1", "Host: localhost", "Sec-Fetch-Site: same-origin", "Expect: 100-continue",
		"Content-Type: " + echo.MIMEApplicationForm, fmt.Sprint("Content-Length: ", len(form)),
	}
	testkit.Equal(t, "the request is under way", send(strings.Join(headers, "\r\n")+"\r\n\r\n"), http.StatusContinue)
	testkit.Must(t, process.Process.Signal(syscall.SIGTERM))
	testkit.Eventually(t, "it is stopping", func() bool { return strings.Contains(output(), "stopping") })
	testkit.Equal(t, "status", send(form), http.StatusSeeOther)
	testkit.Must(t, testkit.Finish(t, "the process to end", process.Wait))
}

// .ci/run runs this alone, since it stops the server under any other test.
func TestPostgreSQLRestart(t *testing.T) {
	control := strings.Fields(os.Getenv("TEST_POSTGRES_CONTROL"))
	if len(control) == 0 {
		t.Skip("skipped: TEST_POSTGRES_CONTROL names no command that takes stop and start")
	}
	app := testkit.StartStarter(t, testkit.Jobs(faultJobs))
	b := app.SignedInAs("ada@example.com")
	var workers sync.WaitGroup
	workers.Go(func() { app.Jobs.Work(t.Context()) })
	t.Cleanup(workers.Wait)
	waitForQueuedJobs(t, app.Config.DatabaseURL, "kind = 'foyer.sweep' AND state = 'completed'", 1)
	postgres := func(action string) {
		command := exec.Command(control[0], append(control[1:], action)...)
		testkit.Must(t, testkit.Finish(t, "PostgreSQL to "+action, command.Run))
	}
	postgres("stop")
	down := []*testkit.Page{b.Get("/settings"), b.Get("/readyz"), app.Browser().Get("/auth/google")}
	postgres("start")
	for _, page := range down {
		page.ExpectStatus(http.StatusServiceUnavailable)
	}
	testkit.Eventually(t, "it is ready", func() bool { return b.Get("/readyz").Status == http.StatusOK })
	b.Post("/settings", "name", "Ada").ExpectDone()
	testkit.Must(t, app.Jobs.Add(t.Context(), &app.DB.Queries, briefJob{}))
	waitForQueuedJobs(t, app.Config.DatabaseURL, "kind = 'test.brief' AND state = 'completed'", 1)
}
