package commands

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"example.com/foyer/db"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/files"
	"example.com/foyer/internal/sqlbackup"
)

var errNeedsSQLite = errors.New(
	"this command needs DATABASE_URL to be a SQLite file; PostgreSQL has pg_dump and pg_restore")

// missing reports whether url names a SQLite file that does not exist.
func missing(url string) bool {
	_, err := os.Stat(url)
	return !db.IsPostgres(url) && errors.Is(err, fs.ErrNotExist)
}

// mustExist stops a command from making an empty database when it is run in the wrong folder.
func mustExist(url string) error {
	if missing(url) {
		return fmt.Errorf("there is no database at %s; check DATABASE_URL, or make one with \"foyer migrate up\"", url)
	}
	return nil
}

func hasPending(ctx context.Context, url string) (bool, error) {
	database, err := db.Connect(url)
	if err != nil {
		return false, err
	}
	defer database.Close()
	migrations, err := database.Migrations(ctx)
	return slices.ContainsFunc(migrations, func(m db.Migration) bool { return !m.Applied }), err
}

func migrate(ctx context.Context, c *call) error {
	up := c.args[0] == "up"
	if !up && c.args[0] != "status" {
		return errUsage
	}
	cfg, err := config.Load(c.sources)
	if err != nil {
		return err
	}
	if missing(cfg.DatabaseURL) && !up {
		c.say("There is no database at %s yet, so every migration is pending.", cfg.DatabaseURL)
		return nil
	}
	database, err := db.Connect(cfg.DatabaseURL)
	if err != nil {
		return err
	}
	defer database.Close()
	if up {
		if err := database.Migrate(ctx); err != nil {
			return err
		}
	}
	migrations, err := database.Migrations(ctx)
	for _, m := range migrations {
		c.say("%s  %s", either(m.Applied, "applied", "pending"), m.File)
	}
	return err
}

// sqliteConfig loads the settings for a command that works only on SQLite.
func (c *call) sqliteConfig() (*config.Config, error) {
	cfg, err := config.Load(c.sources)
	if err == nil && db.IsPostgres(cfg.DatabaseURL) {
		return nil, errNeedsSQLite
	}
	return cfg, err
}

func backup(ctx context.Context, c *call) error {
	cfg, err := c.sqliteConfig()
	if err != nil {
		return err
	}
	path := cfg.DatabaseURL
	if err := mustExist(path); err != nil {
		return err
	}
	file, err := config.ExpandHome(c.args[0])
	if err != nil {
		return err
	}
	if folder := cfg.FilesFolder(); folder != "" {
		release := files.Hold(folder)
		defer release()
	}
	addFiles := func(partial string) error { return c.backUpFiles(ctx, cfg, partial, filesBeside(file)) }
	if err := sqlbackup.BackupWith(ctx, path, file, addFiles); err != nil {
		return err
	}
	c.say("Backed up %s to %s. Keep SECRET_KEY too: it opens the tokens and second factors.", path, file)
	return nil
}

func restore(ctx context.Context, c *call) error {
	cfg, err := c.sqliteConfig()
	if err != nil {
		return err
	}
	path := cfg.DatabaseURL
	if !missing(path) && !c.force {
		return fmt.Errorf("%s exists; with -force it is moved aside and replaced", path)
	}
	file, err := config.ExpandHome(c.args[0])
	if err != nil {
		return err
	}
	kept, err := db.Restore(ctx, file, path)
	if kept != "" {
		c.say("The earlier database is kept as %s.", kept)
	}
	if err != nil {
		return err
	}
	if err := c.restoreFiles(ctx, cfg, file, kept); err != nil {
		return fmt.Errorf("the database is restored, but not its files; mend this and restore again: %w", err)
	}
	c.say("Restored %s from %s.", path, file)
	return nil
}

func copyDB(ctx context.Context, c *call) error {
	if !db.IsPostgres(c.args[0]) {
		return errUsage
	}
	cfg, err := c.sqliteConfig()
	if err != nil {
		return err
	}
	path := cfg.DatabaseURL
	if err := mustExist(path); err != nil {
		return err
	}
	tables, err := db.Copy(ctx, path, c.args[0])
	if err != nil {
		return err
	}
	for _, table := range tables {
		c.say("%10d  %s", table.Rows, table.Name)
	}
	c.say("The counts match. Set DATABASE_URL to the new database, and keep SECRET_KEY.")
	if folder := cfg.FilesFolder(); folder != "" {
		c.say("Uploaded files stay in %s. Set FILES_URL to that folder.", folder)
	}
	return nil
}
