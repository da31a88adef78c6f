package sqlconn

import (
	"context"
	"errors"
	"fmt"
	"time"

	"example.com/foyer/models"
)

// slowReadLimit is the time that a slow read has, including the wait for its turn.
const slowReadLimit = 10 * time.Second

// ListInTurn is List for a read that may be slow, such as a search. If it is not done after headStart, it is stopped,
// and starts again in its turn among the slow reads. So a quick read never queues behind slow ones.
// Past its time limit it returns models.ErrListTooSlow.
func ListInTurn[T any](
	ctx context.Context, q *Queries, headStart time.Duration, fields func(*T) []any, query string, args ...any,
) ([]T, error) {
	// A transaction has its own connection, and would not survive a stopped statement.
	if q.tx != nil {
		return List(ctx, q, fields, query, args...)
	}
	briefly, cancel := context.WithTimeout(ctx, headStart)
	defer cancel()
	items, err := List(briefly, q, fields, query, args...)
	if err == nil || briefly.Err() == nil {
		return items, err
	}

	ctx, cancel = context.WithTimeout(ctx, slowReadLimit)
	defer cancel()
	items, err = listSlowly(ctx, q, fields, query, args)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, models.ErrListTooSlow.Because(err)
	}
	return items, err
}

// listSlowly waits for a slot. Each owner has one place in that queue, so that nobody can fill it.
func listSlowly[T any](ctx context.Context, q *Queries, fields func(*T) []any, query string, args []any) ([]T, error) {
	var owner string
	if len(args) > 0 {
		owner = fmt.Sprint(args[0]) // By convention, a list's owner is its first argument.
	}
	release, err := q.db.slowReadOwners.Take(ctx, owner)
	if err != nil {
		return nil, err
	}
	defer release()
	slots := q.db.slowReadSlots()
	select {
	case slots <- struct{}{}:
		defer func() { <-slots }()
		return List(ctx, q, fields, query, args...)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// newSlowReadSlots gives slow reads a quarter of the pool, whose size is settled by the time of the first one.
func (db *DB) newSlowReadSlots() chan struct{} {
	return make(chan struct{}, max(db.Pool.Stats().MaxOpenConnections/4, 1))
}
