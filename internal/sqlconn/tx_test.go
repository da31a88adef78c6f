package sqlconn

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

const (
	createProbes = `CREATE TABLE probes (id TEXT PRIMARY KEY)`
	insertProbe  = `INSERT INTO probes (id) VALUES ($1)`
	countForever = `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT COUNT(*) FROM n`
)

func TestAWriteThroughDBInATransactionFailsAtOnce(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, createProbes), t.Context()
	for name, write := range map[string]func() error{
		"exec": func() error { return db.Exec(ctx, insertProbe, "a") },
		"Tx":   func() error { return db.Tx(context.Background(), func(*Queries) error { return nil }) },
		"RETURNING": func() error {
			_, err := only[string](ctx, &db.Queries, insertProbe+` RETURNING id`, "b")
			return err
		},
	} {
		if err := db.Tx(ctx, func(*Queries) error { return write() }); !errors.Is(err, errWriteOutsideTx) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	expectProbes(t, db, 0)
}

func TestAWriterWaitsForAnotherButNotForEver(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		db, ctx := scratchFile(t), t.Context()
		check.Must(t, db.Exec(ctx, createProbes))
		written := make(chan error)
		write := func(id string) { written <- db.Exec(ctx, insertProbe, id) }
		check.Must(t, db.Tx(ctx, func(*Queries) error {
			go write("patient")
			time.Sleep(writerPatience - time.Second)
			return nil
		}))
		check.Must(t, <-written)

		err := db.Tx(ctx, func(*Queries) error {
			go write("awaited")
			return <-written
		})
		if !errors.Is(err, errWriterHeld) {
			t.Fatalf("got %v", err)
		}
		expectProbes(t, db, 1)
	})
}

func TestAfterCommitRunsWhereverItIsCalled(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, createProbes), t.Context()
	write := func(id string) func() {
		return func() { check.Must(t, db.Exec(ctx, insertProbe, id)) }
	}
	db.AfterCommit(write("outside"))
	check.Must(t, db.Tx(ctx, func(tx *Queries) error {
		db.AfterCommit(write("through DB"))
		tx.AfterCommit(func() { tx.AfterCommit(write("nested")) })
		return nil
	}))
	_ = db.Tx(ctx, func(*Queries) error {
		db.AfterCommit(write("rolled back"))
		return models.ErrForbidden
	})
	expectProbes(t, db, 3)
}

func TestAPanicKeepsItsStackAndRollsBack(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, createProbes), t.Context()
	defer func() {
		if recover() == nil || !bytes.Contains(debug.Stack(), []byte("models/user.go")) {
			t.Error("the panic or its stack was lost")
		}
		check.Must(t, db.Exec(ctx, insertProbe, "a"))
	}()
	_ = db.Tx(ctx, func(tx *Queries) error {
		check.Must(t, tx.Exec(ctx, insertProbe, "a"))
		var nobody *models.User
		return errors.New(nobody.Initials())
	})
}

func TestAQueryStopsAtItsDeadline(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, createProbes), t.Context()
	briefly := func() context.Context {
		short, cancel := context.WithTimeout(ctx, 30*time.Millisecond)
		t.Cleanup(cancel)
		return short
	}
	if _, err := only[int](briefly(), &db.Queries, countForever); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a read got %v", err)
	}
	err := db.Tx(ctx, func(tx *Queries) error {
		// An interruption rolls the transaction back, so what follows must not commit on its own.
		_ = tx.Exec(briefly(), `INSERT INTO probes (id) `+countForever)
		_ = tx.Exec(ctx, insertProbe, "a")
		return nil
	})
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a transaction got %v", err)
	}
	check.Must(t, db.Exec(ctx, insertProbe, "a"))
}

func TestAWriteThatReturnsRowsIsWholeOrAbsent(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, createProbes), t.Context()
	const insert = "-- SELECT\ninsert into probes (id) values ($1) returning id"
	id, err := only[string](ctx, &db.Queries, insert, "a")
	if err != nil || *id != "a" {
		t.Fatalf("got %v and %v", id, err)
	}
	if _, err := only[int](ctx, &db.Queries, insert, "not a number"); err == nil {
		t.Fatal("text was read as a number")
	}
	expectProbes(t, db, 1)
}

