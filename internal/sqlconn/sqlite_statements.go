package sqlconn

import (
	"cmp"
	"context"
	"database/sql"
	"sync"
)

// maxStatements bounds a cache, since a query that is built at run time may have endless variants.
const maxStatements = 256

// statementCache spares SQLite from parsing the same SQL again and again. pgx has a cache of its own.
// The readers share one, and each transaction has one for its writes.
type statementCache struct {
	mu       sync.Mutex
	prepared map[string]*sql.Stmt
}

// preparer is a pool or a transaction.
type preparer interface {
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
}

func (c *statementCache) query(ctx context.Context, pool *sql.DB, query string, args []any) (*sql.Rows, error) {
	statement, err := c.prepare(ctx, pool, query)
	switch {
	case err != nil:
		return nil, err
	case statement == nil:
		return pool.QueryContext(ctx, query, args...)
	}
	return statement.QueryContext(ctx, args...)
}

func (c *statementCache) exec(ctx context.Context, tx *sql.Tx, query string, args []any) (sql.Result, error) {
	statement, err := c.prepare(ctx, tx, query)
	switch {
	case err != nil:
		return nil, err
	case statement == nil:
		return tx.ExecContext(ctx, query, args...)
	}
	result, err := statement.ExecContext(ctx, args...)
	if err != nil {
		// A cancelled transaction closes its statements, and their error would hide the reason.
		return nil, cmp.Or(ctx.Err(), err)
	}
	return result, nil
}

// prepare returns nil if the cache is full.
func (c *statementCache) prepare(ctx context.Context, on preparer, query string) (*sql.Stmt, error) {
	c.mu.Lock()
	statement, full := c.prepared[query], len(c.prepared) >= maxStatements
	c.mu.Unlock()
	if statement != nil || full {
		return statement, nil
	}
	statement, err := on.PrepareContext(ctx, query)
	if err != nil {
		return nil, err
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	if c.prepared[query] != nil || len(c.prepared) >= maxStatements {
		_ = statement.Close() // Another caller was quicker.
		return c.prepared[query], nil
	}
	if c.prepared == nil {
		c.prepared = map[string]*sql.Stmt{}
	}
	c.prepared[query] = statement
	return statement, nil
}
