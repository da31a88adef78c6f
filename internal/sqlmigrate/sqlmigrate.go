package sqlmigrate

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
)

//go:embed migrations/*.sql
var migrations embed.FS

// Migration is one file of db/migrations, or one of the migrations that make River's tables.
type Migration struct {
	File    string
	Applied bool
}

// Migrate applies the migrations that the database lacks.
func (db *DB) Migrate(ctx context.Context) error {
	up := func() error {
		migrator, err := db.migrator(ctx)
		if err == nil {
			err = db.migrateRiver(ctx)
		}
		if err == nil {
			_, err = migrator.Up(ctx)
		}
		return err
	}
	var err error
	if db.postgres {
		err = db.aloneOnPostgres(ctx, up)
	} else {
		err = alone(ctx, db.url, up)
	}
	if err != nil {
		return fmt.Errorf("database: %w", err)
	}
	return nil
}

// aloneOnPostgres runs fn in one instance at a time. A transaction holds the lock,
// because behind a pooler a session's lock would stay with a connection that others get.
func (db *DB) aloneOnPostgres(ctx context.Context, fn func() error) error {
	for {
		if ran, err := db.runIfAlone(ctx, fn); ran || err != nil {
			return err
		}
		// To wait in the server would take up the pooler's connections, and fn needs one.
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(250 * time.Millisecond):
		}
	}
}

func (db *DB) runIfAlone(ctx context.Context, fn func() error) (ran bool, err error) {
	tx, err := db.pool.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelReadCommitted})
	if err != nil {
		return false, err
	}
	defer tx.Rollback()
	var locked bool
	err = tx.QueryRowContext(ctx, `SELECT pg_try_advisory_xact_lock($1)`, lock.DefaultLockID).Scan(&locked)
	if err != nil || !locked {
		return false, err
	}
	// Coming last, this also drops the query's snapshot, for which CREATE INDEX CONCURRENTLY would wait.
	if _, err := tx.ExecContext(ctx, `SET LOCAL idle_in_transaction_session_timeout = 0`); err != nil {
		return false, err
	}
	return true, fn()
}

// Migrations says which migrations the database has, and changes nothing.
func (db *DB) Migrations(ctx context.Context) ([]Migration, error) {
	migrator, err := db.migrator(ctx)
	if err != nil {
		return nil, fmt.Errorf("database: %w", err)
	}
	rivers, err := db.riverMigrations(ctx)
	if err != nil {
		return nil, fmt.Errorf("database: %w", err)
	}
	applied, err := db.appliedVersions(ctx)
	var all []Migration
	for _, source := range migrator.ListSources() {
		all = append(all, Migration{File: source.Path, Applied: slices.Contains(applied, source.Version)})
	}
	return append(all, rivers...), err
}

// migrator refuses a database that a newer binary has migrated.
func (db *DB) migrator(ctx context.Context) (*goose.Provider, error) {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return nil, err
	}
	// Out of order, because a later fix to the starter may sort before the app's own migrations.
	dialect, options := goose.DialectSQLite3, []goose.ProviderOption{goose.WithAllowOutofOrder(true)}
	if db.postgres {
		dialect = goose.DialectPostgres
	}
	migrator, err := goose.NewProvider(dialect, db.writer, files, options...)
	if err != nil {
		return nil, err
	}
	applied, err := db.appliedVersions(ctx)
	for _, version := range applied {
		if !slices.ContainsFunc(migrator.ListSources(), func(s *goose.Source) bool { return s.Version == version }) {
			return nil, fmt.Errorf("it is newer than this binary, which lacks migration %d; "+
				"run the newer binary, or restore a backup", version)
		}
	}
	return migrator, err
}

func (db *DB) appliedVersions(ctx context.Context) ([]int64, error) {
	tables, err := db.tables(ctx)
	if err != nil || !slices.Contains(tables, goose.DefaultTablename) {
		return nil, err
	}
	return list(ctx, &db.Queries, column[int64], `SELECT version_id FROM goose_db_version WHERE version_id > 0`)
}

func (db *DB) tables(ctx context.Context) ([]string, error) {
	if db.postgres {
		return list(ctx, &db.Queries, column[string], `
			SELECT tablename FROM pg_tables WHERE schemaname = current_schema() ORDER BY 1`)
	}
	return list(ctx, &db.Queries, column[string], `
		SELECT LOWER(name) FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*' ORDER BY 1`)
}
