package e2e

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

type sampleJob struct{ TeamID string }

func (sampleJob) Kind() string { return "test.export_report" }

func TestJobPagesAreAccessible(t *testing.T) {
	t.Parallel()
	fail := func(context.Context, sampleJob) error {
		return errors.New(`Post "https://reports.example.com/v1/exports/monthly?format=csv": connection refused`)
	}
	b := openTabWithAxe(t)
	app := testkit.StartStarter(t, testkit.Jobs(func(*auth.Service) []queue.Entry {
		return []queue.Entry{queue.Job(fail, queue.Tries(1))}
	}))
	b.open(app.URL + "/login").follow("/auth/google").press("Ada Lovelace")
	adaID := app.Query("SELECT id FROM users")[0]
	testkit.Must(t, app.Auth.SetRole(t.Context(), auth.Operator(), adaID, models.RoleAdmin))
	b.open(app.URL + "/admin/jobs").audit("admin-jobs-empty")

	for _, due := range []time.Time{app.Now(), app.Now().Add(time.Hour)} {
		testkit.Must(t, app.Jobs.AddAt(t.Context(), &app.DB.Queries, sampleJob{adaID}, due))
	}
	testkit.Equal(t, "a job fails", app.TryJobs() != nil, true)
	app.SMTP.RefuseNext(slices.Repeat([]int{451}, 20)...)
	app.Browser().Post("/magic-link", "email", "grace@example.com")
	b.open(app.URL + "/admin/jobs").see("grace@example.com").audit("admin-jobs")
}
