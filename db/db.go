// Package db holds the SQL, a file per table. The same SQL serves SQLite and PostgreSQL.
// Start with query.go, which has the helpers that every query uses, and users.go, which shows them at work.
package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"
)

// DB is the database. Its own queries each run alone; Tx groups them.
type DB struct {
	Queries
	url      string
	postgres bool
	pool     *sql.DB // for reads outside a transaction
	writer   *sql.DB // for transactions: one connection on SQLite, and the pool itself on PostgreSQL

	transactions sync.Map       // the *txState that each goroutine is in, by its id
	writerSlots  chan struct{}  // on PostgreSQL, these leave connections for readers
	statements   statementCache // on SQLite, the reads that have been prepared
	warnings     *slog.Logger   // nil unless WarnOfUnportableSQL was called
	unflushed    bool           // on PostgreSQL, whether SkipFlushes was called
}

// Open connects to a postgres:// URL or a SQLite file, which it creates if need be, and migrates it.
func Open(ctx context.Context, url string) (*DB, error) {
	db, err := Connect(url)
	if err != nil {
		return nil, err
	}
	if err := db.Migrate(ctx); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// Connect is Open without the migrations.
func Connect(url string) (*DB, error) {
	db := &DB{url: url, postgres: IsPostgres(url)}
	db.Queries = Queries{db: db}
	open := db.openSQLite
	if db.postgres {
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
	if db.postgres {
		db.unflushed = true
		return nil
	}
	// The writer has one connection. If that is ever replaced, the new one flushes again.
	_, err := db.writer.ExecContext(ctx, `PRAGMA synchronous = OFF`)
	return err
}

// bound adds a deadline on PostgreSQL, where a server that has vanished would leave the caller waiting for ever.
func (db *DB) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if db.postgres {
		return context.WithTimeout(ctx, 20*time.Second)
	}
	return ctx, func() {}
}

// Ping reports whether the database answers.
func (db *DB) Ping(ctx context.Context) error {
	_, err := db.exists(ctx, `SELECT 1 FROM users`)
	return err
}

// Close releases the database.
func (db *DB) Close() error { return errors.Join(db.pool.Close(), db.writer.Close()) }

// NewID returns an id for a new row. Ids sort by age, and are not secrets.
func NewID() string { return uuid.Must(uuid.NewV7()).String() }
