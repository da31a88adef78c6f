package db

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/foyer/internal/sqlvalue"
	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

const (
	createProbes = `CREATE TABLE probes (id TEXT PRIMARY KEY)`
	insertProbe  = `INSERT INTO probes (id) VALUES ($1)`
	threeProbes  = `INSERT INTO probes (id) VALUES ('0'), ('a�'), ('z')`
)

// inAndOutOfTx calls fn with each kind of text that cannot be stored, outside a transaction and inside one.
func inAndOutOfTx(t *testing.T, db *DB, fn func(q *Queries, bad any)) {
	t.Helper()
	for _, bad := range []any{"a\x00", "a\xff", new("a\xff"), sql.NullString{String: "\x00", Valid: true}} {
		fn(&db.Queries, bad)
		must(t, db.Tx(t.Context(), func(tx *Queries) error {
			fn(tx, bad)
			return nil
		}))
	}
}

func TestAWriteRefusesBadText(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, createProbes, threeProbes), t.Context()
	statements := []string{
		insertProbe + ` RETURNING id`,
		`DELETE FROM probes WHERE id < $1 RETURNING id`,
		`DELETE FROM probes WHERE id <> $1 RETURNING id`,
		"-- SELECT\ndelete from probes where id = $1 returning id",
		`UPDATE probes SET id = id || '!' WHERE id > $1 RETURNING id`,
		`UPDATE probes SET id = (SELECT id FROM probes WHERE id = 'z') || $1 RETURNING id`,
		`WITH chosen AS (SELECT id FROM probes WHERE id > $1) DELETE FROM probes WHERE id IN (SELECT id FROM chosen)
			RETURNING id`,
	}
	if db.postgres {
		statements = append(statements,
			`WITH gone AS (DELETE FROM probes WHERE id < $1 RETURNING id) SELECT id FROM gone`)
	}
	inAndOutOfTx(t, db, func(q *Queries, bad any) {
		for _, statement := range statements {
			_, listErr := list(ctx, q, column[string], statement, bad)
			_, findErr := find(ctx, q, column[string], statement, bad)
			_, getErr := get(ctx, q, column[string], statement, bad)
			for _, err := range []error{q.exec(ctx, statement, bad), listErr, findErr, getErr} {
				if refusal, ok := errors.AsType[*models.Error](err); !ok || refusal.Code != models.Invalid {
					t.Errorf("%s with %#v: got %v", statement, bad, err)
				}
			}
		}
	})
	err := db.exec(ctx, `DELETE FROM probes WHERE NOT `+db.contains("$1", "id"), db.search("\xff"))
	check.True(t, "a search is refused", errors.Is(err, sqlvalue.ErrBadText), err)
	err = db.exec(ctx, `DELETE FROM probes WHERE id <> ALL($1)`, []string{"z", "\x00"})
	check.True(t, "an array is refused", errors.Is(err, sqlvalue.ErrBadText), err)

	ids, err := list(ctx, &db.Queries, column[string], `SELECT id FROM probes ORDER BY id`)
	must(t, err)
	check.Equal(t, "the rows", ids, []string{"0", "a\uFFFD", "z"})
}

func TestInAReadBadTextEqualsNothing(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, createProbes, threeProbes), t.Context()
	inAndOutOfTx(t, db, func(q *Queries, bad any) {
		for query, want := range map[string]int{
			`SELECT id FROM probes WHERE id = $1`:                                                   0,
			`SELECT id FROM probes WHERE CAST($1 AS TEXT) IS NULL OR id = $1`:                       0,
			"/* no DELETE */ select id from probes where id = $1 -- no UPDATE\n":                    0,
			`WITH p AS (SELECT id FROM probes WHERE id <> 'delete') SELECT id FROM p WHERE id = $1`: 0,
			`SELECT id FROM probes WHERE id = 'z' OR id = $1`:                                       1,
			`SELECT id FROM probes WHERE id IN ('0', 'z', $1)`:                                      2,
			`SELECT id FROM probes WHERE id <> $1`:                                                  3,
		} {
			ids, err := list(ctx, q, column[string], query, bad)
			must(t, err)
			check.Equal(t, query, len(ids), want)
		}
		_, err := get(ctx, q, column[string], `SELECT id FROM probes WHERE id = $1`, bad)
		check.True(t, "it is not found", errors.Is(err, models.ErrNotFound), err)
		if db.postgres {
			_, err = get(ctx, q, column[string], `select id from probes where id = $1 for update`, bad)
			check.True(t, "it is not found for an update", errors.Is(err, models.ErrNotFound), err)
		}
	})
}

