package queue_test

import (
	"path/filepath"
	"testing"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/sqlbackup"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

func TestJobsOutlastABackupAndAMoveToPostgreSQL(t *testing.T) {
	t.Parallel()
	book, folder := &notebook{}, t.TempDir()
	jobs := listing(queue.Job(book.write, queue.Unique()))
	original, backup := filepath.Join(folder, "app.db"), filepath.Join(folder, "backup.db")
	app := testkit.StartStarter(t, jobs, testkit.Env("DATABASE_URL", original))
	add(t, app, "give up", "postpone")
	expectError(t, app.TryJobs(), "no such page")
	add(t, app, `it's "é" \`)
	testkit.Must(t, app.Auth.Jobs.AddAt(t.Context(), &app.DB.Queries, note{"later"}, app.Now().Add(30*time.Minute)))
	describe := func(app *testkit.App) (jobs []models.QueuedJob) {
		page, err := app.Auth.Jobs.List(t.Context(), "", "")
		testkit.Must(t, err)
		for _, job := range page.Items {
			job.Args, job.Time = "", job.Time.UTC() // PostgreSQL spaces JSON in its own way.
			jobs = append(jobs, job)
		}
		return jobs
	}
	before := describe(app)

	testkit.Must(t, sqlbackup.Backup(t.Context(), original, backup))
	url := testkit.NewDatabase(t)
	var err error
	if db.IsPostgres(url) {
		_, err = db.Copy(t.Context(), backup, url)
	} else {
		_, err = db.Restore(t.Context(), backup, url)
	}
	testkit.Must(t, err)

	app = app.Another(testkit.Env("DATABASE_URL", url))
	testkit.Equal(t, "jobs", describe(app), before)
	add(t, app, "later", "new")
	app.RunJobs()
	app.Advance(31 * time.Minute)
	app.RunJobs()
	testkit.Equal(t, "runs", book.read()[2:], []string{`it's "é" \`, "new", "later"})
	app.ExpectRows("river_job WHERE kind = 'foyer.sweep'", 1)
}
