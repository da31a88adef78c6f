package queue

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

// RunDue is Work for tests: it follows the app's clock, and returns when nothing is due. It adds the scheduled jobs,
// runs the jobs of all lanes but one, and returns their errors.
func (q *Queue) RunDue(ctx context.Context, exceptLane string) (failures error) {
	for _, s := range q.schedules {
		if _, err := q.addIfDue(ctx, s); err != nil {
			return err
		}
	}
	lanes := q.lanes()
	delete(lanes, exceptLane)
	for more := true; more; {
		more = false
		for _, lane := range slices.Sorted(maps.Keys(lanes)) {
			ran, err := q.RunNext(ctx, lane)
			more, failures = more || ran, errors.Join(failures, err)
		}
	}
	return failures
}

// RunNext runs the next job that is due in a lane, and reports whether there was one. It starts one of River's own
// workers, and stops it after its first fetch. rivertest cannot do this: it keeps a transaction open while the job
// runs, so on SQLite the job's own writes would wait for ever.
func (q *Queue) RunNext(ctx context.Context, lane string) (ran bool, jobErr error) {
	fetching, fetched := context.WithCancel(ctx)
	defer fetched()
	afterFetch := func(_ context.Context, emitted *rivertype.HookMetricEmitParams) {
		if emitted.Metric.Name() == rivertype.MetricNameJobGetAvailableCount {
			fetched()
		}
	}
	afterJob := func(_ context.Context, job *rivertype.JobRow, err error) error {
		ran = true
		if err != nil && !isPostponement(err) {
			jobErr = errors.Join(jobErr, fmt.Errorf("job %d, of the kind %s: %w", job.ID, job.Kind, err))
		}
		return err
	}

	config := q.workConfig()
	config.Queues = map[string]river.QueueConfig{lane: {MaxWorkers: 1}}
	config.Hooks = []rivertype.Hook{river.HookMetricEmitFunc(afterFetch), river.HookWorkEndFunc(afterJob)}
	config.Test.Time = clock(q.now)
	config.FetchCooldown = config.FetchPollInterval // leaves time to stop before a second fetch
	config.SoftStopTimeout = 0                      // lets the job run until ctx ends
	config.LeaderElectionDisabled = true
	client, err := river.NewClient(q.db.RiverDriver(), config)
	if err != nil {
		return false, err
	}
	if err := q.db.ReleaseQueuedJobs(ctx, lane); err != nil {
		return false, err
	}
	if err := client.Start(ctx); err != nil {
		return false, err
	}
	<-fetching.Done()
	// Stop returns once the job has ended and its result is stored.
	err = client.Stop(context.WithoutCancel(ctx))
	return ran, errors.Join(jobErr, err)
}
