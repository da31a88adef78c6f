package db

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"time"
)

const maxGroupSize = 64

var (
	errHeld    = errors.New("a transaction has held the database for 30 seconds; does it write through DB, where it should use tx?")
	errAborted = errors.New("a transaction that ran together with this one ended its goroutine")
)

// sqliteQueue runs jobs one at a time, on one connection. Those that queue up share a transaction,
// whose locks and flush to disk are most of a job's cost. None returns before that has committed.
type sqliteQueue struct {
	writes bool

	mu   sync.Mutex
	next *group // the one to join

	turn     chan struct{} // holding its one slot guards the rest
	conn     sqliteConn
	lastSize int
}

type group struct {
	jobs  []*job
	ended chan struct{}
	err   error
}

type job struct {
	fn       func(preparer) error
	err      error
	panicked any
}

func newSQLiteQueue(conn sqliteConn, writes bool) *sqliteQueue {
	return &sqliteQueue{writes: writes, turn: make(chan struct{}, 1), conn: conn}
}

func (q *sqliteQueue) transact(ctx context.Context, fn func(preparer) error) error {
	j := &job{fn: fn}
	g, first := q.join(j)
	if first {
		q.lead(context.WithoutCancel(ctx), g)
	}
	<-g.ended
	if j.panicked != nil {
		panic(j.panicked)
	}
	return cmp.Or(g.err, j.err)
}

func (q *sqliteQueue) join(j *job) (g *group, first bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if first = q.next == nil || len(q.next.jobs) == maxGroupSize; first {
		q.next = &group{ended: make(chan struct{}), err: errAborted}
	}
	q.next.jobs = append(q.next.jobs, j)
	return q.next, first
}

// lead runs a whole group, in the goroutine of its first job.
func (q *sqliteQueue) lead(ctx context.Context, g *group) {
	defer close(g.ended)
	if err := q.awaitTurn(); err != nil {
		q.seal(g)
		g.err = err
		return
	}
	defer func() { <-q.turn }()
	// Requests that are ready to run may be about to join. While others write too, they are worth a short wait.
	if q.writes && q.lastSize > 1 && q.lastSize < maxGroupSize {
		time.Sleep(2 * time.Millisecond)
	} else {
		runtime.Gosched()
	}
	// Nobody joins once the transaction has begun, so each job sees all that committed before it came.
	q.seal(g)
	q.lastSize = len(g.jobs)
	g.err = q.run(ctx, g.jobs)
}

func (q *sqliteQueue) awaitTurn() error {
	select {
	case q.turn <- struct{}{}:
		return nil
	case <-time.After(30 * time.Second):
		return errHeld
	}
}

func (q *sqliteQueue) seal(g *group) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.next == g {
		q.next = nil
	}
}

func (q *sqliteQueue) run(ctx context.Context, jobs []*job) error {
	begin, committed := `BEGIN`, false
	if q.writes {
		begin = `BEGIN IMMEDIATE`
	}
	defer func() {
		if !committed {
			_ = q.conn.run(ctx, `ROLLBACK`) // SQLite may have done so already
		}
	}()
	if err := q.conn.run(ctx, begin); err != nil {
		return err
	}
	for _, j := range jobs {
		if !q.writes {
			j.call(q.conn.prepare)
		} else if err := q.write(ctx, j); err != nil {
			return err
		}
	}
	err := q.conn.run(ctx, `COMMIT`)
	committed = err == nil
	return err
}

// write gives j a savepoint, so that it fails alone.
func (q *sqliteQueue) write(ctx context.Context, j *job) error {
	if err := q.conn.run(ctx, `SAVEPOINT one`); err != nil {
		return err
	}
	if j.call(q.conn.prepare); j.err != nil || j.panicked != nil {
		if err := q.conn.run(ctx, `ROLLBACK TO one`); err != nil {
			// The whole group gets this, and must not take j's refusal for its own.
			return fmt.Errorf("%w, after: %s", err, fmt.Sprint(j.err))
		}
	}
	return q.conn.run(ctx, `RELEASE one`)
}

// call keeps a panic for the job's own goroutine.
func (j *job) call(prepare preparer) {
	defer func() {
		j.panicked = recover()
		// A nil pointer or the like cannot be found without the stack that it happened on.
		if bug, ok := j.panicked.(runtime.Error); ok {
			j.panicked = fmt.Errorf("%w\n%s", bug, debug.Stack())
		}
	}()
	j.err = j.fn(prepare)
}

func (q *sqliteQueue) close() error {
	if err := q.awaitTurn(); err != nil {
		return err
	}
	defer func() { <-q.turn }()
	return q.conn.close()
}
