package sqlconn

import (
	"context"
	"database/sql/driver"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// postgresConnector makes connections that work behind a pooler too. A pooler may
// run each transaction in another session, which lacks what the last one prepared.
type postgresConnector struct {
	driver.Connector
	db *DB
}

func (c postgresConnector) Connect(ctx context.Context) (driver.Conn, error) {
	opened, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	conn := opened.(*stdlib.Conn)
	var process uint32
	if err := conn.Conn().QueryRow(ctx, `SELECT pg_backend_pid()`).Scan(&process); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	// PostgreSQL sends a new client its process id. A pooler makes one up, which gives it away.
	if process == conn.Conn().PgConn().PID() {
		return postgresConn{conn, pgx.QueryExecModeCacheStatement}, nil
	}
	// In session mode an idle connection holds one of the pooler's, which other instances may be waiting for.
	c.db.Pool.SetConnMaxIdleTime(5 * time.Second)
	return postgresConn{conn, pgx.QueryExecModeCacheDescribe}, nil
}

// postgresConn runs each statement in the mode that suits its server.
type postgresConn struct {
	*stdlib.Conn
	mode pgx.QueryExecMode
}

func (c postgresConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	return c.Conn.ExecContext(ctx, query, c.withMode(args))
}

func (c postgresConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	return c.Conn.QueryContext(ctx, query, c.withMode(args))
}

// withMode puts the mode before the arguments, where pgx looks for options.
func (c postgresConn) withMode(args []driver.NamedValue) []driver.NamedValue {
	return slices.Concat([]driver.NamedValue{{Value: c.mode}}, args)
}
