package db

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"example.com/foyer/models"
)

// inBubble gives fn a database, and a clock that moves only when every goroutine waits.
func inBubble(t *testing.T, fn func(t *testing.T, ctx context.Context, db *DB)) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "app.db")
	synctest.Test(t, func(t *testing.T) {
		db, err := Open(t.Context(), path)
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		fn(t, t.Context(), db)
	})
}

func TestALookupNeverJoinsAnOlderSnapshot(t *testing.T) {
	inBubble(t, func(t *testing.T, ctx context.Context, db *DB) {
		session, token := &models.Session{ID: "s", User: models.User{ID: "u"}}, []byte("token")
		if err := errors.Join(db.CreateUser(ctx, &session.User), db.CreateSession(ctx, session, token)); err != nil {
			t.Fatal(err)
		}
		late := make(chan *models.Session, 1)
		err := db.lookups.transact(ctx, func(prepare preparer) error {
			// This read fixes the snapshot, which still has the session when the next lookup comes.
			_, readErr := (&Queries{db: db, prepare: prepare}).User(ctx, "u")
			deleteErr := db.DeleteSession(ctx, "u", "s")
			go func() {
				found, err := db.FindSessionByToken(ctx, token)
				if late <- found; err != nil {
					t.Error(err)
				}
			}()
			synctest.Wait()
			return errors.Join(readErr, deleteErr)
		})
		if found := <-late; err != nil || found != nil {
			t.Fatalf("after its revocation, got %v and %v", found, err)
		}
	})
}

func TestAWriteThroughDBInATransactionFailsAndDoesNotHang(t *testing.T) {
	inBubble(t, func(t *testing.T, ctx context.Context, db *DB) {
		write := func() error { return db.CreateUser(ctx, &models.User{ID: "u"}) }
		if err := db.Tx(ctx, func(*Queries) error { return write() }); !errors.Is(err, errHeld) {
			t.Fatalf("got %v", err)
		}
		// The id is still free, so the write that gave up never ran.
		if err := write(); err != nil {
			t.Fatal(err)
		}
	})
}

// together runs calls of db.Tx as one group, in order, by queueing them behind another. It returns when all have ended.
func together(ctx context.Context, db *DB, calls ...func()) error {
	var callers sync.WaitGroup
	defer callers.Wait()
	return db.Tx(ctx, func(*Queries) error {
		for _, call := range calls {
			callers.Go(call)
			synctest.Wait()
		}
		return nil
	})
}

func TestAGroupThatFailsAcknowledgesNothing(t *testing.T) {
	for name, wreck := range map[string]func(context.Context, *Queries) error{
		"SQLite rolls back, as on a full disk": func(ctx context.Context, tx *Queries) error { return tx.exec(ctx, `ROLLBACK`) },
		"it does so under a refusal": func(ctx context.Context, tx *Queries) error {
			return errors.Join(tx.exec(ctx, `ROLLBACK`), models.ErrForbidden)
		},
		"the goroutine ends, as in t.Fatal": func(context.Context, *Queries) error { runtime.Goexit(); return nil },
		"the commit is refused": func(ctx context.Context, tx *Queries) error {
			return errors.Join(tx.exec(ctx, `PRAGMA defer_foreign_keys = ON`), tx.CreateSession(ctx, &models.Session{}, []byte("of nobody")))
		},
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, ctx context.Context, db *DB) {
				write := func(id string) func() {
					return func() {
						if err := db.CreateUser(ctx, &models.User{ID: id}); err == nil || errors.Is(err, models.ErrForbidden) {
							t.Errorf("the write %s got %v, want a failure of the database", id, err)
						}
					}
				}
				err := together(ctx, db, write("first"), write("before"),
					func() { _ = db.Tx(ctx, func(tx *Queries) error { return wreck(ctx, tx) }) }, write("after"))
				err = errors.Join(err, db.CreateUser(ctx, &models.User{ID: "later"}))
				if users, _ := db.count(ctx, `SELECT COUNT(*) FROM users`); err != nil || users != 1 {
					t.Fatalf("got %d users and %v, want the later one alone", users, err)
				}
			})
		})
	}
}

func TestAPanicReachesItsOwnCaller(t *testing.T) {
	inBubble(t, func(t *testing.T, ctx context.Context, db *DB) {
		var got [3]any
		call := func(i int, fn func()) func() {
			return func() {
				defer func() { got[i] = recover() }()
				_ = db.Tx(ctx, func(*Queries) error { fn(); return nil })
			}
		}
		var nobody *models.User
		err := together(ctx, db, call(0, func() {}), call(1, func() { panic(io.EOF) }), call(2, func() { nobody.Initials() }))
		if err != nil || got[0] != nil || got[1] != any(io.EOF) || !strings.Contains(fmt.Sprint(got[2]), "models/user.go") {
			t.Fatalf("got %v and %v, want no panic, the same value, and one with its stack", got, err)
		}
	})
}

func TestEveryCommitIsFlushed(t *testing.T) {
	inBubble(t, func(t *testing.T, ctx context.Context, db *DB) {
		err := db.Tx(ctx, func(tx *Queries) error {
			settings, err := get(ctx, tx, column[string], `
				SELECT journal_mode || ' ' || synchronous || ' ' || page_size FROM pragma_journal_mode, pragma_synchronous, pragma_page_size`)
			if err == nil && *settings != "wal 2 8192" {
				t.Errorf("got %s, want the log in WAL mode, synchronous FULL and 8 KB pages", *settings)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	})
}
