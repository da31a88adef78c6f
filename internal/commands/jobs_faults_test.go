package commands_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/db"
	"example.com/foyer/internal/app"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/logs"
	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/testkit"
)

type briefJob struct{ Number int }

func (briefJob) Kind() string { return "test.brief" }

type hourLongJob struct{}

func (hourLongJob) Kind() string { return "test.hour_long" }

// faultJobs print when they are done. With HANG set, they never are.
func faultJobs(*auth.Service) []queue.Entry {
	brief := func(ctx context.Context, job briefJob) error {
		if os.Getenv("HANG") != "" {
			<-ctx.Done()
			return errors.New("cut short")
		}
		fmt.Printf("done %d.\n", job.Number)
		return nil
	}
	long := func(ctx context.Context, _ hourLongJob) error { return brief(ctx, briefJob{-1}) }
	// With one try, a kill always comes on the last.
	return []queue.Entry{queue.Job(brief, queue.Tries(1)), queue.Job(long, queue.TimeLimit(time.Hour))}
}

// workOnFaultJobs is "foyer work" with faultJobs.
func workOnFaultJobs(ctx context.Context, sources config.Sources) error {
	cfg, err := config.Load(sources)
	if err != nil {
		return err
	}
	a, err := app.New(ctx, app.Options{Config: cfg, Log: logs.New(os.Stdout, true), Now: time.Now, StarterOnly: true})
	if err != nil {
		return err
	}
	if err := a.Jobs.Register(faultJobs(a.Auth)...); err != nil {
		return err
	}
	fmt.Println("working")
	a.Work(ctx)
	return nil
}

func (s *site) startWorker(env ...string) (process *exec.Cmd, output func() string) {
	s.t.Helper()
	process = s.command("work")
	process.Env = slices.Concat(s.env, env)
	return process, testkit.Launch(s.t, process, "working")
}

func waitForQueuedJobs(t *testing.T, database, condition string, want int) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprintf("%d jobs have %s", want, condition), func() bool {
		return len(testkit.Query(t, database, "SELECT id FROM river_job WHERE "+condition)) == want
	})
}

// passAMinute ages the running jobs by 66 seconds, and ends the lease of a killed leader. River looks for lost jobs
// twice a minute, so what is run again after this would have been within two minutes of the kill.
func passAMinute(t *testing.T, database string) {
	t.Helper()
	began := time.Now().UTC().Add(-66 * time.Second).Format(time.DateTime)
	if db.IsPostgres(database) {
		began += "Z"
	}
	testkit.Exec(t, database, "UPDATE river_job SET attempted_at = '"+began+"' WHERE state = 'running'")
	testkit.Exec(t, database, "DELETE FROM river_leader")
}

func TestKillLosesNoJob(t *testing.T) {
	t.Parallel()
	web := testkit.StartStarter(t, testkit.Jobs(faultJobs))
	database, jobs := web.Config.DatabaseURL, web.Jobs
	testkit.Must(t, jobs.Add(t.Context(), &web.DB.Queries, hourLongJob{}))
	for i := range 20 {
		testkit.Must(t, jobs.Add(t.Context(), &web.DB.Queries, briefJob{i}))
	}
	s := newSite(t, "DATABASE_URL="+database, "WITH_FAULT_JOBS=1")
	process, _ := s.startWorker("HANG=1")
	waitForQueuedJobs(t, database, "state = 'running'", 10)
	s.stop(process)

	passAMinute(t, database)
	_, output := s.startWorker()
	waitForQueuedJobs(t, database, "kind = 'test.brief' AND errors IS NOT NULL", 9)
	waitForQueuedJobs(t, database, "kind = 'test.brief' AND state = 'completed'", 20)
	for i := range 20 {
		testkit.Equal(t, fmt.Sprint("runs of job ", i), strings.Count(output(), fmt.Sprintf("done %d.", i)), 1)
	}
	// This one may still be running somewhere, for all that the database knows.
	web.ExpectRows("river_job WHERE kind = 'test.hour_long' AND state = 'running'", 1)
}

