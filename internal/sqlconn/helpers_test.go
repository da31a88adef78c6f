package sqlconn

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/foyer/internal/testkit/check"
)

// scratch returns a new database with the tables that statements make. It is on PostgreSQL if TEST_DATABASE_URL is set.
func scratch(t *testing.T, statements ...string) *DB {
	t.Helper()
	var db *DB
	if os.Getenv("TEST_DATABASE_URL") != "" {
		db = scratchOnPostgres(t)
	} else {
		db = scratchFile(t)
	}
	for _, statement := range statements {
		check.Must(t, db.Exec(t.Context(), statement))
	}
	return db
}

// scratchFile returns a new SQLite database.
func scratchFile(t *testing.T) *DB {
	t.Helper()
	db, err := Connect(filepath.Join(t.TempDir(), "app.db"))
	check.Must(t, err)
	t.Cleanup(func() { check.Must(t, db.Close()) })
	return db
}

// scratchOnPostgres returns a new database with the one table that transactions need. In an app, a migration makes it.
func scratchOnPostgres(t *testing.T) *DB {
	t.Helper()
	db := instances(t, 1)[0]
	_, err := db.Pool.Exec(`CREATE TABLE write_lock (id INTEGER)`)
	check.Must(t, err)
	return db
}

// instances connects n times to a new PostgreSQL database.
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
		if _, err := server.Pool.Exec(statement); err != nil {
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

// only returns the value of a query that has one row and one column.
func only[T any](ctx context.Context, q *Queries, query string, args ...any) (*T, error) {
	values, err := List(ctx, q, Column[T], query, args...)
	if err != nil || len(values) != 1 {
		return nil, cmp.Or(err, fmt.Errorf("got %d rows, want one", len(values)))
	}
	return &values[0], nil
}

func expectProbes(t *testing.T, db *DB, want int) {
	t.Helper()
	got, err := only[int](t.Context(), &db.Queries, `SELECT COUNT(*) FROM probes`)
	check.Must(t, err)
	check.Equal(t, "probes", *got, want)
}
