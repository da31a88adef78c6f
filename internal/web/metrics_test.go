package web_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestMetrics(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t, testkit.Env("METRICS_ADDR", "127.0.0.1:0"))
	b := app.SignedInAs(adaEmail)
	b.Post("/login", "email", adaEmail, "password", "wrong") // feature:passwords
	app.SMTP.Stop()
	b.Post("/magic-link", "email", adaEmail)
	b.Get("/metrics").ExpectStatus(http.StatusNotFound)
	scrape := httptest.NewRecorder()
	app.Metrics.ServeHTTP(scrape, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	for _, series := range []string{
		`_sign_ins_total{method="google",result="success"} 1`,
		`_sign_ins_total{method="password",result="refused"} 1`, // feature:passwords
		`_mail_queue_length 1`,
		`_count{method="GET",route="/auth/:provider",status="303"} 1`,
		`_provider_request_duration_seconds_count{provider="google"}`,
	} {
		testkit.Contains(t, "the metrics", scrape.Body.String(), series)
	}
}
