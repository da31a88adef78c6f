// Package riverdb fits River's tables into the app's database: it chooses the driver, migrates the tables, and copies
// them to PostgreSQL. Apps reach it through the helpers of package db.
package riverdb

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
)

// Driver returns the driver through which River uses pool. Hand it to River; its methods are not public API.
func Driver(pool *sql.DB, postgres bool) riverdriver.Driver[*sql.Tx] {
	if postgres {
		return riverdatabasesql.New(pool)
	}
	return riversqlite.New(pool)
}

// Migration is one of the migrations that make River's tables.
type Migration struct {
	File    string
	Applied bool
}

// Migrations lists River's migrations. It refuses a database that a newer River has migrated.
func Migrations(ctx context.Context, driver riverdriver.Driver[*sql.Tx]) ([]Migration, error) {
	migrator, err := newMigrator(driver)
	if err != nil {
		return nil, err
	}
	applied, err := migrator.ExistingVersions(ctx)
	// River has no error value for a version that it does not know.
	if err != nil && strings.Contains(err.Error(), "not found in migrator bundle") {
		return nil, fmt.Errorf("it is newer than this binary (River's %w); "+
			"run the newer binary, or restore a backup", err)
	}
	var all []Migration
	for _, m := range migrator.AllVersions() {
		name := fmt.Sprintf("River %03d: %s", m.Version, m.Name)
		all = append(all, Migration{File: name, Applied: slices.Contains(applied, m)})
	}
	return all, err
}

// Migrate applies those of River's migrations that the database lacks.
func Migrate(ctx context.Context, driver riverdriver.Driver[*sql.Tx]) error {
	migrations, err := Migrations(ctx, driver)
	if err != nil || migrations[len(migrations)-1].Applied {
		return err
	}
	migrator, err := newMigrator(driver)
	if err == nil {
		_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	return err
}

func newMigrator(driver riverdriver.Driver[*sql.Tx]) (*rivermigrate.Migrator[*sql.Tx], error) {
	return rivermigrate.New(driver, &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
}

// jobsAsJSON gives the last id and the rows of the next thousand jobs, in a form from which PostgreSQL makes
// its own types: SQLite's blobs become arrays, its text becomes times, and its integer of states becomes bits.
const jobsAsJSON = `
	SELECT COALESCE(MAX(id), 0), json_group_array(json_object(
		'id', id, 'kind', kind, 'queue', queue, 'state', state, 'priority', priority,
		'attempt', attempt, 'max_attempts', max_attempts, 'attempted_by', json(attempted_by),
		'args', json(args), 'errors', json(errors), 'metadata', json(metadata), 'tags', json(tags),
		'created_at', created_at || 'Z', 'scheduled_at', scheduled_at || 'Z',
		'attempted_at', attempted_at || 'Z', 'finalized_at', finalized_at || 'Z',
		'unique_key', '\x' || NULLIF(hex(unique_key), ''),
		'unique_states',
			(unique_states >> 7 & 1) || (unique_states >> 6 & 1) || (unique_states >> 5 & 1) ||
			(unique_states >> 4 & 1) || (unique_states >> 3 & 1) || (unique_states >> 2 & 1) ||
			(unique_states >> 1 & 1) || (unique_states & 1)))
	FROM (SELECT * FROM river_job WHERE id > $1 ORDER BY id LIMIT 1000)`

// CopyJobs copies river_job from SQLite to PostgreSQL. It keeps each job's id, and makes new ids start after them.
func CopyJobs(ctx context.Context, from *sql.Tx, to pgx.Tx) error {
	for last := int64(0); ; {
		var jobs string
		if err := from.QueryRowContext(ctx, jobsAsJSON, last).Scan(&last, &jobs); err != nil {
			return err
		}
		if last == 0 {
			_, err := to.Exec(ctx, `SELECT setval('river_job_id_seq', MAX(id)) FROM river_job`)
			return err
		}
		const insert = `INSERT INTO river_job SELECT * FROM jsonb_populate_recordset(NULL::river_job, $1)`
		if _, err := to.Exec(ctx, insert, jobs); err != nil {
			return err
		}
	}
}
