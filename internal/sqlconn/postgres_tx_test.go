package sqlconn

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

const collide = `DO 'BEGIN RAISE serialization_failure; END'`

func TestATransactionThatRunsAgainHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	db, ctx := scratchOnPostgres(t), t.Context()
	check.Must(t, db.Exec(ctx, createProbes))
	var runs, othersRuns int
	collideOnce := func(tx *Queries) error {
		if othersRuns++; othersRuns == 1 {
			return tx.Exec(ctx, collide)
		}
		return tx.Exec(ctx, insertProbe, "another's")
	}
	check.Must(t, db.Tx(ctx, func(tx *Queries) error {
		if runs++; runs < 3 {
			return tx.Exec(ctx, collide)
		}
		written := make(chan error)
		go func() { written <- db.Tx(ctx, collideOnce) }()
		return <-written
	}))
	check.Equal(t, "runs of the first", runs, 3)
	expectProbes(t, db, 1)
}

func TestTheTriesOfATransactionAreLimited(t *testing.T) {
	t.Parallel()
	db, ctx := scratchOnPostgres(t), t.Context()
	check.Must(t, db.Exec(ctx, createProbes))
	for _, fault := range []struct {
		statement string
		runs      int
		err       error
	}{
		{collide, maxTries, errBusy},
		{`INSERT INTO probes (id) VALUES ('a'), ('a')`, 2, models.ErrDuplicate},
		{`DO 'BEGIN RAISE disk_full; END'`, 1, errBusy},
		{`DO 'BEGIN RAISE read_only_sql_transaction; END'`, 1, errBusy},
	} {
		runs := 0
		err := db.Tx(ctx, func(tx *Queries) error {
			runs++
			return tx.Exec(ctx, fault.statement)
		})
		if runs != fault.runs || !errors.Is(err, fault.err) {
			t.Errorf("%s ran %d times, and gave %v", fault.statement, runs, err)
		}
	}
}

func TestWritersThatWaitForARowLeaveRoomForOthers(t *testing.T) {
	t.Parallel()
	db, ctx := scratchOnPostgres(t), t.Context()
	db.LimitConnections(4) // Two transactions run at a time.
	check.Must(t, db.Exec(ctx, createProbes))
	check.Must(t, db.Exec(ctx, insertProbe, "held"))
	var waiter sync.WaitGroup
	check.Must(t, db.Tx(ctx, func(tx *Queries) error {
		check.Must(t, tx.Exec(ctx, `DELETE FROM probes`))
		waits, written := make(chan bool, maxTries), make(chan error)
		waiter.Go(func() {
			err := db.Tx(ctx, func(tx *Queries) error {
				waits <- true
				return tx.Exec(ctx, `DELETE FROM probes WHERE id = 'held'`)
			})
			if err != nil {
				t.Error(err)
			}
		})
		<-waits
		go func() {
			_, err := List(ctx, &db.Queries, Column[int], `INSERT INTO write_lock (id) VALUES (1) RETURNING id`)
			written <- err
		}()
		return <-written
	}))
	waiter.Wait()
}

func TestATransactionHoldsTheLockThatOlderReleasesRespect(t *testing.T) {
	t.Parallel()
	db, ctx := scratchOnPostgres(t), t.Context()
	check.Must(t, db.Tx(ctx, func(tx *Queries) error {
		mode, err := only[string](ctx, tx, `
			SELECT mode FROM pg_locks WHERE relation = 'write_lock'::regclass AND pid = pg_backend_pid()`)
		check.Equal(t, "the lock", models.OrZero(mode), "RowShareLock")
		return err
	}))
}

func TestATransactionThatRunsOutOfTimeIsUnavailable(t *testing.T) {
	t.Parallel()
	db := scratchOnPostgres(t)
	briefly, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	err := db.Tx(briefly, func(tx *Queries) error {
		for {
			if err := tx.Exec(t.Context(), `SELECT 1`); err != nil {
				return err
			}
			time.Sleep(10 * time.Millisecond)
		}
	})
	if !errors.Is(err, errDown) {
		t.Errorf("got %v", err)
	}
}

func TestACommitThatIsCutOffIsNotCalledAFailure(t *testing.T) {
	t.Parallel()
	db, ctx := scratchOnPostgres(t), t.Context()
	err := db.Tx(ctx, func(tx *Queries) error {
		process, err := only[int](ctx, tx, `SELECT pg_backend_pid()`)
		check.Must(t, err)
		_, err = db.Pool.ExecContext(ctx, `SELECT pg_terminate_backend($1, 10000)`, *process)
		return err
	})
	if !errors.Is(err, ErrCommitUnknown) {
		t.Errorf("got %v", err)
	}
}
