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

// takeTurn makes transactions that have collided run one at a time, since in a crowd a pause is not enough.
// This lock conflicts with itself, but not with the shared one, so other transactions go on.
const takeTurn = `LOCK TABLE write_lock IN SHARE UPDATE EXCLUSIVE MODE;`

// transactOnPostgres gives the isolation that SQLite's single writer gives. Transactions run side by side,
// serializably, and one that collides with another runs again.
func (db *DB) transactOnPostgres(ctx context.Context, flushes flush, run func(*txState) error) error {
	ctx, cancel := db.bound(ctx)
	defer cancel()
	usual := beginOnPostgres
	if flushes == withoutFlush || db.unflushed {
		usual += `SET LOCAL synchronous_commit = off;`
	}
	begin, brokeKeyBefore := usual, false
	for try := 1; ; try++ {
		failure, err := db.tryOnPostgres(ctx, begin, run)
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
			begin = usual + takeTurn
			// A long transaction has the turn or the rows, and it must not hold up those that need neither.
			if postgresCode(failure) == lockTimedOut {
				begin = usual
			}
		}
	}
}

// tryOnPostgres also returns the database's own error, which run may have replaced with another.
func (db *DB) tryOnPostgres(ctx context.Context, begin string, run func(*txState) error) (failure, err error) {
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
	if _, err := begun.ExecContext(ctx, begin); err != nil {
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
