package db

import (
	"context"
	"database/sql"
	"math"
	"strconv"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/rivertype"

	"example.com/foyer/internal/riverdb"
	"example.com/foyer/models"
)

// RiverDriver lets River use the app's own connections. On SQLite it takes turns with transactions at the one writer.
func (db *DB) RiverDriver() riverdriver.Driver[*sql.Tx] {
	return riverdb.Driver(db.engine.Writer, db.postgres)
}

// WithRiver runs River's statements as part of q's transaction, or else in one of their own.
func (q *Queries) WithRiver(ctx context.Context, fn func(context.Context, *sql.Tx) error) error {
	return q.InTx(ctx, func(tx *Queries) error { return tx.conn.RunRaw(ctx, fn) })
}

// riverStates returns, as a list for SQL, River's names for a state. The empty state stands for all.
func riverStates(state models.QueueState) string {
	switch state {
	case models.QueueWaiting:
		return `('available', 'scheduled', 'retryable')`
	case models.QueueRunning:
		return `('running')`
	case models.QueueFailed:
		return `('discarded', 'cancelled')`
	}
	return `('available', 'scheduled', 'retryable', 'running', 'discarded', 'cancelled')`
}

// RiverJobs returns a page of the jobs in a state, newest first. The empty state gives all that have not succeeded.
func (db *DB) RiverJobs(
	ctx context.Context, state models.QueueState, cursor string,
) (page models.Batch[*rivertype.JobRow], err error) {
	bound, err := strconv.ParseInt(cursor, 10, 64)
	if err != nil {
		bound = math.MaxInt64
	}
	// The two databases store a job's columns differently, so River reads them.
	reader, err := river.NewClient(riverdb.Driver(db.engine.Pool, db.postgres), &river.Config{})
	if err != nil {
		return page, err
	}
	params := river.NewJobListParams().
		Where(`id < @bound AND state IN `+riverStates(state), river.NamedArgs{"bound": bound}).
		OrderBy(river.JobListOrderByID, river.SortOrderDesc).
		First(pageSize + 1)
	err = db.conn.RunRaw(ctx, func(ctx context.Context, _ *sql.Tx) error {
		found, err := reader.JobList(ctx, params)
		if err == nil {
			page = batch(found.Jobs, func(job *rivertype.JobRow) string { return strconv.FormatInt(job.ID, 10) })
		}
		return err
	})
	return page, err
}

// DemoteQueuedJob lowers a job's priority, so that jobs that have not been tried run first.
// Jobs start at 1, and mail that is not urgent at 3, so an urgent mail stays ahead of that.
func (q *Queries) DemoteQueuedJob(ctx context.Context, id int64) error {
	return q.exec(ctx, `UPDATE river_job SET priority = priority + 1 WHERE id = $1 AND priority IN (1, 3)`, id)
}

// MoveQueuedJobs puts all jobs of a kind in a lane.
func (q *Queries) MoveQueuedJobs(ctx context.Context, kind, lane string) error {
	return q.exec(ctx, `UPDATE river_job SET queue = $2 WHERE kind = $1 AND queue <> $2`, kind, lane)
}

// ReleaseQueuedJobs lets a worker fetch the waiting jobs of a lane as soon as they are due.
// Otherwise they wait for River's scheduler, which runs every five seconds and only in the leading process.
func (q *Queries) ReleaseQueuedJobs(ctx context.Context, lane string) error {
	return q.exec(ctx, `
		UPDATE river_job SET state = 'available' WHERE queue = $1 AND state IN ('scheduled', 'retryable')`, lane)
}

// FindScheduledRun returns when a schedule is next due.
func (q *Queries) FindScheduledRun(ctx context.Context, name string) (*time.Time, error) {
	return find(ctx, q, column[time.Time], `SELECT due_at FROM queue_schedules WHERE name = $1`, name)
}

// SaveScheduledRun records when a schedule is next due.
func (q *Queries) SaveScheduledRun(ctx context.Context, name string, due time.Time) error {
	return q.exec(ctx, `
		INSERT INTO queue_schedules (name, due_at) VALUES ($1, $2)
		ON CONFLICT (name) DO UPDATE SET due_at = excluded.due_at`, name, due)
}
