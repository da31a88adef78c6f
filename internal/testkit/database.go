package testkit

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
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

// Exec runs SQL directly on a database, bypassing the app.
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

// Query returns each row from the app's database as one line of text.
func (a *App) Query(query string) []string {
	a.t.Helper()
	return queryLines(a.t, a.pool, query)
}

// ExpectRows ends the test unless "SELECT … FROM from" has n rows.
func (a *App) ExpectRows(from string, n int) {
	a.t.Helper()
	Equal(a.t, "rows in "+from, a.Query(`SELECT COUNT(*) FROM ` + from)[0], fmt.Sprint(n))
}

// migratedDatabase is NewDatabase with every migration applied. It copies a template, which is quicker than migrating.
func migratedDatabase(t testing.TB) string {
	t.Helper()
	if server := os.Getenv("TEST_DATABASE_URL"); server != "" {
		_, address := copyOnPostgres(t, server, postgresTemplate(t, server))
		return address
	}
	template, err := sqliteTemplate()
	Must(t, err)
	file := NewDatabase(t)
	Must(t, os.WriteFile(file, template, 0o600))
	return file
}

// sqliteTemplate returns the bytes of a migrated file, which it makes once in a process.
var sqliteTemplate = sync.OnceValues(func() ([]byte, error) {
	dir, err := os.MkdirTemp("", "template")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	file := filepath.Join(dir, "app.db")
	if err := migrate(file); err != nil {
		return nil, err
	}
	return os.ReadFile(file)
})

// postgresTemplate returns the name of a migrated database, which stays on the server for later runs.
func postgresTemplate(t testing.TB, server string) string {
	t.Helper()
	template := "test_template_" + migrationsHash(t)
	exists := func() bool {
		return len(Query(t, server, `SELECT 1 FROM pg_database WHERE datname = '`+template+`'`)) > 0
	}
	if exists() {
		return template
	}
	// It is renamed only when it is fully migrated, because other packages' tests run at the same time.
	draft, address := copyOnPostgres(t, server, "template1")
	Must(t, migrate(address))
	// A database cannot be renamed or copied while anyone is connected, and a pooler stays connected.
	Exec(t, server, `ALTER DATABASE `+draft+` ALLOW_CONNECTIONS false`)
	Exec(t, server, `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
		WHERE datname = '`+draft+`' AND backend_type = 'client backend'`)
	pool := open(t, server)
	defer pool.Close()
	_, err := pool.ExecContext(t.Context(), `ALTER DATABASE `+draft+` RENAME TO `+template)
	if !exists() {
		t.Fatalf("the template was not made: %v", err)
	}
	return template
}

// migrationsHash changes whenever a migration does. It covers go.mod, because River brings migrations of its own.
func migrationsHash(t testing.TB) string {
	t.Helper()
	migrations, err := fs.Glob(os.DirFS(Root()), "db/migrations/*")
	Must(t, err)
	hash := sha256.New()
	for _, file := range append(migrations, "go.mod") {
		text, err := os.ReadFile(filepath.Join(Root(), file))
		Must(t, err)
		hash.Write([]byte(file))
		hash.Write(text)
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil))
}

func migrate(url string) error {
	ctx, cancel := context.WithTimeout(context.Background(), Patience())
	defer cancel()
	database, err := db.Connect(url)
	if err != nil {
		return err
	}
	return errors.Join(database.SkipFlushes(ctx), database.Migrate(ctx), database.Close())
}
