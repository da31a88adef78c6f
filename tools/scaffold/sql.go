package main

import (
	"fmt"
	"hash/crc32"
	"strings"
	"text/tabwriter"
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
func (r *resource) ColumnDefinitions() ([]string, error) {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 1, ' ', 0)
	fmt.Fprintf(columns, "%s\tTEXT NOT NULL REFERENCES %ss (id) ON DELETE CASCADE,\n", r.Owner.Column, r.Owner.Name)
	fmt.Fprint(columns, "id\tTEXT NOT NULL,\n")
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
		fmt.Fprintf(columns, "%s\t%s\n", f.Column(), definition)
	}
	fmt.Fprintf(columns, "%s\tBIGINT NOT NULL DEFAULT 1,\n", r.Version.Snake())
	fmt.Fprint(columns, "created_at\tBIGINT NOT NULL,\n")
	fmt.Fprint(columns, "updated_at\tBIGINT NOT NULL,")
	err := columns.Flush()
	return strings.Split(text.String(), "\n"), err
}
