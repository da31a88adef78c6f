package queue_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/testkit"
)

func TestMetricsCountJobs(t *testing.T) {
	t.Parallel()
	book := &notebook{}
	app := testkit.StartStarter(t, listing(queue.Job(book.write)), testkit.Env("METRICS_ADDR", "127.0.0.1:9090"))
	add(t, app, "fine", "fail", "fail", "give up")
	expectError(t, app.TryJobs(), "ink")
	reply := httptest.NewRecorder()
	app.Metrics.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	for _, line := range []string{
		`foyer_jobs{state="waiting"} 2`, `foyer_jobs{state="running"} 0`, `foyer_jobs{state="failed"} 1`,
		`foyer_job_duration_seconds_count{kind="test.note",result="error"} 3`,
	} {
		testkit.Contains(t, "the metrics", reply.Body.String(), line)
	}
}
