package sqlvalue

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"example.com/foyer/models"
)

// ErrEpoch refuses the one time that would be stored as 0. ToColumn returns the value too, for use in comparisons.
var ErrEpoch = models.Errorf(models.Invalid, "That time cannot be saved. Choose one a moment later.").Because(
	errors.New("1970-01-01 00:00:00.000 UTC would be stored as 0, which means no time; " +
		"use time.Time{} for no time, and models.Date for a day"))

// storedTime is a time as a column stores it: Unix milliseconds, or 0 for the zero time.
type storedTime struct{ time time.Time }

func timeColumn(t time.Time) (storedTime, error) {
	stored := storedTime{t.Truncate(time.Millisecond).UTC()}
	switch {
	case !time.UnixMilli(t.UnixMilli()).Equal(stored.time):
		return stored, errors.New("it is too far off for Unix milliseconds; use a nil *time.Time for never")
	case t.UnixMilli() == 0:
		return stored, ErrEpoch
	}
	return stored, nil
}

func (s storedTime) millis() int64 {
	if s.time.IsZero() {
		return 0
	}
	return s.time.UnixMilli()
}

// Value serves SQLite. pgx chooses among the methods below by the type of the column.
func (s storedTime) Value() (driver.Value, error) { return s.millis(), nil }

func (s storedTime) Int64Value() (pgtype.Int8, error) {
	return pgtype.Int8{Int64: s.millis(), Valid: true}, nil
}

func (s storedTime) TimestampValue() (pgtype.Timestamp, error) {
	return pgtype.Timestamp{Time: s.time, Valid: true}, nil
}

func (s storedTime) TimestamptzValue() (pgtype.Timestamptz, error) {
	return pgtype.Timestamptz{Time: s.time, Valid: true}, nil
}

func (s storedTime) DateValue() (pgtype.Date, error) {
	return pgtype.Date{Time: s.time, Valid: true}, nil
}

func readTime(column any) (time.Time, error) {
	switch column := column.(type) {
	case int64:
		if column == 0 {
			return time.Time{}, nil
		}
		return time.UnixMilli(column).UTC(), nil
	case time.Time:
		return column.UTC(), nil
	case string:
		if millis, err := strconv.ParseInt(column, 10, 64); err == nil {
			return readTime(millis)
		}
		// SQLite's driver writes a time as its String, whose first three words are the date, the time and the offset.
		words := strings.Fields(column)
		parsed, err := time.Parse("2006-01-02 15:04:05 -0700", strings.Join(words[:min(len(words), 3)], " "))
		return parsed.UTC(), err
	}
	return time.Time{}, fmt.Errorf("expected Unix milliseconds, got %T; for NULL, use a *time.Time", column)
}

// scanOwn calls a type's own Scan method. If that fails, it tries again with the column read as a time.Time.
func scanOwn(scanner sql.Scanner, column any) error {
	err := scanner.Scan(column)
	if err == nil {
		return nil
	}
	valuer, isValuer := scanner.(driver.Valuer)
	t, timeErr := readTime(column)
	if !isValuer || timeErr != nil || scanner.Scan(t) != nil {
		return err
	}
	value, _ := valuer.Value() // After an error the value is no time, which the next line handles.
	if _, isTime := value.(time.Time); !isTime {
		return err
	}
	return nil
}

// scansTime reports whether a type whose Value is a time can Scan that time back. valuer must be a pointer.
func scansTime(valuer driver.Valuer, stored storedTime) bool {
	fresh := reflect.New(reflect.TypeOf(valuer).Elem()).Interface()
	scanner, isScanner := fresh.(sql.Scanner)
	if !isScanner {
		return true
	}
	if scanOwn(scanner, stored.millis()) != nil {
		return false
	}
	value, _ := fresh.(driver.Valuer).Value() // After an error the value is no time, which the next line handles.
	read, _ := value.(time.Time)
	return read.Equal(stored.time)
}
