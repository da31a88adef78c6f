// Package queue runs background jobs on River. The jobs themselves are in jobs/, and docs/jobs.md is the manual.
//
// Start with Add in this file. register.go says what kinds there are, schedule.go adds jobs by the clock, and
// work.go runs them. due.go runs them one at a time, for tests.
package queue

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"example.com/foyer/db"
	"example.com/foyer/internal/metrics"
	"example.com/foyer/models"
)

// Args is a struct that holds a job's arguments. It is stored as JSON, under the name that Kind returns.
type Args interface{ Kind() string }

// Queue runs each job at least once. Any number of instances may share its database.
type Queue struct {
	Metrics *metrics.Metrics // may be nil // feature:metrics

	db        *db.DB
	log       *slog.Logger
	now       func() time.Time
	client    *river.Client[*sql.Tx] // adds and changes jobs; Work makes another that runs them
	kinds     map[string]*kind
	schedules []*schedule
}

// New returns a queue that knows no jobs yet.
func New(database *db.DB, log *slog.Logger, now func() time.Time) (*Queue, error) {
	config := &river.Config{Logger: riverLog(log), Test: river.TestConfig{Time: clock(now)}}
	client, err := river.NewClient(database.RiverDriver(), config)
	if err != nil {
		return nil, err
	}
	return &Queue{db: database, log: log, now: now, client: client, kinds: map[string]*kind{}}, nil
}

// Add queues a job in the transaction of the change that causes it. If that is rolled back, the job never runs.
func (q *Queue) Add(ctx context.Context, tx *db.Queries, args Args) error {
	return q.AddAt(ctx, tx, args, time.Time{})
}

// AddAt is Add for a job that waits until due.
func (q *Queue) AddAt(ctx context.Context, tx *db.Queries, args Args, due time.Time) error {
	if tx == nil {
		return errors.New("a job needs the tx of s.DB.Tx, or &s.DB.Queries outside a transaction")
	}
	k, err := q.kindOf(args)
	if err != nil {
		return err
	}
	if err := checkStorable(args, due); err != nil {
		return err
	}
	options := &river.InsertOpts{Queue: k.lane, MaxAttempts: k.tries + spareTries}
	if due.After(q.now()) {
		options.ScheduledAt = due
	}
	if k.unique {
		options.UniqueOpts = river.UniqueOpts{ByArgs: true, ByState: []rivertype.JobState{
			rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRetryable,
			rivertype.JobStateRunning, rivertype.JobStateScheduled,
		}}
	}
	return tx.WithRiver(ctx, func(ctx context.Context, tx *sql.Tx) error {
		_, err := q.client.InsertTx(ctx, tx, args, options)
		return err
	})
}

// kindOf compares the type as well as the name, to catch a type that was copied and still has the original's Kind.
func (q *Queue) kindOf(args Args) (*kind, error) {
	if args != nil {
		if k := q.kinds[args.Kind()]; k != nil && k.args == reflect.Indirect(reflect.ValueOf(args)).Type() {
			return k, nil
		}
	}
	return nil, fmt.Errorf("no job takes a %T; list its function with queue.Job in jobs/jobs.go", args)
}

// checkStorable refuses what either database cannot store, so that both behave alike.
func checkStorable(args Args, due time.Time) error {
	if due.UTC().Year() > 9999 {
		return models.Errorf(models.Invalid, "That time is too far ahead.")
	}
	encoded, err := json.Marshal(args)
	if err != nil {
		return fmt.Errorf("the arguments of a job must fit in JSON: %w", err)
	}
	// Drop escaped backslashes first, so that the plain text \u0000 is not taken for a NUL.
	escapes := bytes.ReplaceAll(encoded, []byte(`\\`), nil)
	if bytes.Contains(escapes, []byte(`\u0000`)) {
		cause := errors.New("the arguments of a job cannot hold NUL; tidy text with models.CleanLine")
		return models.Errorf(models.Invalid, "That text has characters that cannot be saved.").Because(cause)
	}
	return nil
}

// clock makes River stamp new jobs by the app's clock, which a test may have moved.
type clock func() time.Time

func (c clock) Now() time.Time       { return c() }
func (c clock) NowOrNil() *time.Time { return new(c().UTC()) }

// riverLog leaves out River's routine lines.
func riverLog(log *slog.Logger) *slog.Logger { return slog.New(warningsOnly{log.Handler()}) }

type warningsOnly struct{ slog.Handler }

func (warningsOnly) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelWarn }
