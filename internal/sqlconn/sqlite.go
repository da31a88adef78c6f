package sqlconn

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const writerPatience = 30 * time.Second

var errWriterHeld = errDown.Because(errors.New("a transaction has held the database for 30 seconds; " +
	"does it wait for another goroutine that writes through DB, where it should use tx?"))

// openSQLite opens a pool of readers and one writer. SQLite allows one writer at a time in any case,
// and waiting for a connection is cheaper than polling for the file's lock.
func (db *DB) openSQLite() (err error) {
	if err := CreatePrivate(db.url); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	// This is as durable as fsync, but leaves out the file's timestamps. Systems without it keep fsync.
	_, _ = sqlite.Fdatasync(true)
	settings := strings.Join([]string{
		"_journal_mode=WAL", // the driver applies this last, so the page size still takes effect in a new file
		"_pragma=page_size(8192)",
		"_pragma=synchronous(FULL)", // a commit survives a power cut
		"_pragma=busy_timeout(10000)",
		"_pragma=foreign_keys(ON)",
		"_pragma=temp_store(MEMORY)",
	}, "&")
	if db.Writer, err = OpenFile(db.url, settings+"&_txlock=immediate"); err != nil {
		return err
	}
	db.Writer.SetMaxOpenConns(1)
	if db.Pool, err = OpenFile(db.url, settings+"&_pragma=query_only(ON)"); err != nil {
		return errors.Join(err, db.Writer.Close())
	}
	readers := max(runtime.GOMAXPROCS(0), 4)
	db.Pool.SetMaxOpenConns(readers)
	db.Pool.SetMaxIdleConns(readers)
	return nil
}

// OpenFile opens a SQLite file. The settings, in the form of a URL's query, reach each of its connections.
func OpenFile(path, settings string) (*sql.DB, error) {
	connector, err := sqlite.NewConnector("file:" + url.PathEscape(path) + "?" + settings)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(cachingConnector{connector}), nil
}

func (db *DB) transactOnSQLite(ctx context.Context, flushes flush, run func(*txState) error) error {
	waiting, cancel := context.WithTimeoutCause(ctx, writerPatience, errWriterHeld)
	defer cancel()
	conn, err := db.Writer.Conn(waiting)
	if err != nil {
		return cmp.Or(context.Cause(waiting), db.explain(err, "BEGIN"))
	}
	defer conn.Close()
	if flushes == withoutFlush && !db.unflushed {
		defer resumeFlushes(ctx, conn)
		// In WAL mode, a power cut may lose such a commit, but cannot damage the file.
		if _, err := conn.ExecContext(ctx, `PRAGMA synchronous = NORMAL`); err != nil {
			return err
		}
	}
	tx, err := conn.BeginTx(ctx, nil)
	if err != nil {
		return db.explain(err, "BEGIN")
	}
	defer tx.Rollback()
	return run(&txState{Tx: tx})
}

// resumeFlushes discards the connection if it fails, since a new one flushes.
func resumeFlushes(ctx context.Context, conn *sql.Conn) {
	if _, err := conn.ExecContext(context.WithoutCancel(ctx), `PRAGMA synchronous = FULL`); err != nil {
		_ = conn.Raw(func(any) error { return driver.ErrBadConn })
	}
}

// sqliteCode returns SQLite's extended result code, or 0 if err is not from SQLite.
func sqliteCode(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code()
	}
	return 0
}

// PrimaryCode returns the kind of a SQLite error, such as SQLITE_BUSY, or 0 if err is not from SQLite.
func PrimaryCode(err error) int { return sqliteCode(err) & 0xff }

// CreatePrivate makes an empty file that only its owner can read. One made by SQLite would be readable by everyone.
func CreatePrivate(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

// Alone runs fn in one process at a time, as migrations need.
func (db *DB) Alone(ctx context.Context, fn func() error) error {
	if db.Postgres {
		return db.aloneOnPostgres(ctx, fn)
	}
	// SQLite has no advisory locks, so an empty database beside the real one serves as the lock.
	pool, err := OpenFile(db.url+"-lock", "_txlock=exclusive&_pragma=busy_timeout(600000)")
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

// InUse reports whether a SQLite file is open elsewhere. Any other connection prevents an exclusive lock.
func InUse(ctx context.Context, path string) bool {
	pool, err := OpenFile(path, "mode=rw&_pragma=locking_mode(EXCLUSIVE)")
	if err != nil {
		return false
	}
	defer pool.Close()
	_, err = pool.ExecContext(ctx, `BEGIN EXCLUSIVE; ROLLBACK`)
	return PrimaryCode(err) == sqlite3.SQLITE_BUSY
}
