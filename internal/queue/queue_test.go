package queue_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/db"
	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

type note struct{ Text string }

func (note) Kind() string { return "test.note" }

// notebook has a job that writes down its text. A few texts make it fail.
type notebook struct {
	mu    sync.Mutex
	texts []string
}

func (n *notebook) write(ctx context.Context, job note) error {
	n.mu.Lock()
	n.texts = append(n.texts, job.Text)
	n.mu.Unlock()
	switch job.Text {
	case "fail":
		return errors.New("out of \x00 ink")
	case "panic":
		panic("a bug")
	case "give up":
		return queue.GiveUp(errors.New("no such page"))
	case "postpone":
		return queue.Postpone(time.Hour, errors.New("not today"))
	case "hang":
		<-ctx.Done()
		return errors.New("cut short")
	}
	return nil
}

func (n *notebook) read() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.texts)
}

func listing(entries ...queue.Entry) testkit.Option {
	return testkit.Jobs(func(*auth.Service) []queue.Entry { return entries })
}

func start(t *testing.T, options ...queue.Option) (*testkit.App, *notebook) {
	t.Helper()
	t.Parallel()
	book := &notebook{}
	return testkit.StartStarter(t, listing(queue.Job(book.write, options...))), book
}

func add(t *testing.T, app *testkit.App, texts ...string) {
	t.Helper()
	for _, text := range texts {
		testkit.Must(t, app.Auth.Jobs.Add(t.Context(), &app.DB.Queries, note{text}))
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got the error %v, want %q", err, want)
	}
}

// notes describes the test's jobs that have not succeeded, oldest first.
func notes(t *testing.T, app *testkit.App) (lines []string) {
	t.Helper()
	page, err := app.Auth.Jobs.List(t.Context(), "", "")
	testkit.Must(t, err)
	for _, job := range slices.Backward(page.Items) {
		if job.Kind == "test.note" {
			lines = append(lines, fmt.Sprintf("%s %d %s", job.State, job.Tries, job.Error))
		}
	}
	return lines
}

// work starts River's workers, as the real app does.
func work(t *testing.T, app *testkit.App) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var workers sync.WaitGroup
	workers.Go(func() { app.Auth.Jobs.Work(ctx) })
	stop = func() { cancel(); workers.Wait() }
	t.Cleanup(stop)
	return stop
}

func TestAJobRunsOnlyIfItsTransactionCommits(t *testing.T) {
	app, book := start(t)
	for _, result := range []error{models.ErrForbidden, nil} {
		err := app.DB.Tx(t.Context(), func(tx *db.Queries) error {
			return errors.Join(app.Auth.Jobs.Add(t.Context(), tx, &note{fmt.Sprint(result == nil)}), result)
		})
		testkit.True(t, "Tx returns its function's result", errors.Is(err, result), err)
	}
	app.RunJobs()
	app.RunJobs()
	testkit.Equal(t, "runs", book.read(), []string{"true"})
}

func TestOnlyMailLeavesUnasked(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t, testkit.Jobs(func(s *auth.Service) []queue.Entry {
		relay := func(ctx context.Context, job note) error {
			if job.Text == "first" {
				return s.Jobs.Add(ctx, &s.DB.Queries, note{"second"})
			}
			return s.Mail.Add(ctx, &s.DB.Queries, models.Mail{To: "kim@example.com", Subject: job.Text})
		}
		return []queue.Entry{queue.Job(relay)}
	}))
	add(t, app, "first")
	app.Browser().Post("/magic-link", "email", "ada@example.com")
	app.Mail("ada@example.com")
	testkit.Equal(t, "jobs", notes(t, app), []string{"waiting 0 "})
	app.RunJobs()
	testkit.Equal(t, "subject", app.Mail("kim@example.com").Subject, "second")
}

func TestAJobForLaterWaits(t *testing.T) {
	app, book := start(t)
	due := app.Now().Add(time.Hour).In(time.FixedZone("east", 9*3600))
	testkit.Must(t, app.Auth.Jobs.AddAt(t.Context(), &app.DB.Queries, note{`é \u0000 "'`}, due))
	app.Advance(59 * time.Minute)
	app.RunJobs()
	testkit.Equal(t, "runs before its time", book.read(), nil)
	app.Advance(time.Minute)
	app.RunJobs()
	testkit.Equal(t, "runs", book.read(), []string{`é \u0000 "'`})
}

