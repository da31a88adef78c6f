package queue

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/rivertype"
)

const (
	// StopGrace is how long running jobs may go on once the app stops. Then their contexts end.
	StopGrace = 10 * time.Second

	// If a job still counts as running this long after its time limit, its process was killed, and it is run again.
	// River looks for such jobs twice a minute, among those that began more than lostAfter ago.
	lostMargin = 5 * time.Second
	lostAfter  = time.Minute
)

// Work runs jobs and schedules until ctx ends, and then waits for the running jobs.
func (q *Queue) Work(ctx context.Context) {
	for ctx.Err() == nil {
		client, err := river.NewClient(sparingDriver{q.db.RiverDriver(), q.kinds}, q.workConfig())
		if err == nil {
			err = q.moveToLanes(ctx)
		}
		if err == nil {
			err = client.Start(ctx)
		}
		if err == nil {
			q.keepSchedules(ctx)
			<-client.Stopped()
		} else if ctx.Err() == nil {
			q.log.Error("the workers cannot start yet", "error", err)
			pause(ctx, time.Second)
		}
	}
}

// moveToLanes keeps jobs from waiting for ever in a lane that has been renamed or removed since they were added.
func (q *Queue) moveToLanes(ctx context.Context) error {
	for _, k := range q.kinds {
		if err := q.db.MoveQueuedJobs(ctx, k.name, k.lane); err != nil {
			return err
		}
	}
	return nil
}

func (q *Queue) workConfig() *river.Config {
	workers, lanes := river.NewWorkers(), map[string]river.QueueConfig{}
	for _, k := range q.kinds {
		k.addTo(workers, q)
	}
	for name, size := range q.lanes() {
		lanes[name] = river.QueueConfig{MaxWorkers: size}
	}
	return &river.Config{
		Workers: workers,
		Queues:  lanes,
		Logger:  riverLog(q.log),

		// Polling needs no connection of its own, and works behind a pooler.
		PollOnly:          true,
		FetchPollInterval: 700 * time.Millisecond,
		FetchCooldown:     10 * time.Millisecond,
		// During a deploy, an old instance must leave the new kinds alone.
		FetchOnlyKnownKinds: true,

		JobTimeout:           lostAfter,
		RescueStuckJobsAfter: lostAfter,
		SoftStopTimeout:      StopGrace,

		CompletedJobRetentionPeriod: time.Hour,
		CancelledJobRetentionPeriod: 30 * 24 * time.Hour,
		DiscardedJobRetentionPeriod: 30 * 24 * time.Hour,
	}
}

// undecoded has the Kind of T and none of its fields, so that River leaves the decoding to try. Stored arguments
// that no longer fit T are then logged and retried like any other error.
type undecoded[T Args] struct{}

func (undecoded[T]) Kind() string {
	var args T
	return args.Kind()
}

// worker adapts a kind to River's Worker interface.
type worker[T Args] struct {
	river.WorkerDefaults[undecoded[T]]
	queue *Queue
	kind  *kind
}

func (w *worker[T]) Work(ctx context.Context, job *river.Job[undecoded[T]]) error {
	return w.queue.try(ctx, job.JobRow)
}

func (w *worker[T]) Timeout(*river.Job[undecoded[T]]) time.Duration {
	return w.kind.timeLimit + lostMargin
}

func (w *worker[T]) NextRetry(job *river.Job[undecoded[T]]) time.Time {
	now := w.queue.now()
	// A job whose process was killed has waited long enough.
	if now.Sub(*job.AttemptedAt) >= w.Timeout(job) {
		return now.Add(time.Second)
	}
	return now.Add(backoff(job.Attempt))
}

// unknownKindGrace is how long a job of a kind that this process does not know may count as running.
// The limit lets the job of a kind that was removed fail in the end, so that it can be cancelled.
const unknownKindGrace = 24 * time.Hour

// sparingDriver hides running jobs of unknown kinds from River's rescuer, which would discard them although a newer
// instance may be running them during a deploy. River has no setting or hook for this, so this is the one place that
// relies on the methods of its driver. Check it when you update River.
type sparingDriver struct {
	riverdriver.Driver[*sql.Tx]
	kinds map[string]*kind
}

func (d sparingDriver) GetExecutor() riverdriver.Executor {
	return sparingExecutor{d.Driver.GetExecutor(), d.kinds}
}

type sparingExecutor struct {
	riverdriver.Executor
	kinds map[string]*kind
}

func (e sparingExecutor) JobGetStuck(
	ctx context.Context, params *riverdriver.JobGetStuckParams,
) ([]*rivertype.JobRow, error) {
	jobs, err := e.Executor.JobGetStuck(ctx, params)
	return slices.DeleteFunc(jobs, func(job *rivertype.JobRow) bool {
		return e.kinds[job.Kind] == nil && time.Since(*job.AttemptedAt) < unknownKindGrace
	}), err
}
