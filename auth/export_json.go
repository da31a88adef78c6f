package auth

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"

	"example.com/foyer/models"
)

// writeExport writes e, and adds the members "activity" and "app" to it, a row at a time.
func (s *Service) writeExport(
	ctx context.Context, w io.Writer, user models.User, e export, sections map[string]json.RawMessage,
) error {
	profile, err := json.MarshalIndent(e, "", "  ")
	if err != nil {
		return err
	}
	out := jsonWriter{w: w}
	out.printf("%s,\n  \"activity\": ", bytes.TrimSuffix(profile, []byte("\n}")))
	out.array("  ", func(add func(any) error) error { return s.exportActivity(ctx, &user, add) })
	out.printf(",\n  \"app\": {")
	// Of the sections that share a name, only one is written.
	writers := map[string]func(){}
	for name, data := range sections {
		writers[name] = func() { out.value("    ", data) }
	}
	for _, section := range s.Hooks.ExportingRows {
		rows := func(add func(any) error) error { return section.Rows(ctx, user, add) }
		writers[section.Name] = func() { out.array("    ", rows) }
	}
	comma := ""
	for _, name := range slices.Sorted(maps.Keys(writers)) {
		out.printf("%s\n    ", comma)
		out.value("", name)
		out.printf(": ")
		writers[name]()
		comma = ","
	}
	out.printf("\n  }\n}\n")
	return out.err
}

// jsonWriter writes indented JSON piece by piece. After its first error it writes no more.
type jsonWriter struct {
	w   io.Writer
	err error
}

func (j *jsonWriter) printf(format string, args ...any) {
	if j.err == nil {
		_, j.err = fmt.Fprintf(j.w, format, args...)
	}
}

func (j *jsonWriter) value(indent string, value any) {
	var text []byte
	if j.err == nil {
		text, j.err = json.MarshalIndent(value, indent, "  ")
	}
	if j.err == nil {
		_, j.err = j.w.Write(text)
	}
}

func (j *jsonWriter) array(indent string, rows func(add func(any) error) error) {
	j.printf("[")
	comma := ""
	err := rows(func(row any) error {
		j.printf("%s\n  %s", comma, indent)
		j.value(indent+"  ", row)
		comma = ","
		return j.err
	})
	j.err = cmp.Or(j.err, err)
	j.printf("\n%s]", indent)
}
