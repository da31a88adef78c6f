package main

import (
	"context"
	"errors"

	"example.com/foyer/auth"
	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/testkit"
)

type failingJob struct{}

func (failingJob) Kind() string { return "test_job" }

func withFailingJob() testkit.Option {
	fail := func(context.Context, failingJob) error { return errors.New("失敗") }
	return testkit.Jobs(func(*auth.Service) []queue.Entry { return []queue.Entry{queue.Job(fail, queue.Tries(1))} })
}

// walkAdminArea needs an app that was started withFailingJob.
func walkAdminArea(in *inspector, app *testkit.App, admin *testkit.Browser, memberID string) {
	testkit.Must(in.t, app.Jobs.Add(in.t.Context(), &app.DB.Queries, failingJob{}))
	testkit.Equal(in.t, "the job fails", app.TryJobs() != nil, true)
	crawl(admin, alan, "/admin/jobs", "/admin?q=0")
	user := "/admin/users/" + memberID
	admin.Get(user).Send(user + "/disable")
	crawl(admin, "", "/dashboard")
	admin.Get(user).Send(user + "/enable").Send(user + "/role")
}

func walkAdminInvitations(admin *testkit.Browser) {
	admin.Post("/admin/invitations", "email", alan)
	crawl(admin, "", "/admin/invitations")
}
