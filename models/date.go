package models

import (
	"cmp"
	"database/sql/driver"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Date is a day of the calendar, such as a birthday, which is the same in every time zone.
// Its zero value means no date. It is stored as text like 2026-01-31, and the zero value as NULL.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

var (
	errBadDate     = Errorf(Invalid, "Enter a date like 2026-01-31.")
	errBadDateTime = Errorf(Invalid, "Enter a date and time like 2026-01-31 14:30.")
)

// DateOf returns the day on which t falls, in t's own time zone. The zero time gives the zero Date.
func DateOf(t time.Time) Date {
	if t.IsZero() {
		return Date{}
	}
	year, month, day := t.Date()
	return Date{year, month, day}
}

// ParseDate reads a date like 2026-01-31, as <input type="date"> sends it. Empty text is the zero Date.
func ParseDate(text string) (Date, error) {
	text = ASCIIDigits(strings.TrimSpace(text))
	if text == "" {
		return Date{}, nil
	}
	midnight, err := time.Parse(time.DateOnly, text)
	if err != nil || midnight.Year() == 0 {
		return Date{}, errBadDate
	}
	return Date{midnight.Year(), midnight.Month(), midnight.Day()}, nil
}

// A DateTimeField also sends the zone and the moment that it has shown, under its name with these prefixes.
const (
	ShownZonePrefix   = "_zone."
	ShownMomentPrefix = "_moment."
)

// ParseDateTime reads what <input type="datetime-local"> sends, which is a time in zone, or RFC 3339 with its offset.
// When daylight saving ends, an hour occurs twice. It takes the earlier moment, unless former, the value that the form
// showed, is the later one. The result is in UTC.
func ParseDateTime(text string, zone *time.Location, former time.Time) (time.Time, error) {
	text = strings.Replace(ASCIIDigits(strings.TrimSpace(text)), " ", "T", 1)
	moment, hasOffset := parseInUTC(text, "2006-01-02T15:04Z07:00", time.RFC3339)
	if !hasOffset {
		clock, ok := parseInUTC(text, "2006-01-02T15:04", "2006-01-02T15:04:05")
		if !ok {
			return time.Time{}, errBadDateTime
		}
		moments := momentsAt(clock, zone)
		if len(moments) == 0 {
			return time.Time{}, Errorf(Invalid, "The clocks skip that time in %s. Choose another.", zone.String())
		}
		moment = moments[0]
		if last := moments[len(moments)-1]; last.UnixMilli() == former.UnixMilli() {
			moment = last
		}
	}
	// JSON cannot write a later year, and the database takes the zero time and Unix time 0 for no time.
	if !moment.After(time.Time{}) || moment.Year() > 9999 || moment.UnixMilli() == 0 {
		return time.Time{}, Errorf(Invalid, "That time cannot be saved. Choose another.")
	}
	return moment, nil
}

func parseInUTC(text string, layouts ...string) (time.Time, bool) {
	for _, layout := range layouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t.UTC(), true
		}
	}
	return time.Time{}, false
}

// momentsAt returns the moments at which zone has the wall-clock time of clock: none, one or two, in order.
// It tries the offsets of the day before and the day after, since a change of the clocks lies between those.
func momentsAt(clock time.Time, zone *time.Location) (moments []time.Time) {
	for _, days := range []int{-1, 0, 1} {
		_, offset := clock.AddDate(0, 0, days).In(zone).Zone()
		moment := clock.Add(-time.Duration(offset) * time.Second)
		if _, actual := moment.In(zone).Zone(); actual == offset {
			moments = append(moments, moment)
		}
	}
	return slices.CompactFunc(moments, time.Time.Equal)
}

// IsZero reports whether d is no date.
func (d Date) IsZero() bool { return d == Date{} }

// String gives the form that ParseDate reads.
func (d Date) String() string {
	if d.IsZero() {
		return ""
	}
	return fmt.Sprintf("%04d-%02d-%02d", d.Year, d.Month, d.Day)
}

// In returns the moment at which d begins in a time zone. The zero Date gives the zero time.
func (d Date) In(zone *time.Location) time.Time {
	if d.IsZero() {
		return time.Time{}
	}
	start := time.Date(d.Year, d.Month, d.Day, 0, 0, 0, 0, zone)
	// Where daylight saving skips midnight, Go may give the evening before.
	if start.Hour() > 12 {
		_, start = start.ZoneBounds()
	}
	return start
}

// AddDays returns a later day, or an earlier one if days is negative. The zero Date stays zero.
func (d Date) AddDays(days int) Date {
	if d.IsZero() {
		return d
	}
	return DateOf(time.Date(d.Year, d.Month, d.Day+days, 12, 0, 0, 0, time.UTC))
}

// Compare returns -1 if d is before other, 0 if they are the same day, and +1 if d is after it.
func (d Date) Compare(other Date) int {
	return cmp.Or(cmp.Compare(d.Year, other.Year), cmp.Compare(d.Month, other.Month), cmp.Compare(d.Day, other.Day))
}

// MarshalText makes a Date a string in JSON.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText is ParseDate, for JSON and forms.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}

// Value refuses a day that the calendar lacks, or one outside the years 1 to 9999.
func (d Date) Value() (driver.Value, error) {
	if d.IsZero() {
		return nil, nil
	}
	if _, err := ParseDate(d.String()); err != nil {
		return nil, err
	}
	return d.String(), nil
}

// Scan reads a TEXT or DATE column.
func (d *Date) Scan(column any) error {
	switch column := column.(type) {
	case nil:
		*d = Date{}
	case time.Time:
		*d = Date{column.Year(), column.Month(), column.Day()}
	case string:
		if err := d.UnmarshalText([]byte(column)); err != nil {
			return fmt.Errorf("the column holds %q, which is no date", column)
		}
	default:
		return fmt.Errorf("a Date needs a TEXT column, but this one holds %T", column)
	}
	return nil
}
