// Package db holds the SQL, a file per table. The same SQL serves SQLite and PostgreSQL.
package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"
)

// DB is the database. Its own queries each run alone; Tx groups them.
type DB struct {
	Queries
	url        string
	postgres   bool
	pool       *sql.DB
	statements sync.Map // the pool's *sql.Stmt, by query
	writer     writer
	lookups    *sqliteQueue // nil on PostgreSQL
}

// writer runs transactions, in the way of one of the two databases.
type writer interface {
	transact(ctx context.Context, fn func(prepare preparer) error) error
	close() error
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
	db.Queries = Queries{db: db, prepare: db.prepareOnce}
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

// Tx runs fn as if no other transaction ran, and commits if fn returns nil.
// fn may run twice, or in another goroutine: query through tx alone, and leave other effects to tx.AfterCommit.
func (db *DB) Tx(ctx context.Context, fn func(tx *Queries) error) error {
	var tx *Queries
	err := db.writer.transact(ctx, func(prepare preparer) error {
		tx = &Queries{db: db, prepare: prepare, inTx: true}
		return fn(tx)
	})
	if err != nil {
		return err
	}
	for _, effect := range tx.afterCommit {
		effect()
	}
	return nil
}

// prepareOnce keeps each statement, so pass values as arguments and never build a query from them.
func (db *DB) prepareOnce(ctx context.Context, query string) (*sql.Stmt, error) {
	cached, ok := db.statements.Load(query)
	if !ok {
		statement, err := db.pool.PrepareContext(ctx, query)
		if err != nil {
			return nil, err
		}
		cached, _ = db.statements.LoadOrStore(query, statement)
	}
	return cached.(*sql.Stmt), nil
}

// bound gives a server a deadline. SQLite gets none: watching for it costs more than most queries.
func (db *DB) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if db.postgres {
		return context.WithTimeout(ctx, 20*time.Second)
	}
	return context.WithoutCancel(ctx), func() {}
}

// Ping reports whether the database answers.
func (db *DB) Ping(ctx context.Context) error {
	_, err := db.exists(ctx, `SELECT 1 FROM users`)
	return err
}

// Close releases the database.
func (db *DB) Close() error {
	// The pool goes first, so that a late query cannot take a new connection.
	err := errors.Join(db.pool.Close(), db.writer.close())
	if db.lookups != nil {
		err = errors.Join(err, db.lookups.close())
	}
	return err
}

// NewID returns an id for a new row. Ids sort by age, and are not secrets.
func NewID() string { return uuid.Must(uuid.NewV7()).String() }
