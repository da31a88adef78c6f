package bench

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
)

// insertExpiredTickets takes a number. The ids are in no order, as hashes are.
const insertExpiredTickets = `
	WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < %d)
	INSERT INTO tickets (id, sealed, expires_at)
	SELECT 'an-expired-ticket-' || (CAST(n AS BIGINT) * 7919 %% 1000003), '', 1 FROM numbers`

// BenchmarkSweep measures how long someone's save waits during the sweep with which the app starts.
func BenchmarkSweep(b *testing.B) {
	b.Setenv("TEST_PATIENCE", "5m")
	program := buildApp(b, testkit.Root())
	for size, rows := range map[string]int{"20k": 20_000, "200k": 200_000} {
		database := populate(b, 10_000)
		testkit.Exec(b, database, fmt.Sprintf(insertExpiredTickets, rows))
		browser := startProgram(b, program, database, "rate_limits: off").firstUser().NoRedirects()
		began, longest := time.Now(), time.Duration(0)
		testkit.Eventually(b, "the sweep ends", func() bool {
			sent := time.Now()
			browser.Post("/settings", "name", sent.String()).ExpectStatus(http.StatusSeeOther)
			longest = max(longest, time.Since(sent))
			time.Sleep(50 * time.Millisecond)
			return len(testkit.Query(b, database, `SELECT 1 FROM tickets WHERE expires_at = 1 LIMIT 1`)) == 0
		})
		b.ReportMetric(time.Since(began).Seconds(), "sweep-"+size+"-s")
		b.ReportMetric(longest.Seconds()*1000, "longest-save-"+size+"-ms")
	}
}
