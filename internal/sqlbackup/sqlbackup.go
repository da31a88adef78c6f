// Package sqlbackup backs up and restores a SQLite file. Apps reach it through the helpers of the same names in db.
package sqlbackup

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/internal/sqlmigrate"
)

// Backup writes a consistent copy of a SQLite file, which may be in use, to a new file.
func Backup(ctx context.Context, path, to string) error {
	return BackupWith(ctx, path, to, func(string) error { return nil })
}

// BackupWith is Backup with a last step, which gets the copy under a temporary name. If it fails, no copy is left.
func BackupWith(ctx context.Context, path, to string, finish func(partial string) error) error {
	if _, err := os.Lstat(to); err == nil {
		return fmt.Errorf("%s exists; choose another name", to)
	}
	// The copy gets its real name only when it is complete.
	partial := to + ".partial-" + rand.Text()[:8]
	if err := sqlconn.CreatePrivate(partial); err != nil {
		return err
	}
	defer os.Remove(partial)
	source, err := sqlconn.OpenFile(path, "mode=ro&_pragma=busy_timeout(10000)&_pragma=synchronous(FULL)")
	if err != nil {
		return err
	}
	defer source.Close()
	if _, err := source.ExecContext(ctx, `VACUUM INTO $1`, partial); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if err := finish(partial); err != nil {
		return err
	}
	return os.Rename(partial, to)
}

// Restore checks a backup against the app's migration files and for damage, and puts it at path.
// It returns the new name of the database that was there.
func Restore(ctx context.Context, backup, path string, files fs.FS) (kept string, err error) {
	if _, err := os.Stat(backup); err != nil {
		return "", err
	}
	incoming := path + ".restoring-" + rand.Text()[:8]
	if err := Backup(ctx, backup, incoming); err != nil {
		return "", err
	}
	defer os.Remove(incoming)
	if err := checkBackup(ctx, incoming, files); err != nil {
		return "", fmt.Errorf("%s: %w", backup, err)
	}
	if sqlconn.InUse(ctx, path) {
		return "", fmt.Errorf("%s is in use; stop the app first", path)
	}
	aside := path + ".before-restore-" + time.Now().UTC().Format("20060102T150405.000")
	// A write-ahead log that is left behind would be replayed into the restored file.
	for _, suffix := range []string{"", "-wal", "-shm"} {
		if err := os.Rename(path+suffix, aside+suffix); err == nil {
			kept = aside
		} else if !errors.Is(err, fs.ErrNotExist) {
			return kept, err
		}
	}
	return kept, os.Rename(incoming, path)
}

func checkBackup(ctx context.Context, path string, files fs.FS) error {
	db, err := sqlconn.Connect(path)
	if err != nil {
		return err
	}
	defer db.Close()
	migrations, err := sqlmigrate.Migrations(ctx, db, files)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(migrations, func(m sqlmigrate.Migration) bool { return m.Applied }) {
		return errors.New("it is not a backup of this app")
	}
	var verdict string
	err = db.Pool.QueryRowContext(ctx, `PRAGMA integrity_check`).Scan(&verdict)
	if err == nil && verdict != "ok" {
		return errors.New("it is damaged: " + verdict)
	}
	return err
}

// FileSizes returns the size of each stored file that a SQLite database knows of, by id. It changes nothing.
func FileSizes(ctx context.Context, path string) (map[string]int64, error) {
	pool, err := sqlconn.OpenFile(path, "mode=ro")
	if err != nil {
		return nil, err
	}
	defer pool.Close()
	// An older backup has no such table.
	var tables int
	err = pool.QueryRowContext(ctx, `SELECT COUNT(*) FROM sqlite_schema WHERE name = 'stored_files'`).Scan(&tables)
	if err != nil || tables == 0 {
		return nil, err
	}
	rows, err := pool.QueryContext(ctx, `SELECT id, size FROM stored_files WHERE owner_id <> ''`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	sizes := map[string]int64{}
	for rows.Next() {
		var id string
		var size int64
		if err := rows.Scan(&id, &size); err != nil {
			return nil, err
		}
		sizes[id] = size
	}
	return sizes, rows.Err()
}
