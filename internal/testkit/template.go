package testkit

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"example.com/foyer/db"
)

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
	// It gets its name only when it is whole, because other packages' tests run at the same time.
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

// migrationsHash changes whenever a migration does, or may: go.mod has the version of River.
func migrationsHash(t testing.TB) string {
	t.Helper()
	dir := filepath.Join(Root(), "db", "migrations")
	files, err := os.ReadDir(dir)
	Must(t, err)
	modules, err := os.ReadFile(filepath.Join(Root(), "go.mod"))
	Must(t, err)
	hash := sha256.New()
	hash.Write(modules)
	for _, file := range files {
		text, err := os.ReadFile(filepath.Join(dir, file.Name()))
		Must(t, err)
		hash.Write([]byte(file.Name()))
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
