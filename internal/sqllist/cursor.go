package sqllist

import (
	"cmp"
	"encoding/base64"
	"math"
	"strconv"
	"strings"

	"example.com/foyer/models"
)

var errBadCursor = models.Errorf(models.Invalid, "This link to a page of the list is broken. Start at the first page.")

// columnKind is the SQL type as which a list compares a column.
type columnKind string

const (
	textKind    columnKind = "TEXT"   // also a models.Date
	integerKind columnKind = "BIGINT" // also models.Money and time.Time
	floatKind   columnKind = "DOUBLE PRECISION"
	boolKind    columnKind = "BOOLEAN"
)

// columnKinds is by the column's name, which may be in double quotes. A URL gives the name without them.
type columnKinds map[string]columnKind

// of returns "" for a name that is not there.
func (kinds columnKinds) of(name string) columnKind { return cmp.Or(kinds[name], kinds[`"`+name+`"`]) }

// parse reads a value from a filter or a cursor.
func (kind columnKind) parse(text string) (value any, ok bool) {
	switch kind {
	case integerKind:
		number, err := strconv.ParseInt(text, 10, 64)
		return number, err == nil
	case floatKind:
		number, err := strconv.ParseFloat(text, 64)
		return number, err == nil && !math.IsNaN(number)
	case boolKind:
		truth, err := strconv.ParseBool(text)
		return truth, err == nil
	default:
		return text, storable(text)
	}
}

// listCursor is a place in an order. It holds all that it needs, so it outlasts the row from which it was taken.
type listCursor struct {
	id  string
	key *string // nil for NULL
}

// encode joins the parts by NUL, which no stored text has. It names the order, since it fits no other.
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
	return place, err == nil && fits && id != "" && storable(id)
}
