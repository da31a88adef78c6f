package userfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// headSize is how far into a file its format and its header are looked for.
	headSize = 64 << 10
	// encodingSample is how much of a file decides its encoding, so that a huge one is refused without delay.
	encodingSample = 32 << 20
)

// inspect finds the file's size and encoding.
func (f *File) inspect() error {
	info, err := f.source.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("it is read twice, so it must be a plain file")
	}
	f.size = info.Size()
	head, err := io.ReadAll(io.LimitReader(f.bytes(), 4))
	if err != nil {
		return err
	}
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case begins("PK\x03\x04"), begins("\xd0\xcf\x11\xe0"), begins("\x1f\x8b"):
		return errors.New("it is a workbook or an archive; save it as CSV, or unpack it")
	case begins("\xff\xfe"), bytes.IndexByte(head, 0) == 1:
		f.encoding = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case begins("\xfe\xff"), begins("\x00"):
		f.encoding = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case isWindows1252(io.LimitReader(f.bytes(), encodingSample)):
		f.encoding = charmap.Windows1252
		f.notes["The file is not in UTF-8, and is read as Windows-1252. If it is not that, save it as UTF-8."] = true
	default:
		f.encoding = unicode.UTF8BOM
	}
	return nil
}

// isWindows1252 reports whether most of the bytes beyond ASCII are invalid as UTF-8.
// A file with only a few invalid bytes is read as UTF-8, and the damaged rows are reported.
func isWindows1252(source io.Reader) bool {
	text := bufio.NewReader(source)
	var sound, broken int
	for {
		switch r, size, err := text.ReadRune(); {
		case err != nil:
			return broken > sound
		case size > 1:
			sound++
		case r == utf8.RuneError:
			broken++
		}
	}
}

func (f *File) bytes() io.Reader { return io.NewSectionReader(f.source, 0, f.size) }

// text reads the file from its start, as UTF-8 whose lines end in \n.
func (f *File) text() *rowLimit {
	return &rowLimit{source: &lineEnds{source: transform.NewReader(f.bytes(), f.encoding.NewDecoder())}}
}

// lineEnds turns \r\n, and the lone \r of a Mac's spreadsheet, into \n.
type lineEnds struct {
	source   io.Reader
	previous byte
}

func (l *lineEnds) Read(buffer []byte) (int, error) {
	n, err := l.source.Read(buffer)
	kept := buffer[:0]
	for _, b := range buffer[:n] {
		switch {
		case b == '\r':
			kept = append(kept, '\n')
		case b != '\n' || l.previous != '\r':
			kept = append(kept, b)
		}
		l.previous = b
	}
	return len(kept), err
}
