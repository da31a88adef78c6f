package bench

import (
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// BenchmarkLoneSignIn measures sign-ins as they really come: one at a time, to a server that is otherwise idle.
func BenchmarkLoneSignIn(b *testing.B) {
	const people = 200
	app := startWithProvider(b)
	// The second pass signs in the people whom the first has signed up.
	for _, kind := range []string{"first", "returning"} {
		before := app.cpu()
		for number := range people {
			person := newVisitor(app, number)
			for _, step := range signInSteps() {
				time.Sleep(10 * time.Millisecond)
				step(person)
			}
		}
		spent := app.cpu() - before
		b.ReportMetric(float64(spent.Microseconds())/people, kind+"-cpu-µs")
	}
}

func BenchmarkCrowdedSignIn(b *testing.B) {
	app := startWithProvider(b)
	// The last load signs in the people whom the first has just signed up.
	got := compare(app.signIns(), startBaseline(b, app, "/dashboard").dashboard(10_000), app.signIns())
	first, baseline, returning := got[0], got[1], got[2]
	b.ReportMetric(median(baseline.cpuMicros), "baseline-cpu-µs")
	for kind, signIn := range map[string]measured{"first": first, "returning": returning} {
		b.ReportMetric(median(signIn.cpuMicros), kind+"-cpu-µs")
		b.ReportMetric(ratio(signIn.cpuMicros, baseline.cpuMicros), kind+"-in-baselines")
	}
}

func BenchmarkDashboard(b *testing.B) { measureDashboard(b, "languages: [en]", "en") }

// feature:translations
func BenchmarkDashboardInGerman(b *testing.B) {
	measureDashboard(b, "languages: [en, de, es, fr, ja, ar]", "de")
}

func measureDashboard(b *testing.B, yaml, language string) {
	app := startApp(b, populate(b, 10_000), yaml)
	time.Sleep(time.Second)
	b.ReportMetric(app.peakMB(), "idle-MB")
	testkit.Contains(b, "the page", app.firstUser().Get("/dashboard").Body, `lang="`+language+`"`)
	bare := startBaseline(b, app, "/dashboard")
	got := compare(app.dashboard(10_000), bare.dashboard(10_000), app.dashboard(10_000).amidWrites())
	reading, baseline, writing := got[0], got[1], got[2]
	b.ReportMetric(median(baseline.perSecond), "baseline-req/s")
	b.ReportMetric(median(reading.perSecond), "dashboard-req/s")
	b.ReportMetric(ratio(reading.perSecond, baseline.perSecond), "of-baseline")
	b.ReportMetric(ratio(writing.perSecond, baseline.perSecond), "of-baseline-amid-writes")
	b.ReportMetric(median(baseline.cpuMicros), "baseline-cpu-µs")
	b.ReportMetric(median(reading.cpuMicros), "dashboard-cpu-µs")
	b.ReportMetric(app.peakMB(), "loaded-MB")
}

func BenchmarkMillionUsers(b *testing.B) {
	b.Setenv("TEST_PATIENCE", "10m") // One statement gives every user a team.
	small, large := startApp(b, populate(b, 10_000), ""), startApp(b, populate(b, 1_000_000), "")
	got := compare(small.dashboard(10_000), large.dashboard(1_000_000))
	b.ReportMetric(median(got[1].perSecond), "dashboard-req/s")
	b.ReportMetric(ratio(got[1].perSecond, got[0].perSecond), "of-10k-users")
	got = compare(small.dashboard(10_000).amidWrites(), large.dashboard(1_000_000).amidWrites())
	b.ReportMetric(ratio(got[1].perSecond, got[0].perSecond), "of-10k-users-amid-writes")
	b.ReportMetric(large.peakMB(), "loaded-MB")
	reportAdminSearch(b, large) // feature:admin
}

// feature:passwords
func BenchmarkPasswordFlood(b *testing.B) {
	app := startApp(b, populate(b, 10_000), "rate_limits: off")
	testkit.Race(200, func(i int) {
		browser := testkit.NewBrowser(b, app.url)
		for range 2 {
			email := fmt.Sprintf("user%07d@example.com", i)
			browser.Post("/login", "email", email, "password", "a guess").ExpectError(models.Invalid)
		}
	})
	b.ReportMetric(app.peakMB(), "peak-MB")
}

func BenchmarkSignInPage(b *testing.B) {
	const settings = `
providers: {google: {client_id: a, client_secret: b}, github: {client_id: a, client_secret: b}}
smtp_url: smtp://127.0.0.1:1`
	const request = "GET %s HTTP/1.1\r\nHost: localhost\r\nAccept-Encoding: gzip\r\nConnection: close\r\n\r\n"
	app := startApp(b, populate(b, 0), settings)
	wire := 0
	fetch := func(path string) string {
		conn, err := net.Dial("tcp", strings.TrimPrefix(app.url, "http://"))
		testkit.Must(b, err)
		defer conn.Close()
		_, writeErr := fmt.Fprintf(conn, request, path)
		reply, err := io.ReadAll(conn)
		testkit.Must(b, errors.Join(writeErr, err))
		testkit.Equal(b, path, string(reply[:12]), "HTTP/1.1 200")
		wire += len(reply)
		return string(reply)
	}
	assets := regexp.MustCompile(`/static/[\w.]+`).FindAllString(fetch("/login"), -1)
	slices.Sort(assets)
	for _, path := range slices.Compact(assets) {
		fetch(path)
	}
	b.ReportMetric(float64(wire)/1000, "wire-KB")
}
