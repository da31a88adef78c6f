package riverdb

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"slices"

	"github.com/riverqueue/river/rivermigrate"
)

func (db *DB) riverMigrator() (*rivermigrate.Migrator[*sql.Tx], error) {
	return rivermigrate.New(db.RiverDriver(), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
}

// riverMigrations lists River's migrations. It refuses a database that a newer River has migrated.
func (db *DB) riverMigrations(ctx context.Context) ([]Migration, error) {
	migrator, err := db.riverMigrator()
	if err != nil {
		return nil, err
	}
	applied, err := db.appliedRiverVersions(ctx)
	if err != nil {
		return nil, err
	}
	known := migrator.AllVersions()
	if len(applied) > 0 && slices.Max(applied) > known[len(known)-1].Version {
		return nil, fmt.Errorf("it is newer than this binary, which lacks River's migration %d; "+
			"run the newer binary, or restore a backup", slices.Max(applied))
	}
	var all []Migration
	for _, m := range known {
		name := fmt.Sprintf("River %03d: %s", m.Version, m.Name)
		all = append(all, Migration{File: name, Applied: slices.Contains(applied, m.Version)})
	}
	return all, nil
}

func (db *DB) appliedRiverVersions(ctx context.Context) ([]int, error) {
	tables, err := db.tables(ctx)
	if err != nil || !slices.Contains(tables, "river_migration") {
		return nil, err
	}
	return list(ctx, &db.Queries, column[int], `SELECT version FROM river_migration`)
}

func (db *DB) migrateRiver(ctx context.Context) error {
	migrations, err := db.riverMigrations(ctx)
	if err != nil || migrations[len(migrations)-1].Applied {
		return err
	}
	migrator, err := db.riverMigrator()
	if err == nil {
		_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	return err
}
