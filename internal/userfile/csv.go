package userfile

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

var errStrayQuote = errors.New("a quotation mark is out of place or not closed; " +
	"put a cell that has one in quotes, and write the mark twice")

// header is the line of a CSV file that names its columns.
type header struct {
	line      int
	separator rune
	names     []string
	keys      []string
}

func newCSVReader(text io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(text)
	reader.Comma, reader.FieldsPerRecord = separator, -1
	// In a tab-separated file, trimming would treat tabs as spaces, and lose empty cells.
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

func isEmailKey(key string) bool { return slices.Contains(emailKeys, key) }

// findHeader returns the line, and the separator, that give an email column and the most other known ones.
func findHeader(head string) (best header, err error) {
	const mostLinesAbove = 50
	lines, bestScore := strings.Split(head, "\n"), 0
	for i, line := range lines[:min(len(lines), mostLinesAbove)] {
		for _, separator := range ",;\t|" {
			names, _ := newCSVReader(strings.NewReader(line), separator).Read() // A title need not be CSV.
			found, score := header{line: i + 1, separator: separator, names: names}, 0
			for _, name := range names {
				key := columnKey(name)
				found.keys = append(found.keys, key)
				if isKnown(key) {
					score++
				}
			}
			hasEmail := slices.ContainsFunc(found.keys, isEmailKey)
			// An address such as e@ma.il would pass for a column's name.
			if hasEmail && score > bestScore && !strings.Contains(line, "@") {
				best, bestScore = found, score
			}
		}
	}
	if bestScore == 0 {
		return best, errors.New(`the file has no header with a column "email"`)
	}
	for i, key := range best.keys {
		if isKnown(key) && slices.Index(best.keys, key) < i {
			return best, fmt.Errorf("line %d: the column %q stands twice", best.line, best.names[i])
		}
	}
	return best, nil
}

func (f *File) readCSV(text *bufio.Reader, limit *rowLimit, head string, yield func(record) bool) error {
	h, err := findHeader(head)
	if err != nil {
		return err
	}
	for i, name := range h.names {
		h.keys[i] = f.keyOf(name)
	}
	for line := 1; line <= h.line; line++ {
		above, _ := text.ReadString('\n') // These lines begin in head, so only their length can be at fault.
		if limit.exceeded {
			return longRowAt(line)
		}
		if line < h.line && strings.Contains(above, "@") {
			f.notes[fmt.Sprintf("Line %d stands above the header, and is left out.", line)] = true
		}
	}
	reader := newCSVReader(text, h.separator)
	for {
		limit.startRow()
		cells, err := reader.Read()
		var r record
		switch broken, isBroken := errors.AsType[*csv.ParseError](err); {
		case limit.exceeded && isBroken:
			return longRowAt(h.line + broken.StartLine)
		case limit.exceeded:
			line, _ := reader.FieldPos(0)
			return longRowAt(h.line + line)
		case isBroken:
			r = record{line: broken.StartLine, fault: errStrayQuote}
			if broken.Line > broken.StartLine {
				r.fault = fmt.Errorf("%w; it takes in all up to line %d", errStrayQuote, broken.Line+h.line)
			}
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case strings.TrimSpace(strings.Join(cells, "")) == "":
			continue
		default:
			r = h.record(cells)
			r.line, _ = reader.FieldPos(0)
		}
		r.line += h.line
		if !yield(r) {
			return nil
		}
	}
}

func (h header) record(cells []string) record {
	r := record{cells: map[string]string{}}
	for i, key := range h.keys {
		// A spreadsheet may leave off empty cells, but a row that was cut short must not lift a ban.
		if i >= len(cells) && isStatus(key) {
			r.fault = fmt.Errorf("the row ends before the column %q", h.names[i])
		}
		r.cells[key] = ""
		if i < len(cells) {
			r.cells[key] = cleanCell(cells[i])
		}
	}
	if len(cells) > len(h.keys) && strings.TrimSpace(strings.Join(cells[len(h.keys):], "")) != "" {
		r.fault = errors.New("the row has more cells than the header; put a cell that has a separator in quotes")
	}
	// Auth0 puts an apostrophe before every text, so that no spreadsheet runs it as a formula.
	if strings.HasPrefix(r.cell(emailKeys...), "'") {
		for key, text := range r.cells {
			r.cells[key] = strings.TrimPrefix(text, "'")
		}
	}
	return r
}

// cleanCell turns a database's NULL into an empty cell, and unwraps the ="123" that keeps a number as text in Excel.
func cleanCell(text string) string {
	text = strings.TrimSpace(text)
	if inner, ok := strings.CutPrefix(text, `="`); ok && strings.HasSuffix(inner, `"`) {
		return strings.TrimSuffix(inner, `"`)
	}
	if text == "NULL" || text == "null" || text == `\N` {
		return ""
	}
	return text
}
