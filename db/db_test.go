package db

import (
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

// On SQLite these transactions take turns. On PostgreSQL they collide and run again.
func TestRacingTransactionsStandOrFallAlone(t *testing.T) {
	t.Parallel()
	database, ctx := scratch(t), t.Context()
	must(t, database.CreateUser(ctx, &models.User{ID: "counter"}))

	var effects atomic.Int32
	transact := func(i int) {
		defer func() { _ = recover() }()
		err := database.Tx(ctx, func(tx *Queries) error {
			tx.AfterCommit(func() { effects.Add(1) })
			counter, err := tx.User(ctx, "counter")
			if err != nil {
				return err
			}
			counter.Role += "x"
			if err := tx.UpdateUser(ctx, counter); err != nil || i%3 == 0 {
				return err
			}
			if i%3 == 1 {
				panic("a bug")
			}
			return models.ErrForbidden
		})
		if (err == nil) != (i%3 == 0) {
			t.Errorf("transaction %d: %v", i, err)
		}
	}
	var racers sync.WaitGroup
	start := make(chan struct{})
	for i := range 90 {
		racers.Go(func() {
			<-start
			transact(i)
		})
	}
	close(start)
	racers.Wait()
	counter, err := database.User(ctx, "counter")
	must(t, err)
	check.Equal(t, "changes that stand", len(counter.Role), 30)
	check.Equal(t, "effects", effects.Load(), 30)
}

func TestOldSessionsAndEventsAreDeletedInBatches(t *testing.T) {
	t.Parallel()
	db, ctx, now := scratch(t), t.Context(), time.Now()
	user := models.User{ID: "ada"}
	must(t, db.CreateUser(ctx, &user))
	must(t, db.Tx(ctx, func(tx *Queries) error {
		// The rows fill more than one batch, and only the last is recent.
		for i := range 1002 {
			id, at := NewID(), now.Add(time.Duration(i-1001)*time.Hour)
			session := models.Session{ID: id, User: user, LastSeenAt: at, ExpiresAt: at.Add(time.Minute)}
			event := models.Event{ID: id, UserID: user.ID, CreatedAt: at}
			err := errors.Join(tx.CreateSession(ctx, &session, []byte(id)), tx.CreateEvent(ctx, &event))
			if err != nil {
				return err
			}
		}
		return nil
	}))
	must(t, db.DeleteExpiredSessions(ctx, now, now.Add(-time.Minute)))
	must(t, db.DeleteEventsBefore(ctx, now))
	expectOneRow(t, db, "sessions")
	expectOneRow(t, db, "events")
}