func TestAFailingJobIsTriedAgainLaterAndLater(t *testing.T) {
	app, book := start(t, queue.Tries(3))
	add(t, app, "fail")
	for i, wait := range []time.Duration{10 * time.Second, 20 * time.Second, 24 * time.Hour} {
		expectError(t, app.TryJobs(), "out of ink")
		app.RunJobs()
		testkit.Equal(t, "tries", len(book.read()), i+1)
		app.Advance(wait)
	}
	app.RunJobs()
	testkit.Equal(t, "jobs", notes(t, app), []string{"failed 3 out of ink"})
}

func TestAPostponedJobUsesNoTry(t *testing.T) {
	app, book := start(t, queue.Tries(1))
	add(t, app, "postpone")
	for range 3 {
		app.RunJobs()
		app.Advance(time.Hour)
	}
	testkit.Equal(t, "runs", len(book.read()), 3)
}

func TestWorkAndRunJobsAgreeOnEachOutcome(t *testing.T) {
	t.Parallel()
	want := []string{
		"waiting 1 panic: a bug", "waiting 1 out of ink", "failed 1 no such page", "waiting 0 not today",
		"waiting 1 the time limit of 50ms ran out: cut short",
	}
	for _, runner := range []string{"Work", "RunJobs"} {
		t.Run(runner, func(t *testing.T) {
			app, book := start(t, queue.TimeLimit(50*time.Millisecond))
			add(t, app, "panic", "fail", "give up", "postpone", "hang", "fine")
			if runner == "Work" {
				stop := work(t, app)
				testkit.Eventually(t, "all have run", func() bool { return len(book.read()) >= 6 })
				stop()
			} else {
				expectError(t, app.TryJobs(), "a bug")
			}
			testkit.Equal(t, "jobs", notes(t, app), want)
			app.ExpectRows("river_job WHERE kind = 'test.note' AND state = 'completed'", 1)
			app.ExpectLog("kind=test.note job=1 try=1 stack=")
			app.ExpectLog("kind=test.note job=2 try=1 error=")
		})
	}
}

func TestRunNextRunsOneJobAndStoresItsResult(t *testing.T) {
	app, book := start(t, queue.Lane("notes", 5))
	add(t, app, "a", "b")
	for i, want := range []bool{true, true, false} {
		ran, err := app.Auth.Jobs.RunNext(t.Context(), "notes")
		testkit.Must(t, err)
		testkit.Equal(t, "a job ran", ran, want)
		app.ExpectRows("river_job WHERE state = 'completed'", min(i+1, 2))
	}
	testkit.Equal(t, "runs", book.read(), []string{"a", "b"})
}

func TestTryJobsReturnsTheJobsOwnError(t *testing.T) {
	t.Parallel()
	refuse := func(context.Context, note) error { return models.ErrForbidden }
	app := testkit.StartStarter(t, listing(queue.Job(refuse)))
	add(t, app, "a")
	err := app.TryJobs()
	testkit.True(t, "it wraps the job's error", errors.Is(err, models.ErrForbidden), err)
}

func TestAWaitingJobFollowsItsKindToAnotherLane(t *testing.T) {
	app, book := start(t)
	add(t, app, "a")
	testkit.Exec(t, app.Auth.Config.DatabaseURL, "UPDATE river_job SET queue = 'former'")
	work(t, app)
	testkit.Eventually(t, "it has run", func() bool { return len(book.read()) == 1 })
}

func TestARunningJobOfAnUnknownKindIsLeftAloneForADay(t *testing.T) {
	app, _ := start(t)
	add(t, app, "a newer version's", "forgotten", "lost")
	database := app.Auth.Config.DatabaseURL
	for i, age := range []time.Duration{23 * time.Hour, 25 * time.Hour, time.Hour} {
		began := time.Now().UTC().Add(-age).Format(time.DateTime)
		if db.IsPostgres(database) {
			began += "Z"
		}
		const begin = "UPDATE river_job SET state = 'running', attempt = 1, attempted_at = '%s' WHERE id = %d"
		testkit.Exec(t, database, fmt.Sprintf(begin, began, i+1))
	}
	testkit.Exec(t, database, "UPDATE river_job SET kind = 'test.unknown' WHERE id < 3")
	work(t, app)
	testkit.Eventually(t, "the lost job is rescued", func() bool {
		return len(app.Query("SELECT id FROM river_job WHERE id = 3 AND errors IS NOT NULL")) == 1
	})
	states := app.Query("SELECT state FROM river_job WHERE id < 3 ORDER BY id")
	testkit.Equal(t, "the unknown jobs", states, []string{"running", "discarded"})
}

func TestAUniqueJobWaitsOnlyOnce(t *testing.T) {
	app, book := start(t, queue.Unique())
	testkit.Race(8, func(int) { add(t, app, "a") })
	add(t, app, "b")
	app.RunJobs()
	add(t, app, "a")
	app.RunJobs()
	testkit.Equal(t, "runs", book.read(), []string{"a", "b", "a"})
}

