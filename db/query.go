package db

import (
	"context"
	"database/sql"

	"example.com/foyer/models"
)

// Queries has a method for each statement. Those named Find return nil when there is no row.
type Queries struct {
	db          *DB
	prepare     preparer
	inTx        bool
	afterCommit []func()
}

type preparer func(ctx context.Context, query string) (*sql.Stmt, error)

// AfterCommit runs fn once the transaction has committed, and never if it fails.
func (q *Queries) AfterCommit(fn func()) { q.afterCommit = append(q.afterCommit, fn) }

// exec runs a statement that changes rows.
func (q *Queries) exec(ctx context.Context, query string, args ...any) error {
	if !q.inTx {
		return q.db.Tx(ctx, func(tx *Queries) error { return tx.exec(ctx, query, args...) })
	}
	ctx, cancel := q.db.bound(ctx)
	defer cancel()
	statement, err := q.prepare(ctx, query)
	if err == nil {
		_, err = statement.ExecContext(ctx, toColumns(args)...)
	}
	return q.db.explain(err)
}

// list returns every row. fields gives a T's scan targets, in the order of the query's columns.
func list[T any](ctx context.Context, q *Queries, fields func(*T) []any, query string, args ...any) ([]T, error) {
	ctx, cancel := q.db.bound(ctx)
	defer cancel()
	statement, err := q.prepare(ctx, query)
	if err != nil {
		return nil, q.db.explain(err)
	}
	rows, err := statement.QueryContext(ctx, toColumns(args)...)
	if err != nil {
		return nil, q.db.explain(err)
	}
	defer rows.Close()
	var items []T
	for rows.Next() {
		var item T
		if err := rows.Scan(fromColumns(fields(&item))...); err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, q.db.explain(rows.Err())
}

// find returns the first row, or nil.
func find[T any](ctx context.Context, q *Queries, fields func(*T) []any, query string, args ...any) (*T, error) {
	items, err := list(ctx, q, fields, query, args...)
	if err != nil || len(items) == 0 {
		return nil, err
	}
	return &items[0], nil
}

// lookUp is find for a query that every request makes. On SQLite these take turns, so it must be quick.
func lookUp[T any](ctx context.Context, q *Queries, fields func(*T) []any, query string, args ...any) (item *T, err error) {
	if q.inTx || q.db.lookups == nil {
		return find(ctx, q, fields, query, args...)
	}
	err = q.db.lookups.transact(ctx, func(prepare preparer) (err error) {
		item, err = find(ctx, &Queries{db: q.db, prepare: prepare}, fields, query, args...)
		return err
	})
	return item, err
}

// get returns the first row, or models.ErrNotFound.
func get[T any](ctx context.Context, q *Queries, fields func(*T) []any, query string, args ...any) (*T, error) {
	item, err := find(ctx, q, fields, query, args...)
	if err == nil && item == nil {
		return nil, models.ErrNotFound
	}
	return item, err
}

// exists reports whether a "SELECT 1" query has a row.
func (q *Queries) exists(ctx context.Context, query string, args ...any) (bool, error) {
	row, err := find(ctx, q, column[int], query+" LIMIT 1", args...)
	return row != nil, err
}

// count returns the number that a "SELECT COUNT(*)" query gives.
func (q *Queries) count(ctx context.Context, query string, args ...any) (int, error) {
	n, err := get(ctx, q, column[int], query, args...)
	if err != nil {
		return 0, err
	}
	return *n, nil
}

// column is the fields of a query with one column.
func column[T any](value *T) []any { return []any{value} }
