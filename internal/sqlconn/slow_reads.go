package sqlconn

import (
	"context"
	"errors"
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
	slots := q.db.slowReadSlots()
	select {
	case slots <- struct{}{}:
		defer func() { <-slots }()
		items, err = List(ctx, q, fields, query, args...)
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, models.ErrListTooSlow.Because(err)
	}
	return items, err
}

// newSlowReadSlots gives slow reads a quarter of the pool, whose size is settled by the time of the first one.
func (db *DB) newSlowReadSlots() chan struct{} {
	return make(chan struct{}, max(db.Pool.Stats().MaxOpenConnections/4, 1))
}
