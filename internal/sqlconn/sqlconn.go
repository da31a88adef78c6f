// Package sqlconn connects to SQLite or PostgreSQL, and runs statements and transactions the same way on both.
// Apps reach it through db.DB and the query helpers in db/query.go.
package sqlconn

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"example.com/foyer/internal/turns"
)

// DB holds the connections to one database. Its own Queries run outside any transaction.
type DB struct {
	Queries
	Postgres bool
	Pool     *sql.DB // for reads outside a transaction
	Writer   *sql.DB // for transactions: one connection on SQLite, and the pool itself on PostgreSQL

	url          string
	transactions sync.Map      // the *txState that each goroutine is in, by its id
	writerSlots  chan struct{} // on PostgreSQL, limits the transactions so that readers still get connections
	warnings     *slog.Logger  // nil unless WarnOfUnportableSQL was called
	unflushed    bool          // whether SkipFlushes was called

	slowReadSlots  func() chan struct{} // limits the slow reads, so that quick ones still get connections
	slowReadOwners turns.ByKey
}

// Connect opens a postgres:// URL or a SQLite file, which it creates if need be.
func Connect(url string) (*DB, error) {
	db := &DB{url: url, Postgres: IsPostgres(url)}
	db.Queries = Queries{db: db}
	db.slowReadSlots = sync.OnceValue(db.newSlowReadSlots)
	open := db.openSQLite
	if db.Postgres {
		open = db.openPostgres
	}
	if err := open(); err != nil {
		return nil, fmt.Errorf("database: %w", err)
	}
	return db, nil
}

// IsPostgres tells a PostgreSQL URL from the path of a SQLite file.
func IsPostgres(url string) bool {
	return strings.HasPrefix(url, "postgres://") || strings.HasPrefix(url, "postgresql://")
}

// WarnOfUnportableSQL logs each query that would fail on PostgreSQL for its ? placeholders. Call it before sharing db.
func (db *DB) WarnOfUnportableSQL(log *slog.Logger) { db.warnings = log }

// SkipFlushes stops commits from waiting for the disk, so a power cut may lose them or damage the database.
// It is for tests, and no setting turns it on. Call it before sharing db.
func (db *DB) SkipFlushes(ctx context.Context) error {
	db.unflushed = true
	if db.Postgres {
		return nil
	}
	// The writer has one connection. If that is ever replaced, the new one flushes again.
	_, err := db.Writer.ExecContext(ctx, `PRAGMA synchronous = OFF`)
	return err
}

// bound adds a deadline on PostgreSQL, where a server that has vanished would leave the caller waiting for ever.
func (db *DB) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if db.Postgres {
		return context.WithTimeout(ctx, 20*time.Second)
	}
	return ctx, func() {}
}

// Close releases the database.
func (db *DB) Close() error { return errors.Join(db.Pool.Close(), db.Writer.Close()) }

// Tables returns the names of all tables.
func (db *DB) Tables(ctx context.Context) ([]string, error) {
	if db.Postgres {
		return List(ctx, &db.Queries, Column[string], `
			SELECT tablename FROM pg_tables WHERE schemaname = current_schema() ORDER BY 1`)
	}
	return List(ctx, &db.Queries, Column[string], `
		SELECT LOWER(name) FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*' ORDER BY 1`)
}
