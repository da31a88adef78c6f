package sqlconn

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// instances connects n times to a new PostgreSQL database. The test kit would be an import cycle here.
func instances(t *testing.T, n int) (all []*DB) {
	t.Helper()
	address, err := url.Parse(os.Getenv("TEST_DATABASE_URL"))
	if err != nil || !IsPostgres(address.String()) {
		t.Skip("skipped: TEST_DATABASE_URL names no PostgreSQL server")
	}
	connect := func() *DB {
		db, err := Connect(address.String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = db.Close() })
		return db
	}
	server := connect()
	run := func(statement string) {
		if _, err := server.pool.Exec(statement); err != nil {
			t.Fatal(err)
		}
	}
	address.Path = "test_" + strings.ToLower(rand.Text())
	run(`CREATE DATABASE ` + address.Path)
	t.Cleanup(func() { run(`DROP DATABASE ` + address.Path + ` WITH (FORCE)`) })
	for range n {
		all = append(all, connect())
	}
	return all
}

func TestInstancesTakeTurnsToMigrate(t *testing.T) {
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
			if _, err := db.pool.ExecContext(ctx, `CREATE TABLE IF NOT EXISTS own (n INTEGER)`); err != nil {
				return err
			}
			// This waits for every older snapshot, so it never ends if the lock keeps one.
			_, err := db.pool.ExecContext(ctx, `CREATE INDEX CONCURRENTLY ON own (n)`)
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
	db, ctx := instances(t, 1)[0], t.Context()
	if err := db.Migrate(ctx); err != nil {
		t.Fatal(err)
	}
	err := db.Tx(ctx, func(tx *Queries) error {
		timeout, err := get(ctx, tx, column[string], `SHOW idle_in_transaction_session_timeout`)
		if err == nil && *timeout != "30s" {
			t.Errorf("the timeout is %s", *timeout)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
