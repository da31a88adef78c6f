package download

import (
	"encoding/csv"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/labstack/echo/v4"
	"golang.org/x/text/unicode/norm"

	"example.com/foyer/internal/sqllist"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// byteOrderMark tells Excel that a file is UTF-8.
const byteOrderMark = "\uFEFF"

// CSV describes the download of a list.
type CSV[T any] struct {
	Filename string
	Headings []string
	Cells    func(T) []any
	Load     func(models.ListQuery) (models.ListPage[T], error)
}

// Send answers with every row that asked matches, in its order. Only one batch of them is in memory at a time.
func (l CSV[T]) Send(c echo.Context, reader locales.Locale, asked models.ListQuery) error {
	return Stream(c, l.Filename, "text/csv; charset=utf-8", func(w io.Writer) error {
		// A failed write fails all that follow it, so these two need no check.
		_, _ = io.WriteString(w, byteOrderMark)
		file := csv.NewWriter(w)
		file.Comma, file.UseCRLF = reader.CSVSeparator(), true
		_ = file.Write(csvRecord(reader, l.Headings))
		for item, err := range sqllist.All(asked, l.Load) {
			if err != nil {
				return err
			}
			if err := file.Write(csvRecord(reader, l.Cells(item))); err != nil {
				return err
			}
		}
		file.Flush()
		return file.Error()
	})
}

func csvRecord[T any](reader locales.Locale, cells []T) []string {
	record := make([]string, len(cells))
	for i, cell := range cells {
		record[i] = csvCell(reader, cell)
	}
	return record
}

// csvCell writes a value, or what it points to, so that the reader's spreadsheet knows its type.
func csvCell(reader locales.Locale, cell any) string {
	value := reflect.Indirect(reflect.ValueOf(cell))
	if !value.IsValid() {
		return ""
	}
	if t, isTime := value.Interface().(time.Time); isTime {
		if t.IsZero() {
			return ""
		}
		return t.In(reader.Zone()).Format(time.DateTime)
	}
	text := fmt.Sprint(value.Interface())
	if _, hasOwnText := value.Interface().(fmt.Stringer); value.CanFloat() && !hasOwnText {
		text = strconv.FormatFloat(value.Float(), 'f', -1, value.Type().Bits()) // Sprint writes a million as 1e+06.
	}
	if _, isMoney := value.Interface().(models.Money); isMoney || value.CanFloat() {
		return reader.Decimal(text)
	}
	if value.CanInt() {
		return text
	}
	if readsAsFormula(text) {
		text = "'" + text
	}
	return withoutInnerFormulas(text, reader.CSVSeparator())
}

// readsAsFormula reports whether a spreadsheet might run text. Some skip blanks.
func readsAsFormula(text string) bool {
	for _, r := range text {
		if isFormulaSign(r) || r == '\t' || r == '\r' {
			return true
		}
		if isVisible(r) {
			return false
		}
	}
	return false
}

// withoutInnerFormulas guards against a spreadsheet that expects another separator than the file has. Such a one
// ignores the quotes around text, and begins a new cell at each of its own separators and at each line break.
func withoutInnerFormulas(text string, separator rune) string {
	var safe strings.Builder
	safe.Grow(len(text))
	beginsCell := false
	for _, r := range text {
		if beginsCell && isFormulaSign(r) {
			safe.WriteByte('\'')
		}
		safe.WriteRune(r)
		if r != separator && strings.ContainsRune(",;\t\n", r) {
			beginsCell = true
		} else if beginsCell && isVisible(r) && r != '"' {
			beginsCell = false
		}
	}
	return safe.String()
}

// isFormulaSign counts look-alikes too, since some spreadsheets take ＝ for =.
func isFormulaSign(r rune) bool { return strings.ContainsAny(norm.NFKC.String(string(r)), "=+-−@") }

func isVisible(r rune) bool { return unicode.IsGraphic(r) && !unicode.IsSpace(r) }
