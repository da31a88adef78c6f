package download

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/labstack/echo/v4"
	"golang.org/x/text/unicode/norm"

	"example.com/foyer/locales"
	"example.com/foyer/models"
)

const (
	csvPageSize = 1000
	// csvPatience is how long a client may take over one page of a download.
	csvPatience = 90 * time.Second
	// byteOrderMark tells Excel that a file is UTF-8.
	byteOrderMark = "\uFEFF"
)

// CSV describes the download of a list.
type CSV[T any] struct {
	Filename string
	Headings []string
	Cells    func(T) []any
	Load     func(models.ListQuery) (models.ListPage[T], error)
}

// Send answers with every row that asked matches, in its order. Only one page of them is in memory at a time.
func (l CSV[T]) Send(c echo.Context, reader locales.Locale, asked models.ListQuery) error {
	asked.After, asked.Before, asked.Size = "", "", csvPageSize
	page, err := l.Load(asked)
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, contentDisposition("attachment", l.Filename))
	c.Response().Header().Set(echo.HeaderContentType, "text/csv; charset=utf-8")
	if c.Request().Method == http.MethodHead {
		return c.NoContent(http.StatusOK)
	}
	if err = l.stream(c.Response(), reader, page); err != nil {
		// It is too late for an error page. Breaking the connection tells the client that the file is incomplete.
		setWriteLimit(c.Response(), -time.Second)
	}
	return err
}

// stream writes the headings, the first page and all that follow it.
func (l CSV[T]) stream(w http.ResponseWriter, reader locales.Locale, page models.ListPage[T]) (err error) {
	setWriteLimit(w, csvPatience)
	if _, err := w.Write([]byte(byteOrderMark)); err != nil {
		return err
	}
	file := csv.NewWriter(w)
	file.Comma, file.UseCRLF = reader.CSVSeparator(), true
	records := [][]string{csvRecord(reader, l.Headings)}
	for {
		for _, item := range page.Items {
			records = append(records, csvRecord(reader, l.Cells(item)))
		}
		if err := file.WriteAll(records); err != nil || page.Next == "" {
			return err
		}
		records, page.Query.After = nil, page.Next
		if page, err = l.Load(page.Query); err != nil {
			return err
		}
		setWriteLimit(w, csvPatience)
	}
}

// setWriteLimit replaces the server's time limit for the reply. A writer that has no such limits needs none.
func setWriteLimit(w http.ResponseWriter, limit time.Duration) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(limit))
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
	beginsCell := false
	for _, r := range text {
		if beginsCell && isFormulaSign(r) {
			safe.WriteByte('\'')
		}
		safe.WriteRune(r)
		if r != separator && strings.ContainsRune(",;\t\n", r) {
			beginsCell = true
		} else if isVisible(r) && r != '"' {
			beginsCell = false
		}
	}
	return safe.String()
}

// isFormulaSign counts look-alikes too, since some spreadsheets take ＝ for =.
func isFormulaSign(r rune) bool { return strings.ContainsAny(norm.NFKC.String(string(r)), "=+-−@") }

func isVisible(r rune) bool { return unicode.IsGraphic(r) && !unicode.IsSpace(r) }
