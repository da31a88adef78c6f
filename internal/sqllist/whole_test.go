package sqllist

import (
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

func threeThingsOnSQLite(t *testing.T) *sqlconn.Queries {
	t.Helper()
	db, err := sqlconn.Connect(filepath.Join(t.TempDir(), "app.db"))
	check.Must(t, err)
	t.Cleanup(func() { check.Must(t, db.Close()) })
	check.Must(t, db.Exec(t.Context(), `CREATE TABLE things (id TEXT, n BIGINT)`))
	check.Must(t, db.Exec(t.Context(), `INSERT INTO things VALUES ('a', 2), ('b', 1), ('c', -9223372036854775808)`))
	return &db.Queries
}

func TestASortedDownloadReadsNoRowPastItsLimit(t *testing.T) {
	t.Parallel()
	statement := listStatement{asked: models.ListQuery{Sort: "n"}, columns: Columns{Sort: Kinds{"n": Integer}}}
	// ABS overflows if the last row is read.
	query, err := statement.buildIDs(`SELECT id, n FROM things WHERE ABS(n) > 0`, 2)
	check.Must(t, err)
	ids, err := sqlconn.List(t.Context(), threeThingsOnSQLite(t), sqlconn.Column[string], query)
	check.Must(t, err)
	check.Equal(t, "the ids", ids, []string{"b", "a"})
}

func TestABatchOfASearchHasTheLongerHeadStart(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		reads := 0
		slowly := func(id *string) []any {
			reads++
			time.Sleep(2 * scanHeadStart)
			return []any{id}
		}
		asked, columns := models.ListQuery{Search: "a", Whole: true}, Columns{Search: []string{"id"}}
		_, err := Page(t.Context(), threeThingsOnSQLite(t), slowly, asked, columns, `SELECT id FROM things`)
		check.Must(t, err)
		check.Equal(t, "reads of the row", reads, 1)
	})
}
