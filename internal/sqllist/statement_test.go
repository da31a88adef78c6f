package sqllist

import (
	"cmp"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

// A page stays cheap in a long list only while the index gives both the owner's rows and their order.
// The rows that each page holds are tested through listPage, in db/listing_test.go.
func TestTheUsualOrderNeedsOnlyTheIndex(t *testing.T) {
	t.Parallel()
	db, err := sqlconn.Connect(cmp.Or(os.Getenv("TEST_DATABASE_URL"), filepath.Join(t.TempDir(), "app.db")))
	check.Must(t, err)
	defer db.Close()
	// The rollback leaves a PostgreSQL server as it was.
	tx, err := db.Writer.BeginTx(t.Context(), nil)
	check.Must(t, err)
	defer tx.Rollback()
	for _, statement := range []string{
		`CREATE TABLE things (id TEXT NOT NULL, owner TEXT NOT NULL, created_at BIGINT, PRIMARY KEY (owner, id))`,
		`WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 5000)
		INSERT INTO things (id, owner) SELECT CAST(n AS TEXT), CAST(n % 5 AS TEXT) FROM numbers`,
		`ANALYZE things`,
	} {
		_, err := tx.Exec(statement)
		check.Must(t, err)
	}

	var step string
	explain, fields := "EXPLAIN QUERY PLAN ", []any{new(int), new(int), new(int), &step}
	if db.Postgres {
		explain, fields = "EXPLAIN ", []any{&step}
	}
	var queries []models.ListQuery
	for _, order := range []string{"", "created_at", "-created_at"} {
		cursor := listCursor{id: "3000"}.encode(order)
		places := []url.Values{{}, {"before": {models.ListEnd}}, {"after": {cursor}}, {"before": {cursor}}}
		for _, place := range places {
			place.Set("sort", order)
			queries = append(queries, models.ParseListQuery(place))
		}
	}
	columns := Columns{Sort: Kinds{"created_at": IDOrder}}
	for _, asked := range queries {
		statement := listStatement{postgres: db.Postgres, asked: asked, columns: columns, args: []any{"1"}}
		query, err := statement.build(`SELECT id, created_at FROM things WHERE owner = $1`, PageSize+1)
		check.Must(t, err)
		rows, err := tx.Query(explain+query, statement.args...)
		check.Must(t, err)
		var plan string
		for rows.Next() {
			check.Must(t, rows.Scan(fields...))
			plan += step + "\n"
		}
		check.Must(t, rows.Err())
		if !strings.Contains(strings.ToUpper(plan), "INDEX") || strings.Contains(plan, "Sort") ||
			strings.Contains(plan, "B-TREE") {
			t.Errorf("%+v is planned as %s", asked, plan)
		}
	}
}
