package queue

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"
)

const (
	// StopGrace is how long running jobs may go on once the app stops. Then their contexts end.
	StopGrace = 10 * time.Second

	// A job that still counts as running this long after its time limit has lost its process, and is run again.
	// River looks for such jobs twice a minute, among those that began more than lostAfter ago.
	lostMargin = 5 * time.Second
	lostAfter  = time.Minute
)

// Work runs jobs and keeps the schedules until ctx ends. It returns when the running jobs have.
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

// undecoded has the Kind of T and none of its fields, so that arguments that do not fit fail in try like any error.
type undecoded[T Args] struct{}

func (undecoded[T]) Kind() string {
	var args T
	return args.Kind()
}

// worker is a kind in the shape that River asks for.
type worker[T Args] struct {
	river.WorkerDefaults[undecoded[T]]
	queue *Queue
	kind  *kind
}

func (w *worker[T]) Work(ctx context.Context, job *river.Job[undecoded[T]]) error {
	err := w.queue.try(ctx, job.JobRow)
	if failed, ok := errors.AsType[failure](err); ok {
		// River itself keeps no error for a job that is postponed.
		return errors.Join(err, river.MetadataSet(ctx, "last_error", failed.text))
	}
	return err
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