func TestEveryCommitIsFlushed(t *testing.T) {
	t.Parallel()
	db, ctx := scratchFile(t), t.Context()
	check.Must(t, db.Tx(ctx, func(tx *Queries) error {
		settings, err := only[string](ctx, tx, `
			SELECT journal_mode || ' ' || synchronous || ' ' || page_size
			FROM pragma_journal_mode, pragma_synchronous, pragma_page_size`)
		if err == nil && *settings != "wal 2 8192" {
			t.Errorf("got %s, want the log in WAL mode, synchronous FULL and 8 KB pages", *settings)
		}
		return err
	}))
}

func TestFlushingIsOffOnlyWhereItIsAskedFor(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t), t.Context()
	query := `SELECT synchronous = 2 FROM pragma_synchronous`
	if db.Postgres {
		query = `SELECT current_setting('synchronous_commit') <> 'off'`
	}
	expectFlush := func(want bool) func(*Queries) error {
		return func(tx *Queries) error {
			flushes, err := only[bool](ctx, tx, query)
			if err == nil && *flushes != want {
				t.Errorf("flushing is %t, want %t", *flushes, want)
			}
			return err
		}
	}
	for range 2 {
		check.Must(t, db.TxWithoutFlush(ctx, expectFlush(false)))
		check.Must(t, db.Tx(ctx, expectFlush(true)))
	}

	cancelled, cancel := context.WithCancel(ctx)
	defer cancel()
	if db.TxWithoutFlush(cancelled, func(*Queries) error { cancel(); return nil }) == nil {
		t.Error("a cancelled transaction has committed")
	}
	check.Must(t, db.Tx(ctx, expectFlush(true)))

	check.Must(t, db.SkipFlushes(ctx))
	check.Must(t, db.TxWithoutFlush(ctx, expectFlush(false)))
	check.Must(t, db.Tx(ctx, expectFlush(false)))
}

func TestALockedOrFullFileIsUnavailable(t *testing.T) {
	t.Parallel()
	db, ctx := scratchFile(t), t.Context()
	check.Must(t, db.Exec(ctx, createProbes))
	_, err := db.Writer.ExecContext(ctx, `PRAGMA busy_timeout = 0; PRAGMA max_page_count = 5`)
	check.Must(t, err)
	if err := db.Exec(ctx, insertProbe, strings.Repeat("a", 100_000)); !errors.Is(err, errBusy) {
		t.Errorf("a full file gave %v", err)
	}
	other, err := Connect(db.url)
	check.Must(t, err)
	defer other.Close()
	err = other.Tx(ctx, func(*Queries) error { return db.Exec(ctx, insertProbe, "a") })
	if !errors.Is(err, errBusy) {
		t.Errorf("a locked file gave %v", err)
	}
}

func TestAContextCanRefuseWrites(t *testing.T) {
	t.Parallel()
	db := scratch(t, createProbes)
	ctx := RefuseWrites(t.Context(), errBusy)
	if err := db.Exec(ctx, insertProbe, "a"); !errors.Is(err, errBusy) {
		t.Errorf("got %v", err)
	}
	_, err := only[int](ctx, &db.Queries, `SELECT 1`)
	check.Must(t, err)
	expectProbes(t, db, 0)
}

func TestTheStatementCacheIsBoundedAndStartsAfresh(t *testing.T) {
	t.Parallel()
	db, ctx := scratchFile(t), t.Context()
	check.Must(t, db.Exec(ctx, createProbes))
	var cache statementCache
	conn, err := db.Writer.Conn(ctx)
	check.Must(t, err)
	check.Must(t, conn.Raw(func(raw any) error { cache = raw.(cachingConn).prepared; return nil }))
	check.Must(t, conn.Close())

	check.Must(t, db.Tx(ctx, func(tx *Queries) error {
		for i := range 2 * maxStatements {
			check.Must(t, tx.Exec(ctx, insertProbe, fmt.Sprint("repeated ", i)))
			check.Must(t, tx.Exec(ctx, fmt.Sprintf(`INSERT INTO probes (id) VALUES ('%d')`, i)))
		}
		return nil
	}))
	check.Equal(t, "statements that are kept", len(cache), maxStatements)
	check.Must(t, db.Exec(ctx, insertProbe, "later"))
	check.Equal(t, "statements after the next transaction", len(cache), 1)
	expectProbes(t, db, 4*maxStatements+1)
}

