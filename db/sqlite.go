package db

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"

	"modernc.org/sqlite"
)

func (db *DB) openSQLite() (err error) {
	if err := createPrivate(db.url); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	// As durable as fsync, but it leaves the file's timestamps out. Systems without it keep fsync.
	_, _ = sqlite.Fdatasync(true)
	// In the DSN, the pragmas reach every pooled connection. FULL makes a commit outlast a power cut.
	// Readers' caches are small: they take pages from each other, any commit empties them, and large ones are slow to refill.
	// WAL fixes a new file's page size, so it comes by _journal_mode, which the driver applies after the pragmas.
	db.pool, err = sql.Open("sqlite", "file:"+url.PathEscape(db.url)+"?_txlock=immediate&_journal_mode=WAL&_pragma=busy_timeout(10000)"+
		"&_pragma=synchronous(FULL)&_pragma=foreign_keys(ON)&_pragma=temp_store(MEMORY)&_pragma=page_size(8192)&_pragma=cache_size(-320)")
	if err != nil {
		return err
	}
	// The writer and the lookups each keep one.
	connections := 2 + max(runtime.GOMAXPROCS(0), 4)
	db.pool.SetMaxOpenConns(connections)
	db.pool.SetMaxIdleConns(connections)
	db.lookups = newSQLiteQueue(sqliteConn{pool: db.pool}, false)
	// The writer touches many indexes. More cache and rarer checkpoints spare it system calls.
	db.writer = newSQLiteQueue(sqliteConn{pool: db.pool, pragmas: `PRAGMA cache_size = -5000; PRAGMA wal_autocheckpoint = 4000`}, true)
	return nil
}

// createPrivate makes a new, empty file. SQLite would make it readable by everyone.
func createPrivate(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

// alone runs fn in one process at a time. goose has no lock for SQLite, so an empty database beside it serves as one.
func alone(ctx context.Context, path string, fn func() error) error {
	pool, err := sql.Open("sqlite", "file:"+url.PathEscape(path)+"-lock?_txlock=exclusive&_pragma=busy_timeout(600000)")
	if err != nil {
		return err
	}
	defer pool.Close()
	lock, err := pool.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer lock.Rollback()
	return fn()
}