func TestSlowJobsHoldUpNeitherMailNorRequests(t *testing.T) {
	t.Parallel()
	release, book := make(chan struct{}), &notebook{}
	slow := func(ctx context.Context, job note) error {
		err := book.write(ctx, job)
		<-release
		return err
	}
	app := testkit.StartStarter(t, listing(queue.Job(slow)), testkit.Env("DATABASE_CONNECTIONS", "2"))
	add(t, app, slices.Repeat([]string{"slow"}, 12)...)
	stop := work(t, app)
	finish := sync.OnceFunc(func() { close(release) })
	defer finish()
	testkit.Eventually(t, "every worker is busy", func() bool { return len(book.read()) == 10 })
	app.SignedInAs("ada@example.com")
	app.Browser().Post("/magic-link", "email", "kim@example.com")
	app.Mail("kim@example.com")
	app.ExpectRows("river_job WHERE kind = 'foyer.mail' AND queue <> 'default'", 1)

	// Stopping lets the running jobs finish, and leaves the others waiting.
	go finish()
	stop()
	app.RunJobs()
	testkit.Equal(t, "runs", len(book.read()), 12)
	testkit.Equal(t, "jobs", notes(t, app), nil)
}

type copied struct{}

func (copied) Kind() string { return "test.note" }

type secretive struct{ id string }

func (s secretive) Kind() string { return "test.secretive" + s.id }

type basket struct {
	When  time.Time
	Inner *basket
	Lines map[string][]secretive
}

func (basket) Kind() string { return "test.basket" }

type stamped struct{ time.Time }

func (stamped) Kind() string { return "test.stamped" }

type badName struct{}

func (badName) Kind() string { return "two words" }

func nothing[T queue.Args](context.Context, T) error { return nil }

func TestMistakesFailAtOnce(t *testing.T) {
	app, _ := start(t)
	jobs, ctx, outside := app.Auth.Jobs, t.Context(), &app.DB.Queries
	expectError(t, jobs.Add(ctx, outside, badName{}), "jobs/jobs.go")
	expectError(t, jobs.Add(ctx, outside, copied{}), "jobs/jobs.go")
	expectError(t, jobs.Add(ctx, outside, nil), "jobs/jobs.go")
	expectError(t, jobs.Add(ctx, nil, note{}), "needs the tx")
	expectError(t, jobs.Add(ctx, outside, note{"\x00"}), "NUL")
	tooFar := jobs.AddAt(ctx, outside, note{}, time.Date(10001, 1, 1, 0, 0, 0, 0, time.UTC))
	testkit.True(t, "a time too far ahead is refused", tooFar != nil, tooFar)
	expectError(t, app.DB.Tx(ctx, func(*db.Queries) error { return jobs.Add(ctx, outside, note{}) }), "use the tx")
	app.ExpectRows("river_job", 0)

	for want, entry := range map[string]queue.Entry{
		"give each its own": queue.Job(nothing[copied]),
		"lose its field id": queue.Job(nothing[secretive]),
		"stamped would":     queue.Job(nothing[stamped]),
		"must be a name":    queue.Job(nothing[badName]),
		"take a struct":     queue.Job(nothing[*note]),
		"Tries":             queue.Job(nothing[note], queue.Tries(0)),
		"TimeLimit":         queue.Job(nothing[note], queue.TimeLimit(60)),
		"Lane":              queue.Job(nothing[note], queue.Lane("Big Ones", 1)),
		"a second or more":  queue.Every(60, note{}),
		"no job takes":      queue.Every(time.Hour, badName{}),
		"5 fields":          queue.Cron("daily", note{}),
		"never comes":       queue.Cron("0 0 30 2 *", note{}),
		"no times":          queue.Cron("TZ=UTC", note{}),
		"bad location":      queue.Cron("CRON_TZ=Mars/Base 0 8 * * *", note{}),
	} {
		expectError(t, jobs.Register(entry), want)
	}
	expectError(t, jobs.Register(queue.Job(nothing[basket])), "lose its field id")
	expectError(t, jobs.Register(queue.Cron("@daily", note{}), queue.Cron("@daily", note{})), "twice")
}

func TestDormantJobsAreTakenButNeverRun(t *testing.T) {
	t.Parallel()
	book := &notebook{}
	entries := []queue.Entry{queue.Job(book.write), queue.Every(time.Hour, note{})}
	app := testkit.StartStarter(t, listing(queue.Dormant(entries)...))
	add(t, app, "a")
	app.RunJobs()
	testkit.Equal(t, "jobs", notes(t, app), []string{"waiting 0 "})
}
