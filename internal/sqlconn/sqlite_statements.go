package sqlconn

import (
	"context"
	"database/sql/driver"
)

// maxStatements bounds a cache, since a query that is built at run time may have endless variants.
const maxStatements = 256

// cachingConnector makes connections that spare SQLite from parsing the same SQL again and again.
// database/sql would prepare a statement anew in each transaction. pgx has a cache of its own.
type cachingConnector struct{ driver.Connector }

func (c cachingConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return cachingConn{conn.(sqliteConn), statementCache{}}, nil
}

// sqliteConn and sqliteStatement are the parts of the driver's types that database/sql uses.
type (
	sqliteConn interface {
		driver.Conn
		driver.ConnBeginTx
		driver.ConnPrepareContext
		driver.ExecerContext
		driver.QueryerContext
		driver.SessionResetter
		driver.Validator
	}
	sqliteStatement interface {
		driver.Stmt
		driver.StmtExecContext
		driver.StmtQueryContext
	}
)

type statementCache map[string]sqliteStatement

// cachingConn needs no lock, because database/sql gives a connection to one caller at a time.
type cachingConn struct {
	sqliteConn
	prepared statementCache
}

func (c cachingConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if statement := c.cached(ctx, query); statement != nil {
		return statement.ExecContext(ctx, args)
	}
	return c.sqliteConn.ExecContext(ctx, query, args)
}

func (c cachingConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if statement := c.cached(ctx, query); statement != nil {
		return statement.QueryContext(ctx, args)
	}
	return c.sqliteConn.QueryContext(ctx, query, args)
}

// cached returns nil if the cache is full, or if the query has an error, which running it will report.
func (c cachingConn) cached(ctx context.Context, query string) sqliteStatement {
	if c.prepared[query] == nil && len(c.prepared) < maxStatements {
		if statement, err := c.PrepareContext(ctx, query); err == nil {
			c.prepared[query] = statement.(sqliteStatement)
		}
	}
	return c.prepared[query]
}

// ResetSession runs between two callers, when no statement is in use. A full cache starts afresh then.
func (c cachingConn) ResetSession(ctx context.Context) error {
	if len(c.prepared) >= maxStatements {
		c.forgetStatements()
	}
	return c.sqliteConn.ResetSession(ctx)
}

func (c cachingConn) Close() error {
	c.forgetStatements()
	return c.sqliteConn.Close()
}

func (c cachingConn) forgetStatements() {
	for _, statement := range c.prepared {
		_ = statement.Close() // Its only error would repeat that of the statement's last run.
	}
	clear(c.prepared)
}
