package main

import (
	"database/sql"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	_ "modernc.org/sqlite" // the driver
)

// schema describes the database as it is after all migrations.
type schema struct {
	names         []string // of tables, indexes and views
	tables        map[string]table
	lastMigration int64
}

type table struct {
	sql     string
	columns []column
	keys    [][]string // the columns of each unique key, sorted
}

type column struct {
	name, sqlType       string
	notNull, hasDefault bool
}

func (t table) hasColumn(name string) bool {
	return slices.ContainsFunc(t.columns, func(c column) bool { return c.name == name })
}

func (t table) hasKey(columns []string) bool {
	sorted := slices.Sorted(slices.Values(columns))
	return slices.ContainsFunc(t.keys, func(key []string) bool { return slices.Equal(key, sorted) })
}

var createdName = regexp.MustCompile(`(?i)CREATE (?:UNIQUE )?(?:TABLE|INDEX|VIEW) (?:IF NOT EXISTS )?"?(\w+)`)

// readSchema runs the migrations on a database in memory, so that later renames and drops count.
func readSchema() (s schema, err error) {
	db, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		return s, err
	}
	defer db.Close()
	db.SetMaxOpenConns(1) // Each connection would have a database of its own.

	paths, _ := filepath.Glob("db/migrations/*.sql") // Only a malformed pattern is an error.
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return s, err
		}
		number, _, _ := strings.Cut(filepath.Base(path), "_")
		version, _ := strconv.ParseInt(number, 10, 64)
		s.lastMigration = max(s.lastMigration, version)
		up, _, _ := strings.Cut(string(text), "-- +goose Down")
		// A migration may be unfinished, or only for PostgreSQL. Its names are taken all the same.
		if _, err := db.Exec(up); err != nil {
			for _, created := range createdName.FindAllStringSubmatch(up, -1) {
				s.names = append(s.names, strings.ToLower(created[1]))
			}
		}
	}
	return s, s.describe(db)
}

func (s *schema) describe(db *sql.DB) error {
	s.tables = map[string]table{}
	rows, err := db.Query(`
		SELECT LOWER(o.name), COALESCE(o.sql, ''), LOWER(c.name), UPPER(c.type), c."notnull", c.dflt_value IS NOT NULL,
			(SELECT COALESCE(group_concat(
				(SELECT group_concat(LOWER(name), ' ' ORDER BY LOWER(name)) FROM pragma_index_info(i.name))), '')
			FROM pragma_index_list(o.name) i WHERE i."unique" AND NOT i.partial)
		FROM sqlite_schema o LEFT JOIN pragma_table_info(o.name) c`)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var name, definition, keys string
		var columnName, sqlType sql.NullString
		var notNull, hasDefault sql.NullBool
		if err := rows.Scan(&name, &definition, &columnName, &sqlType, &notNull, &hasDefault, &keys); err != nil {
			return err
		}
		s.names = append(s.names, name)
		if !columnName.Valid {
			continue // It is an index.
		}
		t := table{sql: definition, columns: s.tables[name].columns}
		t.columns = append(t.columns, column{columnName.String, sqlType.String, notNull.Bool, hasDefault.Bool})
		for key := range strings.SplitSeq(keys, ",") {
			t.keys = append(t.keys, strings.Fields(key))
		}
		s.tables[name] = t
	}
	return rows.Err()
}
