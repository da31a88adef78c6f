package bench

import (
	"fmt"
	"io"
	"net/http"
	"sync"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// BenchmarkLongLists measures what one user's searches and downloads cost the server and the other users.
func BenchmarkLongLists(b *testing.B) {
	b.Setenv("TEST_PATIENCE", "10m")
	folder := copyWithGeneratedList(b)
	runIn(b, folder, "go", "run", "./tools/scaffold", "-scope", "user", "BenchNote", "title:string", "body:text")
	program := buildApp(b, folder)

	for _, rows := range []int{60_000, 600_000} {
		b.Run(fmt.Sprint(rows, "-rows"), func(b *testing.B) {
			list := startList(b, program, rows)
			reportWaitsAmidSearches(b, list)
			b.ReportMetric(list.millis("", 25), "page-ms")
			b.ReportMetric(list.millis("?sort=-created_at", 25), "page-by-created-ms")
			b.ReportMetric(list.download("", http.StatusOK), "csv-s")
			b.ReportMetric(list.download("?sort=created_at", http.StatusOK), "csv-by-created-s")
			b.ReportMetric(list.download("?sort=name", http.StatusRequestEntityTooLarge), "sorted-csv-refusal-s")
		})
	}
	for _, rows := range []int{models.MaxSortedDownload / 10, models.MaxSortedDownload} {
		b.Run(fmt.Sprint(rows, "-sorted"), func(b *testing.B) {
			list := startList(b, program, rows)
			idle := list.peakMB()
			b.ReportMetric(list.download("?sort=name", http.StatusOK), "csv-s")
			b.ReportMetric(list.peakMB()-idle, "more-MB")
		})
	}
	for _, megabytes := range []int{100, 1000} {
		b.Run(fmt.Sprint(megabytes, "-MB"), func(b *testing.B) { reportMemoryOfDownloads(b, program, megabytes) })
	}
}

// reportWaitsAmidSearches has one user send eight searches that read every row, while another loads pages.
func reportWaitsAmidSearches(b *testing.B, list generatedList) {
	var searches sync.WaitGroup
	statuses := make(chan int, 8)
	for range cap(statuses) {
		searches.Go(func() { statuses <- list.firstUser().Get(list.path + "?q=oldest").Status })
	}
	other := testkit.NewBrowser(b, list.url)
	other.SetCookie("foyer_session", sessionToken(1))
	var longest time.Duration
	for len(statuses) < cap(statuses) {
		for _, path := range []string{"/dashboard", "/readyz", "/bench-notes", "/bench-notes?q=lamp"} {
			start := time.Now()
			other.Get(path).ExpectStatus(http.StatusOK)
			longest = max(longest, time.Since(start))
			time.Sleep(20 * time.Millisecond)
		}
	}
	searches.Wait()
	answered := 0.0
	for range cap(statuses) {
		if <-statuses == http.StatusOK {
			answered++
		}
	}
	b.ReportMetric(longest.Seconds()*1000, "others-longest-wait-ms")
	b.ReportMetric(answered, "searches-in-time")
}

// download returns the seconds that the list's CSV takes.
func (l generatedList) download(query string, status int) float64 {
	start := time.Now()
	l.discard(http.MethodGet, l.path+".csv"+query, status)
	return time.Since(start).Seconds()
}

// discard returns the size of a reply to the first user, which may be too large to keep.
func (s server) discard(method, path string, status int) int64 {
	r, err := http.NewRequest(method, s.url+path, nil)
	testkit.Must(s.b, err)
	r.Header.Set("Cookie", "foyer_session="+sessionToken(0))
	r.Header.Set("Sec-Fetch-Site", "same-origin")
	reply, err := http.DefaultClient.Do(r)
	testkit.Must(s.b, err)
	defer reply.Body.Close()
	testkit.Equal(s.b, "the status of "+path, reply.StatusCode, status)
	size, err := io.Copy(io.Discard, reply.Body)
	testkit.Must(s.b, err)
	return size
}

// insertBenchNotes takes a range of numbers and a text.
const insertBenchNotes = `
	WITH RECURSIVE numbers (n) AS (SELECT %d UNION ALL SELECT n + 1 FROM numbers WHERE n < %d)
	INSERT INTO bench_notes (user_id, id, title, body, created_at, updated_at)
	SELECT users.id, CAST(100000 + n AS TEXT), 'Note ' || n, '%s', n, n
	FROM numbers, users WHERE email = 'user0000000@example.com'`

// reportMemoryOfDownloads uses the longest texts that a generated form takes. Each figure includes those before it.
func reportMemoryOfDownloads(b *testing.B, program string, megabytes int) {
	database := populate(b, 10_000)
	app := startProgram(b, program, database, "")
	text := fmt.Sprintf("%0100000d", 0)
	for done := 0; done < megabytes*10; done += 500 {
		testkit.Exec(b, database, fmt.Sprintf(insertBenchNotes, done+1, done+500, text))
	}
	// "Download my data" needs recent authentication.
	testkit.Exec(b, database, fmt.Sprint(`UPDATE sessions SET authenticated_at = `, time.Now().UnixMilli()))
	idle := app.peakMB()
	measure := func(name, method, path string) {
		size := app.discard(method, path, http.StatusOK)
		testkit.True(b, name+" has every text", size > int64(megabytes)*1e6, size)
		b.ReportMetric(app.peakMB()-idle, name+"-more-MB")
	}
	measure("csv", http.MethodGet, "/bench-notes.csv")
	measure("my-data", http.MethodPost, "/settings/export")
	if megabytes <= 100 { // Once is enough, and saves time.
		measure("sorted-csv", http.MethodGet, "/bench-notes.csv?sort=title")
	}
}
