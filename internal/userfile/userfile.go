// Package userfile reads the users in a CSV or JSON file: one in our own columns, or an export of Auth0, Clerk,
// Supabase or Django. It reads row by row, and uses no database. Start with user.go, which turns raw cells into a Row.
//
// Errors never quote a cell that could be a password hash, since a row's cells may be in the wrong columns.
package userfile

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/encoding"

	"example.com/foyer/models"
)

// Row is one user of a file.
type Row struct {
	Line            int
	User            models.User // has no ID, and no Role or CreatedAt unless the file gives them
	PasswordHash    string
	Identities      []Identity
	HadSecondFactor bool
	Notes           []string // whole sentences on what the operator may not expect
	Fault           error    // all that is wrong with the row

	number int // its place in the file, since JSON may have many rows on a line
	from   source
}

// Identity is a user's subject at a provider, which goes by its name in the config.
type Identity struct{ Provider, Subject string }

// File is an open file of users.
type File struct {
	source   *os.File
	size     int64
	encoding encoding.Encoding
	verified bool

	dateLayout string // of the last date, since finding one is slow and the next date probably has the same
	notes      map[string]bool

	keys       map[string]string // the key of each column that has been read so far, by its name
	statusKeys []string          // the keys of the columns that can disable a user
	ignored    map[string]bool   // the keys of the columns that the operator said to ignore
	leftOut    map[int]bool      // by a row's number

	// Each of these reads the whole file, the first time that it is needed.
	speaksOfVerification func() bool
	laterRows            func() map[string][]Row
	dayOrder             func() dayOrder
}

// Open opens a file. If verified is set, addresses count as verified unless the file has a column that says which are.
func Open(path string, verified bool) (*File, error) {
	source, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{
		source: source, verified: verified,
		notes: map[string]bool{}, keys: map[string]string{}, ignored: map[string]bool{}, leftOut: map[int]bool{},
	}
	f.speaksOfVerification = sync.OnceValue(f.findVerificationColumn)
	f.laterRows = sync.OnceValue(f.findLaterRows)
	f.dayOrder = sync.OnceValue(f.surveyDates)
	if err := f.inspect(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), source.Close())
	}
	return f, nil
}

// Close closes the file.
func (f *File) Close() error { return f.source.Close() }

// IgnoreColumn makes the file read as if it lacked a column. Call it before Rows.
func (f *File) IgnoreColumn(name string) { f.ignored[columnKey(name)] = true }

// LeaveOut makes later calls to Rows skip a row.
func (f *File) LeaveOut(row Row) { f.leftOut[row.number] = true }

// Rows reads the file from its start. A problem with one row is in its Fault, and an error ends the iteration.
// An unknown column that may hold bans is reported only at the end, so read to the end before you use any row.
func (f *File) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		goesOn := true
		err := f.eachRow(func(row Row) bool {
			if !f.leftOut[row.number] && f.joinLaterRows(&row) {
				goesOn = yield(row, nil)
			}
			return goesOn
		})
		if err = cmp.Or(err, f.checkUnreadColumns()); err != nil && goesOn {
			yield(Row{}, err)
		}
	}
}

func (f *File) eachRow(yield func(Row) bool) error {
	number := 0
	return f.records(func(r record) bool {
		// Supabase scrambles the address of a deleted user, so there is nothing to make an account for.
		if deleted, _ := f.parseBoolOrDate("", r.cell("deletedat")); deleted {
			f.notes["Users who were deleted there are left out."] = true
			return true
		}
		number++
		row := f.row(r)
		row.number = number
		return yield(row)
	})
}

// Notes says what the operator should know about the file as a whole, as far as it has been read.
func (f *File) Notes() []string {
	notes := slices.Sorted(maps.Keys(f.notes))
	// An unknown column may be one whose name is mistyped.
	if names := f.columns(func(key string) bool { return !isKnown(key) }); names != nil {
		notes = append(notes, fmt.Sprintf("These columns are ignored: %s.", strings.Join(names, ", ")))
	}
	return notes
}

// checkUnreadColumns refuses a file with an unknown column that may say which users the old system banned.
func (f *File) checkUnreadColumns() error {
	names := f.columns(isDoubtful)
	if names == nil {
		return nil
	}
	return fmt.Errorf(`the columns %q are not read, and may say who is shut out; `+
		`put that in a column "disabled" if they do, and pass -ignore-columns %[1]q`, strings.Join(names, ","))
}

// columns returns the first few names of the columns whose key matches.
func (f *File) columns(matches func(key string) bool) (names []string) {
	const mostNamed = 50
	for _, name := range slices.Sorted(maps.Keys(f.keys)) {
		if name != "" && matches(f.keys[name]) && len(names) < mostNamed {
			names = append(names, models.CleanLine(name, 60))
		}
	}
	return names
}

// record holds a row's raw cells, before they are checked. The cells are keyed by columnKey.
type record struct {
	line  int
	cells map[string]string
	fault error
}

// cell returns the first of these cells that is not empty.
func (r record) cell(keys ...string) string {
	for _, key := range keys {
		if text := r.cells[key]; text != "" {
			return text
		}
	}
	return ""
}

// has reports whether the record has any of these columns, even if empty.
func (r record) has(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool {
		_, ok := r.cells[key]
		return ok
	})
}

// columnKey normalises a column's name, so that "Email Verified", "emailVerified" and "email_verified" are the same.
func columnKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// keyOf returns the columnKey of one of the file's columns, and remembers the column. An ignored column's key is "".
func (f *File) keyOf(name string) string {
	key, seen := f.keys[name]
	if seen {
		return key
	}
	if key = columnKey(name); f.ignored[key] {
		key = ""
	}
	if isStatus(key) {
		f.statusKeys = append(f.statusKeys, key)
	}
	f.keys[name] = key
	return key
}

// records passes each record to yield, until that returns false.
func (f *File) records(yield func(record) bool) error {
	limit := f.text()
	text := bufio.NewReaderSize(limit, headSize)
	head, _ := text.Peek(headSize) // A short file gives an error too, and a real one recurs on the next read.
	start := strings.TrimSpace(string(head))
	switch {
	case start == "":
		return errors.New("the file is empty")
	case !startsWithAUser(start) && enterWrapper(json.NewDecoder(f.text())):
		return f.readJSONStream(text, limit, inWrapper, yield)
	case jsonStream.MatchString(start) && start[0] == '[':
		return f.readJSONStream(text, limit, inArray, yield)
	case jsonStream.MatchString(start):
		return f.readJSONStream(text, limit, bareObjects, yield)
	case start[0] == '{':
		return f.readJSONLines(text, limit, yield)
	}
	return f.readCSV(text, limit, string(head), yield)
}
