package testkit

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"example.com/foyer/db"
)

// NewDatabase returns the DATABASE_URL of an empty database that lasts for the test: a SQLite file,
// or a new database on the PostgreSQL server that TEST_DATABASE_URL names.
func NewDatabase(t testing.TB) string {
	t.Helper()
	server := os.Getenv("TEST_DATABASE_URL")
	if server == "" {
		return filepath.Join(t.TempDir(), "app.db")
	}
	_, address := copyOnPostgres(t, server, "template1")
	return address
}

// copyOnPostgres makes a database from a template, and drops it when the test ends.
func copyOnPostgres(t testing.TB, server, template string) (name, address string) {
	t.Helper()
	name = "test_" + strings.ToLower(rand.Text())
	Exec(t, server, `CREATE DATABASE `+name+` TEMPLATE `+template+` STRATEGY file_copy`)
	t.Cleanup(func() { Exec(t, server, `DROP DATABASE IF EXISTS `+name+` WITH (FORCE)`) })
	parsed, err := url.Parse(server)
	Must(t, err)
	parsed.Path = name
	return name, parsed.String()
}

func open(t testing.TB, url string) *sql.DB {
	t.Helper()
	if db.IsPostgres(url) {
		cfg, err := pgx.ParseConfig(url)
		Must(t, err)
		// This mode caches nothing, so it works behind a pooler and after a change to a table.
		cfg.DefaultQueryExecMode = pgx.QueryExecModeExec
		return stdlib.OpenDB(*cfg)
	}
	pool, err := sql.Open("sqlite", url+"?_pragma=busy_timeout(10000)&_pragma=synchronous(OFF)")
	Must(t, err)
	return pool
}

// Exec runs SQL behind the app's back.
func Exec(t testing.TB, url, statement string) {
	t.Helper()
	pool := open(t, url)
	defer pool.Close()
	// The test's own context will not do, because it has ended when cleanups run.
	ctx, cancel := context.WithTimeout(context.Background(), Patience())
	defer cancel()
	_, err := pool.ExecContext(ctx, statement)
	Must(t, err)
}

// Query returns each row as one line of text.
func Query(t testing.TB, url, query string) []string {
	t.Helper()
	pool := open(t, url)
	defer pool.Close()
	return queryLines(t, pool, query)
}

func queryLines(t testing.TB, pool *sql.DB, query string) (lines []string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), Patience())
	defer cancel()
	rows, err := pool.QueryContext(ctx, query)
	Must(t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	Must(t, err)
	for rows.Next() {
		values, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
		for i := range values {
			targets[i] = &values[i]
		}
		Must(t, rows.Scan(targets...))
		var line []string
		for _, value := range values {
			line = append(line, value.String)
		}
		lines = append(lines, strings.Join(line, " "))
	}
	Must(t, rows.Err())
	return lines
}

// Query is the function of that name, on the app's database.
func (a *App) Query(query string) []string {
	a.t.Helper()
	return queryLines(a.t, a.pool, query)
}

// ExpectRows ends the test unless "SELECT … FROM from" has n rows.
func (a *App) ExpectRows(from string, n int) {
	a.t.Helper()
	Equal(a.t, "rows in "+from, a.Query(`SELECT COUNT(*) FROM ` + from)[0], fmt.Sprint(n))
}
