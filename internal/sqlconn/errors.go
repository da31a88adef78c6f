package sqlconn

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"example.com/foyer/models"
)

var (
	errDown = models.Errorf(models.Unavailable, "We cannot reach our data right now. Try again in a moment.")
	errBusy = models.Errorf(models.Unavailable, "We cannot save changes right now. Try again in a moment.")
)

// ErrCommitUnknown is a commit that got no answer.
var ErrCommitUnknown = models.Errorf(models.Unavailable,
	"We cannot tell whether that was saved. Check before you try again.")

// explain turns constraint violations and outages into errors that users may see, with the driver's as the cause.
func (db *DB) explain(err error, query string) error {
	switch {
	case err == nil:
		return nil
	case brokeUniqueKey(err):
		return models.ErrDuplicate.Because(err)
	// SQLite does not say which side of a foreign key broke, so the statement decides on both databases.
	case brokeForeignKey(err) && changeIn(query) == "DELETE":
		return models.ErrInUse.Because(err)
	case brokeForeignKey(err):
		return models.ErrMissingReference.Because(err)
	case db.Postgres && unreachable(err) && query == "COMMIT":
		return ErrCommitUnknown.Because(err)
	case db.Postgres && unreachable(err):
		return errDown.Because(err)
	case lockedOrFull(err):
		return errBusy.Because(err)
	case postgresCode(err) != "" && hasQuestionMark(query):
		return fmt.Errorf("%w: %s", err, questionMarkAdvice)
	}
	return err
}

// lockedOrFull includes SQLite's I/O errors, which is how it reports a disk quota.
func lockedOrFull(err error) bool {
	switch PrimaryCode(err) {
	case sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR:
		return true
	}
	code := postgresCode(err)
	return code == diskFull || code == readOnlyTransaction
}

// endsTransaction reports a failure after which the database may have aborted the whole transaction.
// PostgreSQL does so after any, and SQLite after an interruption or a fault such as a full disk.
func endsTransaction(err error) bool {
	switch PrimaryCode(err) {
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_NOMEM, sqlite3.SQLITE_INTERRUPT, sqlite3.SQLITE_BUSY:
		return true
	}
	return postgresCode(err) != "" || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

func brokeUniqueKey(err error) bool {
	code := sqliteCode(err)
	return code == sqlite3.SQLITE_CONSTRAINT_UNIQUE || code == sqlite3.SQLITE_CONSTRAINT_PRIMARYKEY ||
		postgresCode(err) == pgUniqueViolation
}

func brokeForeignKey(err error) bool {
	// SQLite gives ON DELETE RESTRICT the code of a trigger, so the message has to be checked.
	if PrimaryCode(err) == sqlite3.SQLITE_CONSTRAINT {
		return strings.Contains(err.Error(), "FOREIGN KEY constraint failed")
	}
	code := postgresCode(err)
	return code == pgForeignKeyViolation || code == restrictViolation
}

// DuplicateOf reports whether err is a models.ErrDuplicate of a key that has this column.
func DuplicateOf(err error, column string) bool {
	if !errors.Is(err, models.ErrDuplicate) {
		return false
	}
	var key string
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		// The detail reads: Key (user_id, name)=(1, Apollo) already exists.
		_, key, _ = strings.Cut(failure.Detail, "(")
		key, _, _ = strings.Cut(key, ")=(")
	} else if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		// The message ends: UNIQUE constraint failed: projects.user_id, projects.name (2067)
		_, key, _ = strings.Cut(failure.Error(), "UNIQUE constraint failed: ")
		key = tablePrefix.ReplaceAllString(key, "")
	}
	isSeparator := func(r rune) bool { return strings.ContainsRune(`, "`, r) }
	return slices.Contains(strings.FieldsFunc(key, isSeparator), column)
}

var tablePrefix = regexp.MustCompile(`\w+\.`)
