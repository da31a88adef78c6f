package sqlconn

import (
	"context"
	"database/sql"
	"errors"
	"runtime"
	"strings"
)

var errWriteOutsideTx = errors.New("a write or a transaction went through DB inside a transaction or a hook; " +
	"use the tx that the function was given, or move the call into tx.AfterCommit")

// txState is the state of one run of the function that Tx was given.
type txState struct {
	*sql.Tx
	failure     error // the error that aborted the transaction, if any
	afterCommit []func()
	committed   bool
}

// Tx runs fn as if no other transaction ran, and commits if fn returns nil.
// On PostgreSQL fn may run several times, so query through tx alone, and leave other effects to tx.AfterCommit.
func (db *DB) Tx(ctx context.Context, fn func(tx *Queries) error) error {
	return db.transact(ctx, withFlush, fn)
}

// TxWithoutFlush is Tx, but its commit does not wait for the disk. The next commit that does flushes this one too.
func (db *DB) TxWithoutFlush(ctx context.Context, fn func(tx *Queries) error) error {
	return db.transact(ctx, withoutFlush, fn)
}

// flush says whether a commit waits for the disk.
type flush bool

const (
	withFlush    flush = true
	withoutFlush flush = false
)

type refusalKey struct{}

// RefuseWrites returns a context in which every write fails at once with err. Reads still work.
func RefuseWrites(ctx context.Context, err error) context.Context {
	return context.WithValue(ctx, refusalKey{}, err)
}

func (db *DB) transact(ctx context.Context, flushes flush, fn func(tx *Queries) error) error {
	if refusal, ok := ctx.Value(refusalKey{}).(error); ok {
		return refusal
	}
	caller := goroutineID()
	// A nested transaction would deadlock on SQLite. On PostgreSQL it would survive a rollback of the outer one.
	if _, inside := db.transactions.Load(caller); inside {
		return errWriteOutsideTx
	}
	transact := db.transactOnSQLite
	if db.Postgres {
		transact = db.transactOnPostgres
	}
	var current *txState
	err := transact(ctx, flushes, func(tx *txState) error {
		current = tx
		db.transactions.Store(caller, tx)
		defer db.transactions.Delete(caller)
		if err := fn(&Queries{db: db, tx: tx}); err != nil {
			return err
		}
		return db.commit(ctx, tx)
	})
	if err != nil {
		return err
	}
	current.committed = true
	for _, effect := range current.afterCommit {
		effect()
	}
	return nil
}

// InTx runs fn as part of q's transaction. If q has none, fn gets one of its own.
func (q *Queries) InTx(ctx context.Context, fn func(tx *Queries) error) error {
	if q.tx == nil {
		return q.db.Tx(ctx, fn)
	}
	return fn(q)
}

func (db *DB) commit(ctx context.Context, tx *txState) error {
	if tx.failure != nil {
		return tx.failure
	}
	err := tx.Commit()
	if errors.Is(err, sql.ErrTxDone) && ctx.Err() != nil {
		return db.explain(ctx.Err(), "") // The commit was never sent.
	}
	return db.explain(err, "COMMIT")
}

// AfterCommit runs fn once the transaction has committed, and never if it fails.
// Outside a transaction there is nothing to wait for, so it runs fn at once.
func (q *Queries) AfterCommit(fn func()) {
	tx := q.tx
	if tx == nil {
		enclosing, _ := q.db.transactions.Load(goroutineID())
		tx, _ = enclosing.(*txState)
	}
	if tx == nil || tx.committed {
		fn()
		return
	}
	tx.afterCommit = append(tx.afterCommit, fn)
}

// goroutineID distinguishes a caller inside a transaction from one that is waiting for it. A context cannot,
// because both may hold the same one. Go gives the id only at the top of a stack trace: "goroutine 12 [running]".
func goroutineID() string {
	trace := make([]byte, 40)
	length := runtime.Stack(trace, false)
	return strings.Fields(string(trace[:length]))[1]
}
