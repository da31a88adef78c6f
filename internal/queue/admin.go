package queue

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"

	"github.com/riverqueue/river/rivertype"

	"example.com/foyer/db"
	"example.com/foyer/models"
)

var (
	errOver     = models.Errorf(models.Conflict, "That job has finished or was cancelled in the meantime.")
	errRunning  = models.Errorf(models.Conflict, "That job is running now. Wait until it ends.")
	errForGood  = models.Errorf(models.Conflict, "That job has failed for good, so it cannot be retried.")
	errHasEqual = models.Errorf(models.Conflict, "An equal job is waiting or running already.")
)

// jobNotes is what the queue keeps in a job's metadata.
type jobNotes struct {
	LastError string `json:"last_error"`
	Snoozes   int    `json:"snoozes"` // River's count of postponements
}

// List returns a page of the jobs in a state, newest first. The empty state gives all that have not succeeded.
func (q *Queue) List(
	ctx context.Context, state models.QueueState, cursor string,
) (models.Batch[models.QueuedJob], error) {
	rows, err := q.db.RiverJobs(ctx, state, cursor)
	page := models.Batch[models.QueuedJob]{Next: rows.Next}
	for _, row := range rows.Items {
		page.Items = append(page.Items, q.describe(ctx, row))
	}
	return page, err
}

func (q *Queue) describe(ctx context.Context, row *rivertype.JobRow) models.QueuedJob {
	job := models.QueuedJob{
		ID: row.ID, Kind: row.Kind, Args: models.CleanLine(string(row.EncodedArgs), 300), Tries: row.Attempt,
		State: models.QueueWaiting, Time: row.ScheduledAt, CanRetry: !q.failedForGood(row),
	}
	if row.FinalizedAt != nil {
		job.State, job.Time = models.QueueFailed, *row.FinalizedAt
	} else if row.State == rivertype.JobStateRunning {
		job.State, job.Time, job.CanRetry = models.QueueRunning, *row.AttemptedAt, false
	}
	var notes jobNotes
	if json.Unmarshal(row.Metadata, &notes) == nil && notes.LastError != "" {
		job.Error = notes.LastError
	} else if len(row.Errors) > 0 {
		job.Error = row.Errors[len(row.Errors)-1].Error // River writes this if the job's process was killed
	}
	job.Postponements = notes.Snoozes
	if k := q.kinds[row.Kind]; k != nil && k.summary != nil {
		job.Summary = k.summary(ctx, row.EncodedArgs)
	}
	return job
}

func (q *Queue) failedForGood(job *rivertype.JobRow) bool {
	k := q.kinds[job.Kind]
	return k != nil && k.failsForGood && job.FinalizedAt != nil
}

// Retry makes a waiting or failed job due now. One that has used up its tries gets one more.
func (q *Queue) Retry(ctx context.Context, id int64) error {
	err := q.db.WithRiver(ctx, func(ctx context.Context, tx *sql.Tx) error {
		job, err := q.waitingOrFailed(ctx, tx, id)
		if err != nil {
			return err
		}
		if q.failedForGood(job) {
			return errForGood
		}
		_, err = q.client.JobRetryTx(ctx, tx, id)
		return err
	})
	if errors.Is(err, models.ErrDuplicate) {
		return errHasEqual
	}
	return err
}

// Cancel deletes a waiting or failed job.
func (q *Queue) Cancel(ctx context.Context, id int64) error {
	return q.db.Tx(ctx, func(tx *db.Queries) error {
		var job *rivertype.JobRow
		err := tx.WithRiver(ctx, func(ctx context.Context, tx *sql.Tx) (err error) {
			if job, err = q.waitingOrFailed(ctx, tx, id); err == nil {
				_, err = q.client.JobDeleteTx(ctx, tx, id)
			}
			return err
		})
		if err != nil {
			return err
		}
		if k := q.kinds[job.Kind]; k != nil && k.cleanUp != nil {
			return k.cleanUp(ctx, tx, job.EncodedArgs)
		}
		return nil
	})
}

// waitingOrFailed refuses a job in any other state, since the page on which an admin chose it may be out of date.
func (q *Queue) waitingOrFailed(ctx context.Context, tx *sql.Tx, id int64) (*rivertype.JobRow, error) {
	job, err := q.client.JobGetTx(ctx, tx, id)
	switch {
	case errors.Is(err, rivertype.ErrNotFound):
		return nil, errOver
	case err != nil:
		return nil, err
	case job.State == rivertype.JobStateCompleted:
		return nil, errOver
	case job.State == rivertype.JobStateRunning:
		return nil, errRunning
	}
	return job, nil
}
