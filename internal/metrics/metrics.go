// Package metrics counts requests, sign-ins, calls to providers, jobs and queued mail for Prometheus.
// Start with New. A nil *Metrics counts nothing, so callers need no check when metrics are off.
package metrics

import (
	"context"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"example.com/foyer/models"
)

// Metrics is the handler for /metrics.
type Metrics struct {
	http.Handler
	add                               promauto.Factory
	requests, providerCalls, jobTries *prometheus.HistogramVec
	signIns                           *prometheus.CounterVec
}

// New returns the metrics. queuedMail is asked at each scrape.
func New(queuedMail func(context.Context) (int, error)) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))

	queueLength := prometheus.GaugeOpts{Name: "foyer_mail_queue_length", Help: "Mail that waits to be sent."}
	requests := prometheus.HistogramOpts{Name: "foyer_http_request_duration_seconds", Help: "Requests served."}
	calls := prometheus.HistogramOpts{Name: "foyer_provider_request_duration_seconds", Help: "Calls to providers."}
	tries := prometheus.HistogramOpts{Name: "foyer_job_duration_seconds", Help: "Tries of jobs."}
	signIns := prometheus.CounterOpts{Name: "foyer_sign_ins_total", Help: "Sign-ins that ended."}

	add := promauto.With(registry)
	add.NewGaugeFunc(queueLength, func() float64 { return countOrNaN(queuedMail(context.Background())) })
	return &Metrics{
		Handler:       promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		add:           add,
		jobTries:      add.NewHistogramVec(tries, []string{"kind", "result"}),
		requests:      add.NewHistogramVec(requests, []string{"method", "route", "status"}),
		providerCalls: add.NewHistogramVec(calls, []string{"provider"}),
		signIns:       add.NewCounterVec(signIns, []string{"method", "result"}),
	}
}

// Request measures one request. Its labels are the route's pattern and a known method, so no client can add series.
func (m *Metrics) Request(method, route string, status int, took time.Duration) {
	if m == nil {
		return
	}
	switch method {
	case http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete:
	default:
		method = "other"
	}
	m.requests.WithLabelValues(method, route, strconv.Itoa(status)).Observe(took.Seconds())
}

// SignIn counts one sign-in.
func (m *Metrics) SignIn(method, result string) {
	if m != nil {
		m.signIns.WithLabelValues(method, result).Inc()
	}
}

// Timed measures the calls that next makes to a provider.
func (m *Metrics) Timed(provider string, next http.RoundTripper) http.RoundTripper {
	if m == nil {
		return next
	}
	return promhttp.RoundTripperFunc(func(r *http.Request) (*http.Response, error) {
		defer prometheus.NewTimer(m.providerCalls.WithLabelValues(provider)).ObserveDuration()
		return next.RoundTrip(r)
	})
}

// WatchJobs adds the number of jobs in each state. count is asked at each scrape.
func (m *Metrics) WatchJobs(count func(context.Context, models.QueueState) (int, error)) {
	if m == nil {
		return
	}
	for _, state := range []models.QueueState{models.QueueWaiting, models.QueueRunning, models.QueueFailed} {
		labels := prometheus.Labels{"state": string(state)}
		jobs := prometheus.GaugeOpts{Name: "foyer_jobs", Help: "Jobs that have not succeeded.", ConstLabels: labels}
		m.add.NewGaugeFunc(jobs, func() float64 { return countOrNaN(count(context.Background(), state)) })
	}
}

func countOrNaN(count int, err error) float64 {
	if err != nil {
		return math.NaN()
	}
	return float64(count)
}

// JobRan measures one try of a job.
func (m *Metrics) JobRan(kind, result string, took time.Duration) {
	if m != nil {
		m.jobTries.WithLabelValues(kind, result).Observe(took.Seconds())
	}
}
