package db

import (
	"context"
	"errors"
	"runtime"
	"sync"
)

var errLookupPanicked = errors.New("a lookup that ran together with this one panicked")

// sqliteLookups runs the quick reads of one moment together, on one connection. They share a
// transaction's file locks and one cache of pages, which are much of the cost of such a read.
type sqliteLookups struct {
	mu   sync.Mutex
	next *lookupGroup

	turn sync.Mutex // guards conn
	conn sqliteConn
}

type lookupGroup struct {
	reads []func(preparer)
	ended chan struct{}
	err   error // errLookupPanicked, until the group has run
}

// run adds read to the next group. Whoever starts a group runs it for all.
func (l *sqliteLookups) run(ctx context.Context, read func(preparer)) error {
	l.mu.Lock()
	if l.next == nil {
		l.next = &lookupGroup{ended: make(chan struct{}), err: errLookupPanicked}
	}
	g := l.next
	g.reads = append(g.reads, read)
	first := len(g.reads) == 1
	l.mu.Unlock()
	if first {
		l.lead(context.WithoutCancel(ctx), g)
	}
	<-g.ended
	return g.err
}

func (l *sqliteLookups) lead(ctx context.Context, g *lookupGroup) {
	defer close(g.ended)
	l.turn.Lock()
	defer l.turn.Unlock()
	runtime.Gosched() // a request that is ready to run may be about to join

	// Nobody joins once the transaction has begun, so each read sees all that committed before it was asked for.
	l.mu.Lock()
	l.next = nil
	l.mu.Unlock()
	// Should this fail, the next BEGIN fails too, so no later read is ever answered from an old snapshot.
	defer func() { _ = l.conn.run(ctx, `ROLLBACK`) }()
	if err := l.conn.run(ctx, `BEGIN`); err != nil {
		g.err = err
		return
	}
	for _, read := range g.reads {
		read(l.conn.prepare)
	}
	g.err = nil
}

func (l *sqliteLookups) close() error {
	l.turn.Lock()
	defer l.turn.Unlock()
	return l.conn.close()
}