func TestARepeatedWriteSaysThatItWasCancelled(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		db := scratchFile(t)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		check.Must(t, db.Exec(ctx, createProbes))
		err := db.Tx(ctx, func(tx *Queries) error {
			check.Must(t, tx.Exec(ctx, insertProbe, "before"))
			cancel()
			synctest.Wait() // for the rollback
			return tx.Exec(ctx, insertProbe, "after")
		})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}

func TestAQuestionMarkPlaceholderIsWarnedOf(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, createProbes), t.Context()
	var log bytes.Buffer
	db.WarnOfUnportableSQL(slog.New(slog.NewTextHandler(&log, nil)))
	check.Must(t, db.Exec(ctx, `INSERT INTO probes (id) VALUES ('why?') -- really?`))
	if log.Len() > 0 {
		t.Fatalf("a false alarm: %s", &log)
	}
	err := db.Exec(ctx, `DELETE FROM probes WHERE id = ?`, "why?")
	if !strings.Contains(log.String(), "$1") || db.Postgres != strings.Contains(fmt.Sprint(err), "$1") {
		t.Errorf("got %v, and the log says %q", err, &log)
	}
}

func TestABrokenKeyIsAConflict(t *testing.T) {
	t.Parallel()
	const createParts = `
		CREATE TABLE probe_parts (
			id TEXT PRIMARY KEY,
			name TEXT,
			plain TEXT REFERENCES probes (id),
			restricted TEXT REFERENCES probes (id) ON DELETE RESTRICT,
			later TEXT REFERENCES probes (id) DEFERRABLE INITIALLY DEFERRED,
			UNIQUE (plain, name)
		)`
	ctx := t.Context()
	db := scratch(t, createProbes, createParts,
		`INSERT INTO probes (id) VALUES ('a'), ('b')`, `INSERT INTO probe_parts VALUES ('1', 'x', 'a', 'b', NULL)`)
	const sameName = `INSERT INTO probe_parts (id, name, plain) VALUES ('2', 'x', 'a')`
	for statement, want := range map[string]*models.Error{
		sameName: models.ErrDuplicate,
		`INSERT INTO probe_parts (id) VALUES ('1')`: models.ErrDuplicate,
		`UPDATE probe_parts SET plain = 'gone'`:     models.ErrMissingReference,
		`UPDATE probe_parts SET later = 'gone'`:     models.ErrMissingReference,
		`DELETE FROM probes WHERE id = 'a'`:         models.ErrInUse,
		`DELETE FROM probes WHERE id = 'b'`:         models.ErrInUse,
	} {
		err := db.Exec(ctx, statement)
		refusal, _ := errors.AsType[*models.Error](models.Beside(err, want, "name", "Choose another."))
		if refusal == nil || refusal.Code != models.Conflict || refusal.Field != "name" {
			t.Errorf("%s: got %v, want %v", statement, err, want)
		}
	}
	err := db.Exec(ctx, sameName)
	if !DuplicateOf(err, "name") || DuplicateOf(err, "id") || DuplicateOf(err, "probe_parts") {
		t.Errorf("the wrong columns are blamed in %v", err)
	}
	other := models.Beside(err, models.ErrInUse, "name", "In use.")
	if other.Error() != err.Error() {
		t.Errorf("another kind of error became %v", other)
	}
}

func TestADuplicateRunsAgainOnPostgresUnderAnyName(t *testing.T) {
	t.Parallel()
	db, ctx := scratchOnPostgres(t), t.Context()
	check.Must(t, db.Exec(ctx, createProbes))
	check.Must(t, db.Exec(ctx, insertProbe, "1"))
	runs := 0
	check.Must(t, db.Tx(ctx, func(tx *Queries) error {
		runs++
		if tx.Exec(ctx, insertProbe, fmt.Sprint(runs)) != nil {
			return models.FieldError("id", "That is taken.")
		}
		return nil
	}))
	expectProbes(t, db, 2)
}
