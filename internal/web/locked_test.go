package web_test

import (
	"context"
	"database/sql"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// lockDatabase keeps the app from writing, as another program would, until unlock is called.
func lockDatabase(t *testing.T, app *testkit.App) (unlock func()) {
	t.Helper()
	driver, url, lock := "sqlite", app.Config.DatabaseURL+"?_pragma=busy_timeout(10000)", `DELETE FROM write_lock`
	if db.IsPostgres(url) {
		driver, url, lock = "pgx", app.Config.DatabaseURL, `LOCK TABLE write_lock IN EXCLUSIVE MODE`
	}
	pool, err := sql.Open(driver, url)
	testkit.Must(t, err)
	tx, err := pool.BeginTx(t.Context(), nil)
	testkit.Must(t, err)
	_, err = tx.ExecContext(t.Context(), lock)
	testkit.Must(t, err)
	unlock = sync.OnceFunc(func() {
		_ = tx.Rollback()
		testkit.Must(t, pool.Close())
	})
	t.Cleanup(unlock)
	return unlock
}

func TestAPageDoesNotWaitToRecordItsActivity(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.SignedInAs(adaEmail)
	const lastSeen = `SELECT last_seen_at FROM sessions`
	before := app.Query(lastSeen)
	app.Advance(time.Hour)
	unlock := lockDatabase(t, app)
	b.Get("/settings").ExpectStatus(http.StatusOK)
	testkit.NotContains(t, "the log", app.Logs(), "was not recorded")
	unlock()
	testkit.Eventually(t, "the activity is recorded", func() bool {
		b.Get("/settings")
		return !slices.Equal(app.Query(lastSeen), before)
	})
}

// feature:api-tokens
func TestAReadWithATokenDoesNotWaitToBeCounted(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	client := app.SignedInAs(adaEmail).APIClient()
	lockDatabase(t, app)
	client.Get("/api/me").ExpectStatus(http.StatusOK)
	testkit.NotContains(t, "the log", app.Logs(), "was not recorded")
}

// refuseClaims makes the database locked or full, at least for the claims of forms, until mend is called.
func refuseClaims(t *testing.T, app *testkit.App) (mend func()) {
	t.Helper()
	url := app.Config.DatabaseURL
	if db.IsPostgres(url) {
		testkit.Exec(t, url, `
			CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
			CREATE TRIGGER fail BEFORE INSERT ON form_replies EXECUTE FUNCTION fail()`)
		return func() { testkit.Exec(t, url, `DROP FUNCTION fail CASCADE`) }
	}
	// This spares the test the ten seconds for which the app waits for a lock.
	testkit.Must(t, app.DB.WithRiver(t.Context(), func(ctx context.Context, tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `PRAGMA busy_timeout = 500`)
		return err
	}))
	return lockDatabase(t, app)
}

func TestAFormComesBackFilledInWhileTheDatabaseIsLockedOrFull(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	form := app.SignedInAs(adaEmail).Get("/settings")
	mend := refuseClaims(t, app)
	page := form.Send("/settings", "name", "Augusta").ExpectStatus(http.StatusServiceUnavailable)
	page.ExpectError(models.Unavailable)
	testkit.Equal(t, "the field", page.Find("input[name=name]").AttrOr("value", ""), "Augusta")
	app.ExpectRows("users WHERE name = 'Augusta'", 0)
	mend()
	page.Send("/settings").ExpectDone()
	app.ExpectRows("users WHERE name = 'Augusta'", 1)
}
