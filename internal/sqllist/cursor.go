package sqllist

import (
	"cmp"
	"encoding/base64"
	"math"
	"strconv"
	"strings"

	"example.com/foyer/internal/sqlvalue"
	"example.com/foyer/models"
)

var errBadCursor = models.Errorf(models.Invalid, "This link to a page of the list is broken. Start at the first page.")

// Kind is the SQL type as which a list compares a column.
type Kind string

// These are the kinds of column that a list can filter and sort by.
const (
	Text    Kind = "TEXT"   // also a models.Date
	Integer Kind = "BIGINT" // also models.Money and time.Time
	Float   Kind = "DOUBLE PRECISION"
	Bool    Kind = "BOOLEAN"
	IDOrder Kind = "ID" // only for sorting, by a column that grows with the id
)

// Kinds maps a column's name to its kind. The name may be in double quotes. A URL gives the name without them.
type Kinds map[string]Kind

// of returns "" for a name that is not there.
func (kinds Kinds) of(name string) Kind { return cmp.Or(kinds[name], kinds[`"`+name+`"`]) }

// parse reads a value from a filter or a cursor.
func (kind Kind) parse(text string) (value any, ok bool) {
	switch kind {
	case Integer:
		number, err := strconv.ParseInt(text, 10, 64)
		return number, err == nil
	case Float:
		number, err := strconv.ParseFloat(text, 64)
		return number, err == nil && !math.IsNaN(number)
	case Bool:
		truth, err := strconv.ParseBool(text)
		return truth, err == nil
	default:
		return text, sqlvalue.Storable(text)
	}
}

// listCursor is a position in a sorted list. It holds a row's id and sort key, so it works after the row is deleted.
type listCursor struct {
	id  string
	key *string // nil for NULL
}

// encode joins the parts by NUL, which no stored text has. It includes the sort order, since it is valid for no other.
func (c listCursor) encode(order string) string {
	joined := order + "\x00" + c.id
	if c.key != nil {
		joined += "\x00" + *c.key
	}
	return base64.RawURLEncoding.EncodeToString([]byte(joined))
}

func decodeListCursor(cursor, order string) (place listCursor, ok bool) {
	joined, err := base64.RawURLEncoding.DecodeString(cursor)
	rest, fits := strings.CutPrefix(string(joined), order+"\x00")
	id, key, hasKey := strings.Cut(rest, "\x00")
	place.id = id
	if hasKey {
		place.key = &key
	}
	return place, err == nil && fits && id != "" && sqlvalue.Storable(id)
}
