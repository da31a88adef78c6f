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

	"example.com/foyer/internal/config"
	"example.com/foyer/internal/standin"
	"example.com/foyer/internal/testkit"
)

func BenchmarkDashboard(b *testing.B) {
	app := startApp(b, populate(b, 10_000), "")
	time.Sleep(time.Second)
	b.ReportMetric(app.peakMB(), "idle-MB")
	got := compare(app.dashboard(10_000), startBaseline(b, app).dashboard(10_000), app.dashboard(10_000).amidWrites())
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
	small, large := startApp(b, populate(b, 10_000), ""), startApp(b, populate(b, 1_000_000), "")
	got := compare(small.dashboard(10_000), large.dashboard(1_000_000))
	b.ReportMetric(median(got[1].perSecond), "dashboard-req/s")
	b.ReportMetric(ratio(got[1].perSecond, got[0].perSecond), "of-10k-users")
	got = compare(small.dashboard(10_000).amidWrites(), large.dashboard(1_000_000).amidWrites())
	b.ReportMetric(ratio(got[1].perSecond, got[0].perSecond), "of-10k-users-amid-writes")
	b.ReportMetric(large.peakMB(), "loaded-MB")
	slowest := 0.0
	for _, search := range []string{"", "user0765", "lovelace", "example.com", "nobody"} {
		cpu := large.cpu()
		n := large.pages("/admin?q="+search, 1_000_000).run()
		slowest = max(slowest, float64((large.cpu()-cpu).Microseconds())/float64(n))
	}
	b.ReportMetric(slowest, "admin-search-cpu-µs")
}

// startWithProvider gives the app the stand-in as an outside OpenID provider.
func startWithProvider(b *testing.B) server {
	b.Helper()
	provider, err := standin.Start(0, time.Now)
	testkit.Must(b, err)
	b.Cleanup(func() { testkit.Must(b, provider.Close()) })
	sso := config.Provider{Name: "sso", Type: "oidc", ClientID: "id", ClientSecret: "secret", Issuer: provider.URL + "/sso"}
	app := startApp(b, populate(b, 10_000), "providers: {sso: {type: oidc, client_id: id, client_secret: secret, issuer: '"+sso.Issuer+"'}}")
	_, err = provider.Play(sso, app.url+"/auth/sso/callback")
	testkit.Must(b, err)
	return app
}

func BenchmarkSignIn(b *testing.B) {
	const each = 25 // sign-ins on a connection, in a round
	app := startWithProvider(b)
	var browsers [connections]*testkit.Browser
	for c := range browsers {
		browsers[c] = testkit.NewBrowser(b, app.url).NoRedirects()
		browsers[c].Header.Set("Sec-Fetch-Site", "same-origin")
	}
	signIns := func() load {
		round := 0
		return load{app, func() int {
			round++
			var next [connections][each]string
			// Everyone takes each step together, so that the app is as busy as the baseline is.
			step := func(take func(browser *testkit.Browser, person, url string) *testkit.Page) {
				testkit.Race(connections, func(c int) {
					for i := range each {
						browsers[c].Header.Set("X-Forwarded-For", fmt.Sprintf("10.%d.%d.%d", round, c, i))
						browsers[c].SetCookie("foyer_session", "")
						next[c][i] = take(browsers[c], fmt.Sprintf("p%d-%d-%d", i, c, round), next[c][i]).Header.Get("Location")
					}
				})
			}
			step(func(browser *testkit.Browser, _, _ string) *testkit.Page { return browser.Get("/auth/sso") })
			step(func(browser *testkit.Browser, person, url string) *testkit.Page {
				return browser.PostForm(url, testkit.Person{Name: "Ada " + person, Email: person + "@example.com", Verified: true, Picture: "https://example.com/ada"}.Form())
			})
			step(func(browser *testkit.Browser, _, url string) *testkit.Page {
				page := browser.Get(url)
				testkit.Equal(b, "where the sign-in ends", page.Header.Get("Location"), "/dashboard")
				return page
			})
			return connections * each
		}}
	}
	// The last load signs in the people whom the first has just signed up.
	got := compare(signIns(), startBaseline(b, app).dashboard(10_000), signIns())
	b.ReportMetric(median(got[1].cpuMicros), "baseline-cpu-µs")
	for name, signIn := range map[string]measured{"first": got[0], "returning": got[2]} {
		b.ReportMetric(median(signIn.cpuMicros), name+"-cpu-µs")
		b.ReportMetric(ratio(signIn.cpuMicros, got[1].cpuMicros), name+"-in-baselines")
	}
}

func BenchmarkPasswordFlood(b *testing.B) {
	app := startApp(b, populate(b, 10_000), "rate_limits: off")
	testkit.Race(200, func(i int) {
		browser := testkit.NewBrowser(b, app.url)
		for range 2 {
			browser.Post("/login", "email", fmt.Sprintf("user%07d@example.com", i), "password", "a guess").Expect("do not match")
		}
	})
	b.ReportMetric(app.peakMB(), "peak-MB")
}

func BenchmarkSignInPage(b *testing.B) {
	app := startApp(b, populate(b, 0), "providers: {google: {client_id: a, client_secret: b}, github: {client_id: a, client_secret: b}}\nsmtp_url: smtp://127.0.0.1:1")
	wire := 0
	fetch := func(path string) string {
		conn, err := net.Dial("tcp", strings.TrimPrefix(app.url, "http://"))
		testkit.Must(b, err)
		defer conn.Close()
		_, writeErr := fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: localhost\r\nAccept-Encoding: gzip\r\nConnection: close\r\n\r\n", path)
		reply, err := io.ReadAll(conn)
		testkit.Must(b, errors.Join(writeErr, err))
		testkit.Equal(b, path, string(reply[:12]), "HTTP/1.1 200")
		wire += len(reply)
		return string(reply)
	}
	for _, path := range slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`/static/[\w.]+`).FindAllString(fetch("/login"), -1)))) {
		fetch(path)
	}
	b.ReportMetric(float64(wire)/1000, "wire-KB")
}
