package sqlconn

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"modernc.org/sqlite"
)

const (
	writerPatience = 30 * time.Second
	primaryCode    = 0xff // the part of an extended result code that gives its kind
)

var errWriterHeld = errDown.Because(errors.New("a transaction has held the database for 30 seconds; " +
	"does it wait for another goroutine that writes through DB, where it should use tx?"))

// openSQLite opens a pool of readers and one writer. SQLite allows one writer at a time in any case,
// and to wait for a connection is cheaper than to poll for the file's lock.
func (db *DB) openSQLite() (err error) {
	if err := createPrivate(db.url); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	// This is as durable as fsync, but leaves out the file's timestamps. Systems without it keep fsync.
	_, _ = sqlite.Fdatasync(true)
	settings := strings.Join([]string{
		"_journal_mode=WAL", // the driver applies this last, so the page size still takes effect in a new file
		"_pragma=page_size(8192)",
		"_pragma=synchronous(FULL)", // a commit outlasts a power cut
		"_pragma=busy_timeout(10000)",
		"_pragma=foreign_keys(ON)",
		"_pragma=temp_store(MEMORY)",
	}, "&")
	if db.writer, err = openFile(db.url, settings+"&_txlock=immediate"); err != nil {
		return err
	}
	db.writer.SetMaxOpenConns(1)
	if db.pool, err = openFile(db.url, settings+"&_pragma=query_only(ON)"); err != nil {
		return errors.Join(err, db.writer.Close())
	}
	readers := max(runtime.GOMAXPROCS(0), 4)
	db.pool.SetMaxOpenConns(readers)
	db.pool.SetMaxIdleConns(readers)
	return nil
}

// openFile opens a SQLite file. The settings, in the form of a URL's query, reach each of its connections.
func openFile(path, settings string) (*sql.DB, error) {
	return sql.Open("sqlite", "file:"+url.PathEscape(path)+"?"+settings)
}

func (db *DB) transactOnSQLite(ctx context.Context, run func(*txState) error) error {
	waiting, cancel := context.WithTimeoutCause(ctx, writerPatience, errWriterHeld)
	defer cancel()
	conn, err := db.writer.Conn(waiting)
	if err != nil {
		return cmp.Or(context.Cause(waiting), err)
	}
	defer conn.Close()
	tx, err := conn.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	return run(&txState{Tx: tx})
}

// sqliteCode returns SQLite's extended result code, or 0 if err is not from SQLite.
func sqliteCode(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code()
	}
	return 0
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

// alone runs fn in one process at a time.
// goose has no lock for SQLite, so an empty database beside it serves as one.
func alone(ctx context.Context, path string, fn func() error) error {
	pool, err := openFile(path+"-lock", "_txlock=exclusive&_pragma=busy_timeout(600000)")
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
