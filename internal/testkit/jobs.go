package testkit

import (
	"example.com/foyer/auth"
	"example.com/foyer/internal/mail"
	"example.com/foyer/internal/queue"
)

// RunJobs runs the jobs that are due by the app's clock, with schedules, retries and the jobs that they add.
// It ends the test if one fails. In a test, no job runs without this call, except those that send mail.
func (a *App) RunJobs() {
	a.t.Helper()
	Must(a.t, a.TryJobs())
}

// TryJobs is RunJobs for jobs that are meant to fail. It returns their errors.
func (a *App) TryJobs() error {
	a.t.Helper()
	return Finish(a.t, "the jobs that are due", func() error { return a.Jobs.RunDue(a.t.Context(), mail.Lane) })
}

// Jobs adds jobs and schedules that only this test has.
func Jobs(list func(*auth.Service) []queue.Entry) Option {
	return func(s *settings) { s.jobs = append(s.jobs, list) }
}
