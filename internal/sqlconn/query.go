package sqlconn

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"example.com/foyer/internal/sqlvalue"
)

// Queries runs statements, either in one transaction or outside any.
type Queries struct {
	db *DB
	tx *txState // nil outside a transaction
}

// OnPostgres reports which database the statements go to.
func (q *Queries) OnPostgres() bool { return q.db.Postgres }

// Exec runs a statement that changes rows.
func (q *Queries) Exec(ctx context.Context, query string, args ...any) error {
	if q.tx == nil {
		return q.db.Tx(ctx, func(tx *Queries) error { return tx.Exec(ctx, query, args...) })
	}
	columns, err := toColumns(query, args, true)
	if err != nil {
		return err
	}
	return q.run(ctx, query, func(ctx context.Context) error {
		_, err := q.tx.ExecContext(ctx, query, columns...)
		return err
	})
}

// List returns every row. fields gives a T's scan targets, in the order of the query's columns.
func List[T any](ctx context.Context, q *Queries, fields func(*T) []any, query string, args ...any) ([]T, error) {
	var items []T
	writes := changeIn(query) != ""
	// A statement such as INSERT … RETURNING is a write, and every write has a transaction.
	if writes && q.tx == nil {
		err := q.db.Tx(ctx, func(tx *Queries) (err error) {
			items, err = List(ctx, tx, fields, query, args...)
			return err
		})
		if err != nil {
			return nil, err
		}
		return items, nil
	}
	columns, err := toColumns(query, args, writes)
	if err != nil {
		return nil, err
	}
	err = q.run(ctx, query, func(ctx context.Context) error {
		rows, err := q.rows(ctx, query, columns)
		if err == nil {
			items, err = scanAll(rows, fields)
		}
		// SQLite's driver does not check the deadline after the last row.
		return cmp.Or(err, ctx.Err())
	})
	if err != nil {
		return nil, err
	}
	return items, nil
}

// Column is the fields function of a query with one column.
func Column[T any](value *T) []any { return []any{value} }

// run does what every statement needs: it calls send with a deadline, and explains a failure.
func (q *Queries) run(ctx context.Context, query string, send func(context.Context) error) error {
	// After the database has aborted a transaction, a statement would run on its own.
	if q.tx != nil && q.tx.failure != nil {
		return q.tx.failure
	}
	if q.db.warnings != nil && hasQuestionMark(query) {
		q.db.warnings.WarnContext(ctx, questionMarkAdvice, "query", query)
	}
	ctx, cancel := q.db.bound(ctx)
	defer cancel()
	err := q.db.explain(send(ctx), query)
	if q.tx != nil && endsTransaction(err) {
		q.tx.failure = fmt.Errorf("the transaction cannot go on after a failed statement: %w", err)
	}
	return err
}

// RunRaw lets a library send its own SQL, with the deadline and the error handling of any other statement.
// Outside a transaction, fn gets a nil tx.
func (q *Queries) RunRaw(ctx context.Context, fn func(ctx context.Context, tx *sql.Tx) error) error {
	return q.run(ctx, "", func(ctx context.Context) error {
		if q.tx == nil {
			return fn(ctx, nil)
		}
		return fn(ctx, q.tx.Tx)
	})
}

func (q *Queries) rows(ctx context.Context, query string, columns []any) (*sql.Rows, error) {
	if q.tx != nil {
		return q.tx.QueryContext(ctx, query, columns...)
	}
	return q.db.Pool.QueryContext(ctx, query, columns...)
}

func scanAll[T any](rows *sql.Rows, fields func(*T) []any) ([]T, error) {
	defer rows.Close()
	var items []T
	for rows.Next() {
		var item T
		if err := rows.Scan(sqlvalue.Targets(fields(&item))...); err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, rows.Err()
}

var errSliceForIN = errors.New("a slice is one value, so IN would not look at its items; use inList")

// unmatchedText is what a read gets in place of text that cannot be stored, so that a bad id from a URL is not found.
// Unicode reserves U+FFFF for such uses. The quotes make it valid JSON, which a search on SQLite needs.
const unmatchedText = "\"\uFFFF\""

// toColumns converts a statement's arguments. If one is refused, the statement must not be sent.
func toColumns(query string, args []any, writes bool) ([]any, error) {
	columns := make([]any, len(args))
	for i, arg := range args {
		column, err := sqlvalue.ToColumn(arg)
		if errors.Is(err, sqlvalue.ErrBadText) && !writes {
			column, err = unmatchedText, nil
		}
		// The epoch cannot be stored, but a statement may compare with it.
		if errors.Is(err, sqlvalue.ErrEpoch) && (!writes || isOnlyInWhere(query, i+1)) {
			err = nil
		}
		switch listTakenBy(query, i+1, arg) {
		case "IN":
			err = errSliceForIN
		case "ANY", "ALL", "UNNEST":
			column, err = arg, nil // PostgreSQL's driver makes it an array.
			if texts, ok := arg.([]string); ok && !sqlvalue.Storable(strings.Join(texts, " ")) {
				err = sqlvalue.ErrBadText
			}
		}
		if err != nil {
			return nil, fmt.Errorf("argument $%d, a %T: %w", i+1, arg, err)
		}
		columns[i] = column
	}
	return columns, nil
}
