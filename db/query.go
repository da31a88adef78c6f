package db

import (
	"cmp"
	"context"
	"database/sql"

	"example.com/foyer/models"
)

// Queries has a method for each statement. Those named Find return nil when there is no row.
type Queries struct {
	db *DB
	tx *txState // nil outside a transaction
}

// exec runs a statement that changes rows.
func (q *Queries) exec(ctx context.Context, query string, args ...any) error {
	if q.tx == nil {
		return q.db.Tx(ctx, func(tx *Queries) error { return tx.exec(ctx, query, args...) })
	}
	return q.run(ctx, query, args, func(ctx context.Context, columns []any) (err error) {
		if q.db.postgres {
			_, err = q.tx.ExecContext(ctx, query, columns...)
		} else {
			_, err = q.tx.statements.exec(ctx, q.tx.Tx, query, columns)
		}
		return err
	})
}

// list returns every row. fields gives a T's scan targets, in the order of the query's columns.
func list[T any](ctx context.Context, q *Queries, fields func(*T) []any, query string, args ...any) ([]T, error) {
	var items []T
	var err error
	if q.tx == nil && changeIn(query) != "" {
		// A statement such as INSERT … RETURNING is a write, and every write has a transaction.
		err = q.db.Tx(ctx, func(tx *Queries) (err error) {
			items, err = list(ctx, tx, fields, query, args...)
			return err
		})
	} else {
		err = q.run(ctx, query, args, func(ctx context.Context, columns []any) error {
			rows, err := q.rows(ctx, query, columns)
			if err == nil {
				items, err = scanAll(rows, fields)
			}
			// SQLite's driver does not look at the deadline on its way from the last row to the end.
			return cmp.Or(err, ctx.Err())
		})
	}
	if err != nil {
		return nil, err
	}
	return items, nil
}

// find returns the first row, or nil.
func find[T any](ctx context.Context, q *Queries, fields func(*T) []any, query string, args ...any) (*T, error) {
	items, err := list(ctx, q, fields, query, args...)
	if err != nil || len(items) == 0 {
		return nil, err
	}
	return &items[0], nil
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

// run does what every statement needs: it converts the arguments, calls send with them, and explains a failure.
func (q *Queries) run(ctx context.Context, query string, args []any, send func(context.Context, []any) error) error {
	if q.tx != nil && q.tx.failure != nil {
		return q.tx.usable()
	}
	if q.db.warnings != nil && hasQuestionMark(query) {
		q.db.warnings.WarnContext(ctx, questionMarkAdvice, "query", query)
	}
	columns, err := toColumns(query, args)
	if err != nil {
		return err
	}
	ctx, cancel := q.db.bound(ctx)
	defer cancel()
	err = q.db.explain(send(ctx, columns), query)
	if q.tx != nil && endsTransaction(err) {
		q.tx.failure = err
	}
	return err
}

// runRaw lets a library send its own SQL, with the deadline and the error handling of any other statement.
// Outside a transaction, fn gets a nil tx.
func (q *Queries) runRaw(ctx context.Context, fn func(ctx context.Context, tx *sql.Tx) error) error {
	return q.run(ctx, "", nil, func(ctx context.Context, _ []any) error {
		if q.tx == nil {
			return fn(ctx, nil)
		}
		return fn(ctx, q.tx.Tx)
	})
}

func (q *Queries) rows(ctx context.Context, query string, columns []any) (*sql.Rows, error) {
	switch {
	case q.tx != nil:
		return q.tx.QueryContext(ctx, query, columns...)
	case q.db.postgres:
		return q.db.pool.QueryContext(ctx, query, columns...)
	}
	return q.db.statements.query(ctx, q.db.pool, query, columns)
}

func scanAll[T any](rows *sql.Rows, fields func(*T) []any) ([]T, error) {
	defer rows.Close()
	var items []T
	for rows.Next() {
		var item T
		if err := rows.Scan(fromColumns(fields(&item))...); err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, rows.Err()
}
