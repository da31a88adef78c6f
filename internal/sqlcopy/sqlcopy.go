// Package sqlcopy copies a SQLite database to PostgreSQL. Apps reach it through the helper db.Copy.
package sqlcopy

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/pressly/goose/v3"

	"example.com/foyer/internal/riverdb"
	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/internal/sqlmigrate"
)

// CopiedTable is a table, and the number of rows that it has in both databases.
type CopiedTable struct {
	Name string
	Rows int
}

// Copy copies every table of a SQLite file into an empty PostgreSQL database, all or nothing.
func Copy(ctx context.Context, path, postgresURL string, migrations fs.FS) (copied []CopiedTable, err error) {
	if sqlconn.InUse(ctx, path) {
		return nil, fmt.Errorf("%s is in use; stop the app first, or its next changes would be left behind", path)
	}
	source, err := sqlconn.Connect(path)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	if err := sqlmigrate.Migrate(ctx, source, migrations); err != nil {
		return nil, err
	}
	tables, err := dataTables(ctx, source)
	if err != nil {
		return nil, err
	}
	if err := prepareTarget(ctx, postgresURL, migrations, tables); err != nil {
		return nil, err
	}
	cfg, err := sqlconn.PostgresConfig(postgresURL)
	if err != nil {
		return nil, err
	}
	target, err := pgx.ConnectConfig(ctx, cfg)
	if err != nil {
		return nil, err
	}
	defer target.Close(ctx)
	snapshot, err := source.Pool.BeginTx(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer snapshot.Rollback()
	err = pgx.BeginFunc(ctx, target, func(tx pgx.Tx) error {
		return withoutForeignKeys(ctx, tx, func() error {
			for _, table := range tables {
				rows, err := copyTable(ctx, snapshot, tx, table)
				if err != nil {
					return fmt.Errorf("table %s: %w", table, err)
				}
				copied = append(copied, CopiedTable{table, rows})
			}
			return nil
		})
	})
	return copied, err
}

// dataTables leaves out the tables that each database keeps about itself and its running instances.
func dataTables(ctx context.Context, db *sqlconn.DB) ([]string, error) {
	own := []string{goose.DefaultTablename, "river_migration", "river_leader", "river_notification", "river_queue"}
	tables, err := db.Tables(ctx)
	return slices.DeleteFunc(tables, func(name string) bool { return slices.Contains(own, name) }), err
}

// prepareTarget checks that the database holds no data, and migrates it.
func prepareTarget(ctx context.Context, url string, migrations fs.FS, needed []string) error {
	target, err := sqlconn.Connect(url)
	if err != nil {
		return err
	}
	defer target.Close()
	tables, err := dataTables(ctx, target)
	if err != nil {
		return err
	}
	for _, table := range tables {
		query := `SELECT 1 FROM ` + pgx.Identifier{table}.Sanitize() + ` LIMIT 1`
		rows, err := sqlconn.List(ctx, &target.Queries, sqlconn.Column[int], query)
		if err != nil || len(rows) > 0 {
			return errors.Join(err, fmt.Errorf("the target must be empty, but its table %s has rows", table))
		}
	}
	if err := sqlmigrate.Migrate(ctx, target, migrations); err != nil {
		return err
	}
	if tables, err = dataTables(ctx, target); err != nil {
		return err
	}
	for _, table := range needed {
		if !slices.Contains(tables, table) {
			return fmt.Errorf("no migration makes the table %s, so it has nowhere to go; nothing was copied", table)
		}
	}
	return nil
}

// withoutForeignKeys lets rows arrive in any order. Adding the keys again checks them all.
func withoutForeignKeys(ctx context.Context, tx pgx.Tx, fill func() error) error {
	var drop, add string
	err := tx.QueryRow(ctx, `
		SELECT
			COALESCE(string_agg(format('ALTER TABLE %s DROP CONSTRAINT %I;', conrelid::regclass, conname), ''), ''),
			COALESCE(string_agg(format('ALTER TABLE %s ADD CONSTRAINT %I %s;',
				conrelid::regclass, conname, pg_get_constraintdef(oid)), ''), '')
		FROM pg_constraint WHERE contype = 'f' AND connamespace = current_schema()::regnamespace`).Scan(&drop, &add)
	if err != nil {
		return err
	}
	if _, err := tx.Exec(ctx, drop); err != nil {
		return err
	}
	if err := fill(); err != nil {
		return err
	}
	_, err = tx.Exec(ctx, add)
	return err
}

func copyTable(ctx context.Context, from *sql.Tx, to pgx.Tx, table string) (int, error) {
	name := pgx.Identifier{table}.Sanitize()
	// A migration may have inserted rows, which the source has too.
	if _, err := to.Exec(ctx, `DELETE FROM `+name); err != nil {
		return 0, err
	}
	var err error
	if table == "river_job" {
		err = riverdb.CopyJobs(ctx, from, to)
	} else {
		err = copyRows(ctx, from, to, table)
	}
	if err != nil {
		return 0, err
	}
	var here, there int
	countRows := `SELECT COUNT(*) FROM ` + name
	hereErr := from.QueryRowContext(ctx, countRows).Scan(&here)
	thereErr := to.QueryRow(ctx, countRows).Scan(&there)
	err = errors.Join(hereErr, thereErr)
	if err == nil && here != there {
		err = fmt.Errorf("it has %d rows, but %d arrived", here, there)
	}
	return there, err
}

func copyRows(ctx context.Context, from *sql.Tx, to pgx.Tx, table string) error {
	name := pgx.Identifier{table}.Sanitize()
	shape, err := to.Prepare(ctx, "", `SELECT * FROM `+name)
	if err != nil {
		return err
	}
	isBoolean := map[string]bool{}
	for _, field := range shape.Fields {
		isBoolean[field.Name] = field.DataTypeOID == pgtype.BoolOID
	}
	rows, err := from.QueryContext(ctx, `SELECT * FROM `+name)
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	for i, column := range columns {
		// PostgreSQL folds a name that was not quoted. SQLite keeps its case.
		if _, same := isBoolean[column]; !same {
			columns[i] = strings.ToLower(column)
		}
	}
	_, err = to.CopyFrom(ctx, pgx.Identifier{table}, columns, pgx.CopyFromFunc(func() ([]any, error) {
		if !rows.Next() {
			return nil, rows.Err()
		}
		values, targets := make([]any, len(columns)), make([]any, len(columns))
		for i := range values {
			targets[i] = &values[i]
		}
		err := rows.Scan(targets...)
		for i, value := range values {
			switch value := value.(type) {
			case int64: // SQLite has no booleans
				if isBoolean[columns[i]] {
					values[i] = value != 0
				}
			case []byte: // an empty one scans as nil, which would be NULL
				values[i] = append([]byte{}, value...)
			}
		}
		return values, err
	}))
	return err
}
