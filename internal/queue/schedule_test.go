package queue_test

import (
	"context"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/testkit"
)

// startAt starts an app whose schedule begins at noon UTC on 1 January 2030.
func startAt(t *testing.T, schedule func() queue.Entry) (*testkit.App, *notebook) {
	t.Helper()
	app, book := start(t)
	app.Advance(time.Until(time.Date(2030, time.January, 1, 12, 0, 0, 0, time.UTC)))
	return app.Another(testkit.Jobs(func(*auth.Service) []queue.Entry { return []queue.Entry{schedule()} })), book
}

func TestADailyScheduleOutlastsRestarts(t *testing.T) {
	t.Parallel()
	for want, schedule := range map[int]func() queue.Entry{
		3: func() queue.Entry { return queue.Cron("0 8 * * *", note{}) },
		4: func() queue.Entry { return queue.Every(24*time.Hour, note{}) }, // at the start too
	} {
		t.Run("", func(t *testing.T) {
			app, book := startAt(t, schedule)
			app.RunJobs()
			for range 8 {
				app.Advance(9*time.Hour + time.Minute)
				instances := []*testkit.App{app, app.Another()}
				testkit.Race(2, func(i int) { instances[i].RunJobs() })
				app = instances[1]
			}
			testkit.Equal(t, "runs in three days", len(book.read()), want)
		})
	}
}

func TestMissedRunsBecomeOne(t *testing.T) {
	app, book := startAt(t, func() queue.Entry { return queue.Every(time.Hour, note{}) })
	for i, step := range []time.Duration{0, 100*time.Hour + 30*time.Minute, 31 * time.Minute} {
		app.Advance(step)
		app.RunJobs()
		app.RunJobs()
		testkit.Equal(t, "runs", len(book.read()), i+1)
	}
}

func TestACronLineIsInUTCUnlessItNamesAZone(t *testing.T) {
	t.Parallel()
	for line, wait := range map[string]time.Duration{
		"0 8 * * *": 20 * time.Hour, "CRON_TZ=Asia/Tokyo 0 8 * * *": 11 * time.Hour,
	} {
		t.Run(line, func(t *testing.T) {
			app, book := startAt(t, func() queue.Entry { return queue.Cron(line, note{}) })
			app.Advance(wait - 5*time.Minute)
			app.RunJobs()
			testkit.Equal(t, "runs before its time", len(book.read()), 0)
			app.Advance(6 * time.Minute)
			app.RunJobs()
			testkit.Equal(t, "runs", len(book.read()), 1)
		})
	}
}

func TestTheSweepRunsEachHour(t *testing.T) {
	t.Parallel()
	sweeps := 0
	app := testkit.StartStarter(t, testkit.Setup(func(s *auth.Service) {
		s.Hooks.Sweeping = append(s.Hooks.Sweeping, func(context.Context, time.Time) error { sweeps++; return nil })
	}))
	for range 3 {
		app.RunJobs()
		app.Advance(40 * time.Minute)
	}
	testkit.Equal(t, "sweeps", sweeps, 2)
}