func TestTheEpochIsComparedButNeverStored(t *testing.T) {
	t.Parallel()
	db := scratch(t, `CREATE TABLE probes (at BIGINT UNIQUE)`, `INSERT INTO probes VALUES (-1), (1)`)
	ctx, epoch := t.Context(), time.Unix(0, 0)
	for _, stores := range []string{
		`INSERT INTO probes VALUES ($1)`,
		`UPDATE probes SET at = $1 WHERE at > $1`,
		`INSERT INTO probes SELECT (SELECT 1 WHERE TRUE) * $1`,
		`INSERT INTO probes VALUES (1) ON CONFLICT (at) WHERE TRUE DO UPDATE SET at = $1`,
	} {
		err := db.exec(ctx, stores, epoch)
		check.True(t, stores+" is refused", errors.Is(err, sqlvalue.ErrEpoch), err)
	}
	must(t, db.exec(ctx, `UPDATE probes SET at = 2 WHERE at > $1`, epoch))
	must(t, db.exec(ctx, `DELETE FROM probes WHERE at < $1`, epoch))
	count, err := db.count(ctx, `SELECT COUNT(*) FROM probes WHERE at = 2 OR at < $1`, epoch)
	must(t, err)
	check.Equal(t, "rows", count, 1)
}

func TestASliceIsNeverOneItemOfIN(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, createProbes, `INSERT INTO probes (id) VALUES ('a'), ('b'), ('c')`), t.Context()
	for _, ids := range []any{[]string{"a"}, []int64{1, 2}, []any{"a", "b"}} {
		for _, statement := range []string{
			`DELETE FROM probes WHERE id NOT IN ($1)`,
			`SELECT 1 WHERE 'a' in( ? )`,
			`SELECT $1, 'a' IN /* ids */ ($1)`,
		} {
			if err := db.exec(ctx, statement, ids); !strings.Contains(fmt.Sprint(err), "use inList") {
				t.Errorf("%s with %#v: got %v", statement, ids, err)
			}
		}
	}
	for want, ids := range map[int][]string{2: nil, 1: {"a", "c"}, 0: {"a", "b", "z"}} {
		chosen, args := inList("id", ids, "c")
		got, err := db.count(ctx, `SELECT COUNT(*) FROM probes WHERE id <> $1 AND NOT `+chosen, args...)
		if got != want || err != nil {
			t.Errorf("%d rows are outside %q, want %d: %v", got, ids, want, err)
		}
	}
	if db.postgres {
		if found, err := db.exists(ctx, `SELECT 1 WHERE 2 = ANY($1)`, []int64{1, 2}); !found {
			t.Errorf("ANY does not take a slice: %v", err)
		}
	}
}

func TestSearchIgnoresCaseAndTakesSignsLiterally(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t, `CREATE TABLE probes (id TEXT, notes TEXT)`), t.Context()
	rows := []string{"São Paulo", "ΟΔΟΣ", "Москва", "İstanbul", "100%", "a_b", "axb", `[*?]\^.$(+{`, "日本\n語"}
	rows = append(rows, "Bu\u0308romo\u0308bel", "B\u00fcro")
	for _, row := range rows {
		must(t, db.exec(ctx, insertProbe, row))
	}
	for text, want := range map[string][]string{
		"SÃO p": {"São Paulo"}, "οδος": {"ΟΔΟΣ"}, "мОСК": {"Москва"}, "istan": {"İstanbul"}, "語": {"日本\n語"},
		"%": {"100%"}, "_": {"a_b"}, "*": {rows[7]}, "?": {rows[7]}, ".": {rows[7]}, rows[7]: {rows[7]},
		"B\u00dcRO": rows[9:], "bu\u0308ro": rows[9:], "m\u00f6bel": {rows[9]},
		"": rows, "sao": nil, "[a-z]": nil, "\x00": nil, "\xff": nil, strings.Repeat("я", 60_000): nil,
	} {
		query := `SELECT id FROM probes WHERE ` + db.contains("$1", "notes", "id")
		got, err := list(ctx, &db.Queries, column[string], query, db.search(text))
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%.20q finds %q, want %q: %v", text, got, want, err)
		}
	}
}
