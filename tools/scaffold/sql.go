package main

import (
	"fmt"
	"hash/crc32"
	"strings"
)

// sqlKeywords are the words that PostgreSQL or SQLite does not take as a bare name in every place.
const sqlKeywords = `add all alter analyse analyze and any array as asc asymmetric authorization autoincrement between
	binary both case cast check collate collation column commit concurrently constraint create cross current_catalog
	current_date current_role current_schema current_time current_timestamp current_user default deferrable delete desc
	distinct do drop else end escape except exists false fetch for foreign freeze from full grant group having ilike in
	index initially inner insert intersect into is isnull join lateral leading left like limit localtime localtimestamp
	natural not nothing notnull null offset on only or order outer overlaps placing primary raise references returning
	right select session_user set similar some symmetric system_user table tablesample then to trailing transaction
	true union unique update user using values variadic verbose when where window with`

// impossibleColumns are PostgreSQL's system columns, and the names that SQLite replaces in a subquery.
const impossibleColumns = "cmax cmin ctid tableoid xmax xmin true false"

func sqlName(name string) string {
	if isAmong(name, sqlKeywords) {
		return `"` + name + `"`
	}
	return name
}

// Index names the field's index. PostgreSQL would cut a name at 63 bytes, and so might make two alike.
func (f *field) Index() string {
	name := f.Resource.Many.Snake() + "_by_" + f.Words.Snake()
	if len(name) <= 63 {
		return name
	}
	return fmt.Sprintf("%.54s_%08x", name, crc32.ChecksumIEEE([]byte(name)))
}

// titleComment marks the column by which other resources show this one.
const titleComment = "-- the title"

// ColumnDefinitions are the lines of CREATE TABLE, aligned.
func (r *resource) ColumnDefinitions() []string {
	columns := [][2]string{
		{r.Owner.Column, "TEXT NOT NULL REFERENCES " + r.Owner.Name + "s (id) ON DELETE CASCADE,"},
		{"id", "TEXT NOT NULL,"},
	}
	for _, f := range r.Fields {
		definition := f.sqlType
		if !f.Optional || f.IsText() {
			definition += " NOT NULL"
		}
		if f.Is("file") {
			definition += " REFERENCES stored_files (id)"
		}
		definition += ","
		if f == r.Title() {
			definition += " " + titleComment
		}
		columns = append(columns, [2]string{f.Column(), definition})
	}
	columns = append(columns,
		[2]string{r.Version.Snake(), "BIGINT NOT NULL DEFAULT 1,"},
		[2]string{"created_at", "BIGINT NOT NULL,"},
		[2]string{"updated_at", "BIGINT NOT NULL,"},
	)
	width := 0
	for _, column := range columns {
		width = max(width, len(column[0]))
	}
	var lines []string
	for _, column := range columns {
		lines = append(lines, column[0]+strings.Repeat(" ", width+1-len(column[0]))+column[1])
	}
	return lines
}
