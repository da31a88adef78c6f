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

	sqlite3 "modernc.org/sqlite/lib"
)

// Backup writes a consistent copy of a SQLite file, which may be in use, to a new file.
func Backup(ctx context.Context, path, to string) error {
	if _, err := os.Lstat(to); err == nil {
		return fmt.Errorf("%s exists; choose another name", to)
	}
	// Under its real name, the copy is whole or absent.
	partial := to + ".partial-" + rand.Text()[:8]
	if err := createPrivate(partial); err != nil {
		return err
	}
	defer os.Remove(partial)
	source, err := openFile(path, "mode=ro&_pragma=busy_timeout(10000)&_pragma=synchronous(FULL)")
	if err != nil {
		return err
	}
	defer source.Close()
	if _, err := source.ExecContext(ctx, `VACUUM INTO $1`, partial); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return os.Rename(partial, to)
}

// Restore puts a backup at path, once it has proved sound. It returns the new name of the database that was there.
func Restore(ctx context.Context, backup, path string) (kept string, err error) {
	if _, err := os.Stat(backup); err != nil {
		return "", err
	}
	incoming := path + ".restoring-" + rand.Text()[:8]
	if err := Backup(ctx, backup, incoming); err != nil {
		return "", err
	}
	defer os.Remove(incoming)
	if err := checkBackup(ctx, incoming); err != nil {
		return "", fmt.Errorf("%s: %w", backup, err)
	}
	if inUse(ctx, path) {
		return "", fmt.Errorf("%s is in use; stop the app first", path)
	}
	aside := path + ".before-restore-" + time.Now().UTC().Format("20060102T150405.000")
	// A log that is left behind would be replayed into the restored file.
	for _, suffix := range []string{"", "-wal", "-shm"} {
		if err := os.Rename(path+suffix, aside+suffix); err == nil {
			kept = aside
		} else if !errors.Is(err, fs.ErrNotExist) {
			return kept, err
		}
	}
	return kept, os.Rename(incoming, path)
}

func checkBackup(ctx context.Context, path string) error {
	db, err := Connect(path)
	if err != nil {
		return err
	}
	defer db.Close()
	migrations, err := db.Migrations(ctx)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(migrations, func(m Migration) bool { return m.Applied }) {
		return errors.New("it is not a backup of this app")
	}
	verdict, err := get(ctx, &db.Queries, column[string], `PRAGMA integrity_check`)
	if err == nil && *verdict != "ok" {
		return errors.New("it is damaged: " + *verdict)
	}
	return err
}

// inUse asks for an exclusive lock, which any other open connection prevents.
func inUse(ctx context.Context, path string) bool {
	pool, err := openFile(path, "mode=rw&_pragma=locking_mode(EXCLUSIVE)")
	if err != nil {
		return false
	}
	defer pool.Close()
	_, err = pool.ExecContext(ctx, `BEGIN EXCLUSIVE; ROLLBACK`)
	return sqliteCode(err)&primaryCode == sqlite3.SQLITE_BUSY
}

// FileSizes returns the size of each stored file that a SQLite database knows of, by id. It changes nothing.
func FileSizes(ctx context.Context, path string) (map[string]int64, error) {
	pool, err := openFile(path, "mode=ro")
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
