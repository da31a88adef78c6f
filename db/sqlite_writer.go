package db

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"time"
)

const maxGroupSize = 32

// sqliteWriter runs transactions one at a time, on one connection. Those that queue up share a
// commit, whose flush to disk is most of a write's cost. Each has a savepoint, so it fails
// alone, and none returns before the commit is on disk.
type sqliteWriter struct {
	waiting atomic.Int32

	turn     chan struct{} // holding its one slot guards the rest
	conn     sqliteConn
	open     *group
	lastSize int
}

// group is the transactions that share a commit.
type group struct {
	size  int
	ended chan struct{}
	err   error
}

func (w *sqliteWriter) transact(ctx context.Context, fn func(preparer) error) error {
	joined, err := w.join(context.WithoutCancel(ctx), fn)
	if joined == nil {
		return err
	}
	<-joined.ended
	return cmp.Or(joined.err, err)
}

func (w *sqliteWriter) join(ctx context.Context, fn func(preparer) error) (g *group, err error) {
	if err := w.awaitTurn(); err != nil {
		return nil, err
	}
	defer func() { <-w.turn }()
	if w.open == nil {
		// While others write too, a short wait gathers more of them into one commit.
		if w.lastSize > 1 && w.lastSize < maxGroupSize {
			time.Sleep(time.Millisecond)
		}
		if err := w.conn.run(ctx, `BEGIN IMMEDIATE`); err != nil {
			return nil, err
		}
		w.open = &group{ended: make(chan struct{})}
	}
	g, succeeded := w.open, false
	// Deferred, so that a panic in fn leaves nobody waiting.
	defer func() { w.leave(ctx, g, succeeded) }()
	if g.err = w.conn.run(ctx, `SAVEPOINT one`); g.err == nil {
		err = fn(w.conn.prepare)
		succeeded = err == nil
	}
	return g, err
}

func (w *sqliteWriter) awaitTurn() error {
	w.waiting.Add(1)
	defer w.waiting.Add(-1)
	select {
	case w.turn <- struct{}{}:
		return nil
	case <-time.After(30 * time.Second):
		// The open group may be counting on this one to commit it, so an empty one takes its place.
		go func() { _ = w.transact(context.Background(), func(preparer) error { return nil }) }()
		return errors.New("a transaction has held the database for 30 seconds; does it write through DB, where it should use tx?")
	}
}

// leave ends one transaction. The last of a group commits for all.
func (w *sqliteWriter) leave(ctx context.Context, g *group, succeeded bool) {
	if !succeeded {
		g.err = cmp.Or(g.err, w.conn.run(ctx, `ROLLBACK TO one`))
	}
	g.err = cmp.Or(g.err, w.conn.run(ctx, `RELEASE one`))
	if w.waiting.Load() == 0 {
		runtime.Gosched() // a request that is ready to run may be about to join
	}
	if g.size++; g.err == nil && g.size < maxGroupSize && w.waiting.Load() > 0 {
		return
	}
	w.end(ctx)
}

func (w *sqliteWriter) end(ctx context.Context) {
	g := w.open
	if g.err == nil {
		g.err = w.conn.run(ctx, `COMMIT`)
	}
	if g.err != nil {
		g.err = errors.Join(g.err, w.conn.run(ctx, `ROLLBACK`))
	}
	w.open, w.lastSize = nil, g.size
	close(g.ended)
}

func (w *sqliteWriter) close() error {
	if err := w.awaitTurn(); err != nil {
		return err
	}
	defer func() { <-w.turn }()
	if w.open != nil {
		w.end(context.Background())
	}
	return w.conn.close()
}
