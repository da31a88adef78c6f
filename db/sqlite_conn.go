package db

import (
	"context"
	"database/sql"
	"errors"
)

// sqliteConn keeps one connection out of the pool, with its prepared statements. Its users take turns.
type sqliteConn struct {
	pool       *sql.DB
	pragmas    string // run once, on connecting
	conn       *sql.Conn
	statements map[string]*sql.Stmt
}

func (c *sqliteConn) prepare(ctx context.Context, query string) (statement *sql.Stmt, err error) {
	if c.conn == nil {
		if c.conn, err = c.pool.Conn(ctx); err != nil {
			return nil, err
		}
		c.statements = map[string]*sql.Stmt{}
		if _, err := c.conn.ExecContext(ctx, c.pragmas); err != nil {
			return nil, err
		}
	}
	if statement = c.statements[query]; statement == nil {
		if statement, err = c.conn.PrepareContext(ctx, query); err == nil {
			c.statements[query] = statement
		}
	}
	return statement, err
}

func (c *sqliteConn) run(ctx context.Context, query string) error {
	statement, err := c.prepare(ctx, query)
	if err == nil {
		_, err = statement.ExecContext(ctx)
	}
	return err
}

func (c *sqliteConn) close() (err error) {
	if c.conn == nil {
		return nil
	}
	for _, statement := range c.statements {
		err = errors.Join(err, statement.Close())
	}
	err = errors.Join(err, c.conn.Close())
	c.conn = nil
	return err
}
