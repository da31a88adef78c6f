package commands_test

import (
	"net/http"
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestAWorkerServesMetrics(t *testing.T) {
	t.Parallel()
	address := "127.0.0.1:" + testkit.FreePort(t)
	s := newSite(t, "METRICS_ADDR="+address)
	s.startWorker()
	testkit.NewBrowser(t, "http://"+address).Get("/metrics").ExpectStatus(http.StatusOK)
	s.run(false, "choose another METRICS_ADDR", "work")
}
