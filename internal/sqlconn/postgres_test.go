package sqlconn

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestInstancesTakeTurnsToMigrate(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var inside atomic.Int32
	var started sync.WaitGroup
	for _, db := range instances(t, 6) {
		migrate := func() error {
			if inside.Add(1) > 1 {
				t.Error("two instances migrate at once")
			}
			defer inside.Add(-1)
			if _, err := db.Pool.ExecContext(ctx, `CREATE TABLE IF NOT EXISTS own (n INTEGER)`); err != nil {
				return err
			}
			// This waits for every older snapshot, so it never ends if the lock keeps one.
			_, err := db.Pool.ExecContext(ctx, `CREATE INDEX CONCURRENTLY ON own (n)`)
			return err
		}
		started.Go(func() {
			if err := db.aloneOnPostgres(ctx, migrate); err != nil {
				t.Error(err)
			}
		})
	}
	started.Wait()
}

func TestTransactionsOnFrozenConnectionsTimeOut(t *testing.T) {
	t.Parallel()
	db, ctx := scratchOnPostgres(t), t.Context()
	err := db.Tx(ctx, func(tx *Queries) error {
		timeout, err := only[string](ctx, tx, `SHOW idle_in_transaction_session_timeout`)
		if err == nil && *timeout != "30s" {
			t.Errorf("the timeout is %s", *timeout)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
