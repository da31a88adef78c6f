package db

import (
	"crypto/rand"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// scratch returns a new database with the starter's tables and those that statements make.
// It is on PostgreSQL if TEST_DATABASE_URL is set.
func scratch(t *testing.T, statements ...string) *DB {
	t.Helper()
	db, err := Connect(emptyDatabase(t))
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	must(t, db.SkipFlushes(t.Context()))
	must(t, db.Migrate(t.Context()))
	for _, statement := range statements {
		must(t, db.exec(t.Context(), statement))
	}
	return db
}

// emptyDatabase is testkit.NewDatabase, which would be an import cycle here.
func emptyDatabase(t *testing.T) string {
	t.Helper()
	address, err := url.Parse(os.Getenv("TEST_DATABASE_URL"))
	must(t, err)
	if address.String() == "" {
		return filepath.Join(t.TempDir(), "app.db")
	}
	server, err := Connect(address.String())
	must(t, err)
	address.Path = "test_" + strings.ToLower(rand.Text())
	_, err = server.engine.Pool.Exec(`CREATE DATABASE ` + address.Path)
	must(t, err)
	t.Cleanup(func() {
		_, err := server.engine.Pool.Exec(`DROP DATABASE ` + address.Path + ` WITH (FORCE)`)
		must(t, errors.Join(err, server.Close()))
	})
	return address.String()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectOneRow(t *testing.T, db *DB, from string) {
	t.Helper()
	got, err := db.count(t.Context(), `SELECT COUNT(*) FROM `+from)
	if err != nil || got != 1 {
		t.Errorf("%s has %d rows, want one: %v", from, got, err)
	}
}
