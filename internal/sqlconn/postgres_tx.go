package sqlconn

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"math/rand/v2"
	"strings"
	"time"
)

// The longest pause before another try doubles each time, so all pauses add up to five seconds at most.
const (
	maxTries   = 10
	firstPause = 10 * time.Millisecond
)

// beginOnPostgres starts each transaction. One that freezes, or waits for another's rows, must not keep its place for
// long. Older releases retry under an exclusive lock on write_lock, which the shared one respects during a deploy.
const beginOnPostgres = `
	SET LOCAL idle_in_transaction_session_timeout = '30s';
	SET LOCAL lock_timeout = '1s';
	LOCK TABLE write_lock IN ROW SHARE MODE;`

// transactOnPostgres gives the isolation that SQLite's single writer gives. Transactions run side by side,
// serializably, and one that collides with another runs again.
func (db *DB) transactOnPostgres(ctx context.Context, flushes flush, run func(*txState) error) error {
	ctx, cancel := db.bound(ctx)
	defer cancel()
	var brokeKeyBefore bool
	for try := 1; ; try++ {
		failure, err := db.tryOnPostgres(ctx, flushes, run)
		switch {
		case errors.Is(failure, sql.ErrTxDone) && ctx.Err() != nil: // Its time ran out between two statements.
			return db.explain(ctx.Err(), "")
		// Another transaction may have just taken or removed the key. The second run sees that, so its error stands.
		case (brokeUniqueKey(failure) || brokeForeignKey(failure)) && !brokeKeyBefore:
			brokeKeyBefore = true
		case !collided(failure):
			return err
		case try >= maxTries:
			return errBusy.Because(failure)
		default:
			// A random pause keeps the same transactions from colliding again.
			select {
			case <-time.After(rand.N(firstPause << (try - 1))):
			case <-ctx.Done():
				return db.explain(ctx.Err(), "BEGIN")
			}
		}
	}
}

// tryOnPostgres also returns the database's own error, which run may have replaced with another.
func (db *DB) tryOnPostgres(ctx context.Context, flushes flush, run func(*txState) error) (failure, err error) {
	select {
	case db.writerSlots <- struct{}{}:
		defer func() { <-db.writerSlots }()
	case <-ctx.Done():
		return nil, db.explain(ctx.Err(), "BEGIN")
	}
	begun, err := db.Writer.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelSerializable})
	if err != nil {
		return err, db.explain(err, "BEGIN")
	}
	defer begun.Rollback()
	settings := beginOnPostgres
	if flushes == withoutFlush || db.unflushed {
		settings += `SET LOCAL synchronous_commit = off;`
	}
	if _, err := begun.ExecContext(ctx, settings); err != nil {
		return err, db.explain(err, "BEGIN")
	}
	tx := &txState{Tx: begun}
	err = run(tx)
	return cmp.Or(tx.failure, err), err
}

// collided reports a serialization failure, a deadlock, or too long a wait for another transaction's lock.
func collided(err error) bool {
	code := postgresCode(err)
	return strings.HasPrefix(code, classRollback) || code == lockTimedOut
}
