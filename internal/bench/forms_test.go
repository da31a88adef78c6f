package bench

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
)

// BenchmarkSavedForms compares a generated form with the same record through the JSON API.
func BenchmarkSavedForms(b *testing.B) {
	program := buildApp(b, copyWithGenerated(b,
		"-api", "-scope", "user", "BenchNote", "name:string:unique", "budget:money:optional", "status:enum=open,done"))
	for size, users := range map[string]int{"10k": 10_000, "100k": 100_000} {
		app := startProgram(b, program, populate(b, users), "")
		got := compare(app.savedForms(users), app.savedJSON(users))
		forms, api := got[0], got[1]
		b.ReportMetric(median(forms.perSecond), "forms/s-"+size)
		b.ReportMetric(median(api.perSecond), "json/s-"+size)
		b.ReportMetric(ratio(forms.perSecond, api.perSecond), "forms-of-json-"+size)
		b.ReportMetric(median(forms.cpuMicros), "form-cpu-µs-"+size)
		b.ReportMetric(median(api.cpuMicros), "json-cpu-µs-"+size)
	}
}

// savedForms sends what the generated page has in its form, with a new key each time.
func (s server) savedForms(users int) load {
	_, form := s.firstUser().Get("/bench-notes/new").FormTo("/bench-notes")
	form.Del("_user")
	for _, field := range []string{"_once", "name", "budget", "status"} {
		form.Del(field)
	}
	hidden := form.Encode()
	return s.posts("/bench-notes", "application/x-www-form-urlencoded", http.StatusSeeOther, users, func() string {
		typed := url.Values{"_once": {rand.Text()}, "name": {rand.Text()}, "budget": {"12.50"}, "status": {"open"}}
		return hidden + "&" + typed.Encode()
	})
}

func (s server) savedJSON(users int) load {
	return s.posts("/api/bench-notes", "application/json", http.StatusCreated, users, func() string {
		return fmt.Sprintf(`{"name": %q, "budget": "12.50", "status": "open"}`, rand.Text())
	})
}

// posts sends a new body each time, as each of the users in turn.
func (s server) posts(path, contentType string, status, users int, body func() string) load {
	client := &http.Client{
		Transport:     &http.Transport{MaxIdleConnsPerHost: connections},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	var sent atomic.Int64
	return load{s, func() int {
		defer client.CloseIdleConnections()
		before, start := sent.Load(), time.Now()
		testkit.Race(connections, func(int) {
			for time.Since(start) < roundLength {
				r, err := http.NewRequest(http.MethodPost, s.url+path, strings.NewReader(body()))
				testkit.Must(s.b, err)
				r.Header.Set("Cookie", "foyer_session="+sessionToken(int(sent.Add(1))%users))
				r.Header.Set("Content-Type", contentType)
				r.Header.Set("Sec-Fetch-Site", "same-origin")
				reply, err := client.Do(r)
				testkit.Must(s.b, err)
				_, err = io.Copy(io.Discard, reply.Body)
				if errors.Join(err, reply.Body.Close()) != nil || reply.StatusCode != status {
					s.b.Fatalf("status %d, %v", reply.StatusCode, err)
				}
			}
		})
		return int(sent.Load() - before)
	}}
}