func TestMailWhoseSenderWasKilledIsSentByAWorker(t *testing.T) {
	t.Parallel()
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer silent.Close()
	database, server := testkit.NewDatabase(t), testkit.StartSMTP(t)
	s := newSite(t, "DATABASE_URL="+database, "SMTP_URL=smtp://"+silent.Addr().String())
	process, _ := s.serve()
	testkit.NewBrowser(t, s.url).Post("/magic-link", "email", "ada@example.com")
	waitForQueuedJobs(t, database, "kind = 'foyer.mail' AND state = 'running'", 1)
	s.stop(process)

	passAMinute(t, database)
	s.startWorker("SMTP_URL=" + server.URL)
	waitForQueuedJobs(t, database, "kind = 'foyer.mail' AND errors IS NOT NULL", 1)
	testkit.Eventually(t, "the mail arrives", func() bool { return len(server.To("ada@example.com")) == 1 })
}

func TestWorkersRunBesideAWebProcessThatHasNone(t *testing.T) {
	t.Parallel()
	database, server := testkit.NewDatabase(t), testkit.StartSMTP(t)
	s := newSite(t, "DATABASE_URL="+database, "SMTP_URL="+server.URL, "WORKERS=off")
	s.serve()
	testkit.NewBrowser(t, s.url).Post("/magic-link", "email", "ada@example.com")
	testkit.NewBrowser(t, s.url).Post("/magic-link", "email", "kim@example.com")
	// Without its job, Kim's mail is as the version before the job queue left it.
	testkit.Exec(t, database, "DELETE FROM river_job WHERE id = 2")
	testkit.Exec(t, database, "UPDATE mails SET due_at = 1 WHERE id = (SELECT MAX(id) FROM mails)")
	untried := testkit.Query(t, database, "SELECT kind, attempt FROM river_job")
	testkit.Equal(t, "jobs", untried, []string{"foyer.mail 0"})

	first, _ := s.startWorker()
	second, _ := s.startWorker()
	waitForQueuedJobs(t, database, "state = 'completed'", 3)
	if runtime.GOOS != "windows" {
		for _, process := range []*exec.Cmd{first, second} {
			testkit.Must(t, process.Process.Signal(syscall.SIGTERM))
			testkit.Must(t, testkit.Finish(t, "a worker to end", process.Wait))
		}
	}
	testkit.Equal(t, "mails", []int{len(server.To("ada@example.com")), len(server.To("kim@example.com"))}, []int{1, 1})
	sweeps := testkit.Query(t, database, "SELECT id FROM river_job WHERE kind = 'foyer.sweep'")
	testkit.Equal(t, "sweeps by two instances", len(sweeps), 1)
}

func TestTheDevelopmentMailboxNeedsNoWorkers(t *testing.T) {
	t.Parallel()
	s := newSite(t, "WORKERS=off")
	_, output := s.serve()
	s.startWorker()
	testkit.NewBrowser(t, s.url).Post("/magic-link", "email", "ada@example.com")
	testkit.Eventually(t, "the mail shows", func() bool { return strings.Contains(output(), "development mailbox") })
}

func TestMigrateCoversRiver(t *testing.T) {
	t.Parallel()
	url := testkit.NewDatabase(t)
	s := newSite(t, "DATABASE_URL="+url, "SECRET_KEY="+testkit.SecretKey)
	s.run(true, "applied  River 001", "migrate", "up")
	const newest = "(SELECT MAX(version) FROM river_migration)"
	testkit.Exec(t, url, "DELETE FROM river_migration WHERE version = "+newest)
	s.run(true, "pending  River", "migrate", "status")
	s.run(false, "migrate up", "user", "list")
	testkit.Exec(t, url, "UPDATE river_migration SET version = 999 WHERE version = "+newest)
	for _, args := range [][]string{{"work"}, {"migrate", "up"}, {"migrate", "status"}} {
		s.run(false, "newer than this binary", args...)
	}
}
