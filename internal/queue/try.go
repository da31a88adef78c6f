package queue

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"example.com/foyer/models"
)

// spareTries let a job run again if its process is killed on its last try, where River would discard it.
// They are few, because the job itself may be what kills the process.
const spareTries = 3

// failure has the text that /admin/jobs shows, and wraps the error that tells River what to do.
type failure struct {
	text  string
	cause error
}

func (f failure) Error() string { return f.text }
func (f failure) Unwrap() error { return f.cause }

// GiveUp returns an error that fails a job at once, for when no later try could succeed.
func GiveUp(reason error) error { return failure{fmt.Sprint(reason), river.JobCancel(reason)} }

// Postpone returns an error that runs a job again after wait, and uses up none of its tries.
func Postpone(wait time.Duration, reason error) error {
	return failure{fmt.Sprint(reason), river.JobSnooze(max(wait, time.Second))}
}

func isPostponement(err error) bool { return errors.Is(err, &river.JobSnoozeError{}) }

// try runs a job once, within its time limit, and logs the result.
func (q *Queue) try(ctx context.Context, job *rivertype.JobRow) error {
	log := q.log.With("kind", job.Kind, "job", job.ID, "try", job.Attempt)
	began := time.Now() // feature:metrics
	stack, err := q.kinds[job.Kind].runSafely(ctx, job.EncodedArgs)
	switch {
	case err == nil:
		q.Metrics.JobRan(job.Kind, "success", time.Since(began)) // feature:metrics
		return nil
	case errors.Is(ctx.Err(), context.Canceled):
		// River knows by this error that the app is stopping, and does not count the try.
		log.Warn("a job was interrupted", "error", err)
		return ctx.Err()
	case isPostponement(err):
		q.Metrics.JobRan(job.Kind, "postponed", time.Since(began)) // feature:metrics
		log.Info("a job was postponed", "error", err)
		if err := q.db.DemoteQueuedJob(ctx, job.ID); err != nil {
			log.Warn("a postponed job keeps its place", "error", err)
		}
	default:
		q.Metrics.JobRan(job.Kind, "error", time.Since(began)) // feature:metrics
		if stack != "" {
			log = log.With("stack", stack)
		}
		log.Error("a job failed", "error", err)
		if job.Attempt >= job.MaxAttempts-spareTries {
			err = GiveUp(err)
		}
	}
	// River stores results in batches, and PostgreSQL would refuse a whole batch for one error with a NUL in it.
	text := models.CleanLine(err.Error(), 1000)
	// River itself keeps no error for a job that is postponed.
	return errors.Join(failure{text, err}, river.MetadataSet(ctx, "last_error", text))
}

// runSafely turns a panic into an error and its stack.
func (k *kind) runSafely(ctx context.Context, args []byte) (stack string, err error) {
	defer func() {
		if value := recover(); value != nil {
			stack, err = string(debug.Stack()), fmt.Errorf("panic: %v", value)
		}
	}()
	ctx, cancel := context.WithTimeout(ctx, k.timeLimit)
	defer cancel()
	err = k.run(ctx, args)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = fmt.Errorf("the time limit of %s ran out: %w", k.timeLimit, err)
	}
	return "", err
}

// backoff is the wait after a failed try: 10 seconds, and twice as long each time, up to 6 hours.
func backoff(try int) time.Duration {
	doublings := min(max(try-1, 0), 12)
	return min(10*time.Second<<doublings, 6*time.Hour)
}
