package userfile

import (
	"errors"
	"fmt"
	"io"
)

// maxRowBytes bounds the memory of an import, since a row is held whole, and several times over.
const maxRowBytes = 1 << 20

var errLongRow = errors.New("the row is longer than 1 MB; shorten it, or close a quotation mark that was left open")

func longRowAt(line int) error { return fmt.Errorf("line %d: %w", line, errLongRow) }

// rowLimit is a reader that fails for good once it has given maxRowBytes since the last call of startRow.
type rowLimit struct {
	source   io.Reader
	used     int
	exceeded bool
}

func (l *rowLimit) startRow() { l.used = 0 }

func (l *rowLimit) Read(buffer []byte) (int, error) {
	if l.exceeded || l.used > maxRowBytes {
		l.exceeded = true
		return 0, errLongRow
	}
	n, err := l.source.Read(buffer)
	l.used += n
	return n, err
}
