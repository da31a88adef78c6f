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
