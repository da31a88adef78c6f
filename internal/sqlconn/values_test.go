package sqlconn

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"flag"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"pgregory.net/rapid"

	"example.com/foyer/internal/sqlvalue"
	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

const createValues = `CREATE TABLE probes (words TEXT, whole BIGINT, fraction DOUBLE PRECISION, yes BOOLEAN, raw BYTEA)`

type (
	sampleLabel   string
	sampleToggle  bool
	sampleTime    time.Time
	wrapped       struct{ sql.NullTime }
	sampleAddress struct {
		Lines []string
		Floor *int
	}
)

// forgetful is a Valuer whose Scan ignores what it does not expect.
type forgetful struct{ at time.Time }

func (f forgetful) Value() (driver.Value, error) { return f.at, nil }

func (f *forgetful) Scan(column any) error {
	f.at, _ = column.(time.Time)
	return nil
}

// checkProperty runs a property with a fixed seed, unless -rapid.seed gives another.
func checkProperty(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		check.Must(t, flag.Set("rapid.seed", "1"))
	}
	check.Must(t, flag.Set("rapid.nofailfile", "true"))
	rapid.Check(t, property)
}

// writeAndRead writes value to a column of the only row, and reads it back as a T.
func writeAndRead[T any](t *testing.T, q *Queries, name string, value any) (T, error) {
	var zero T
	if err := q.Exec(t.Context(), `UPDATE probes SET `+name+` = $1`, value); err != nil {
		return zero, err
	}
	read, err := only[T](t.Context(), q, `SELECT `+name+` FROM probes`)
	if err != nil {
		t.Fatalf("%#v was stored, but cannot be read: %v", value, err)
	}
	return *read, nil
}

// withValues runs fn in one transaction, which spares a flush to disk for each value.
func withValues(t *testing.T, fn func(q *Queries)) {
	t.Helper()
	db := scratch(t, createValues, `INSERT INTO probes (yes) VALUES (NULL)`)
	tx, err := db.Writer.BeginTx(t.Context(), nil)
	check.Must(t, err)
	defer tx.Rollback()
	fn(&Queries{db: db, tx: &txState{Tx: tx}})
}

func comesBack[T any](t *testing.T, run rapid.TB, q *Queries, name string, value T) {
	got, err := writeAndRead[T](t, q, name, value)
	if err != nil || !reflect.DeepEqual(got, value) {
		run.Fatalf("%#v came back as %#v: %v", value, got, err)
	}
}

// survives checks values of one type, on their own and as optional values.
func survives[T any](t *testing.T, q *Queries, name string, values *rapid.Generator[T]) {
	t.Run(reflect.TypeFor[T]().String(), func(t *testing.T) {
		checkProperty(t, func(rt *rapid.T) {
			value := values.Draw(rt, "value")
			comesBack(t, rt, q, name, value)
			comesBack(t, rt, q, name, &value)
			comesBack(t, rt, q, name, sql.Null[T]{V: value, Valid: true})
		})
		comesBack(t, t, q, name, (*T)(nil))
		comesBack(t, t, q, name, sql.Null[T]{})
	})
}

func TestValuesComeBackEqual(t *testing.T) {
	awkward := rapid.SampledFrom([]string{"", " ", "São Paulo", "null", `["a"]`, ` ["a"]`, "007", "a\u00a0b"})
	texts := rapid.OneOf(awkward, rapid.String()).Filter(sqlvalue.Storable)
	millis := rapid.Int64Range(-1e14, 1e15).Filter(func(n int64) bool { return n != 0 })
	times := rapid.OneOf(rapid.Just(time.Time{}), rapid.Map(millis, func(n int64) time.Time {
		return time.UnixMilli(n).UTC()
	}))
	dates := rapid.Map(rapid.IntRange(0, 3_652_058), models.Date{Year: 1, Month: 1, Day: 1}.AddDays)
	lists := rapid.SliceOf(rapid.OneOf(awkward, rapid.String()))
	withValues(t, func(q *Queries) {
		survives(t, q, "words", texts)
		survives(t, q, "words", rapid.Map(texts, func(s string) sampleLabel { return sampleLabel(s) }))
		survives(t, q, "words", lists)
		survives(t, q, "words", dates)
		survives(t, q, "words", rapid.Make[uuid.UUID]())
		survives(t, q, "words", rapid.SliceOf(rapid.Make[sampleLabel]()))
		survives(t, q, "words", rapid.Make[[]int64]())
		survives(t, q, "words", rapid.Make[map[string]uint64]())
		survives(t, q, "words", rapid.Make[sampleAddress]())
		survives(t, q, "whole", rapid.Int())
		survives(t, q, "whole", rapid.Int8())
		survives(t, q, "whole", rapid.Uint64Max(math.MaxInt64))
		survives(t, q, "whole", rapid.Make[time.Duration]())
		survives(t, q, "whole", times)
		survives(t, q, "whole", rapid.Map(times, func(at time.Time) sampleTime { return sampleTime(at) }))
		survives(t, q, "fraction", rapid.OneOf(rapid.Float64(), rapid.Just(math.Inf(-1))))
		survives(t, q, "fraction", rapid.Float32())
		survives(t, q, "yes", rapid.Make[sampleToggle]())
		survives(t, q, "raw", rapid.SliceOf(rapid.Byte()))
		checkProperty(t, func(rt *rapid.T) {
			at := sql.NullTime{Time: times.Draw(rt, "time"), Valid: true}
			comesBack(t, rt, q, "whole", at)
			comesBack(t, rt, q, "whole", wrapped{at})
			comesBack(t, rt, q, "words", models.Date{})
			comesBack(t, rt, q, "raw", []byte(nil))
		})
	})
}

func TestAValueThatWouldChangeIsRefused(t *testing.T) {
	t.Parallel()
	withValues(t, func(q *Queries) {
		for _, refused := range []struct {
			value  any
			advice string
		}{
			{"a\x00b", "[]byte"}, {new(sampleLabel("\xff")), "[]byte"}, {[]string{"\xff"}, "[]byte"},
			{uint64(math.MaxUint64), "FormatUint"}, {math.NaN(), "*float64"},
			{time.Unix(0, 0), "models.Date"}, {time.Unix(1<<60, 0), "*time.Time"},
			{map[string]any{"n": 1}, "exact types"}, {struct{ hidden int }{1}, "exported"}, {1i, "Value and Scan"},
			{new([]byte), "nil"}, {forgetful{time.Now()}, "Scan"},
			{models.Date{Year: 2026, Month: 2, Day: 30}, "models.Date"},
		} {
			_, err := writeAndRead[any](t, q, "words", refused.value)
			if err == nil || !strings.Contains(err.Error(), refused.advice) {
				t.Errorf("%#v: got %v, want advice about %s", refused.value, err, refused.advice)
			}
		}
	})
}

func TestAListIsStoredAsTextThatCanBeSearched(t *testing.T) {
	t.Parallel()
	withValues(t, func(q *Queries) {
		for _, c := range []struct {
			value any
			want  string
		}{{[]string(nil), ""}, {[]string{"R&D team"}, ` ["R&D team"]`}, {map[string]int{"<": 1}, `{"<":1}`}} {
			if got, err := writeAndRead[string](t, q, "words", c.value); got != c.want {
				t.Errorf("%#v is stored as %q: %v", c.value, got, err)
			}
		}
	})
}

func TestWhatOlderVersionsStoredStillReads(t *testing.T) {
	t.Parallel()
	withValues(t, func(q *Queries) {
		for _, text := range []string{"", "email profile", "null", `["a"]`, " two  spaces"} {
			if got, err := writeAndRead[[]string](t, q, "words", text); !reflect.DeepEqual(got, strings.Fields(text)) {
				t.Errorf("%q reads as %#v: %v", text, got, err)
			}
		}
		if got, err := writeAndRead[time.Time](t, q, "whole", 0); err != nil || !got.IsZero() {
			t.Errorf("0 reads as %v: %v", got, err)
		}
		for _, at := range []time.Time{time.Now(), time.Unix(-5, 0).In(time.FixedZone("", 19800)), {}} {
			if got, err := writeAndRead[*time.Time](t, q, "words", at.String()); err != nil || !got.Equal(at) {
				t.Errorf("%v reads as %v: %v", at, got, err)
			}
		}
		if got, err := writeAndRead[map[string]json.RawMessage](t, q, "words", `{"a":[1]}`); string(got["a"]) != "[1]" {
			t.Errorf("an object reads as %s: %v", got, err)
		}
	})
}

func TestATimeKeepsItsMillisecondInAnyTimeColumn(t *testing.T) {
	t.Parallel()
	db := scratch(t, `CREATE TABLE probes (whole BIGINT, stamp TIMESTAMP, zoned TIMESTAMPTZ, day DATE)`,
		`INSERT INTO probes (whole) VALUES (0)`)
	at := time.Date(1969, 7, 20, 20, 17, 40, 123_456_789, time.FixedZone("", 3600))
	for _, name := range []string{"whole", "stamp", "zoned"} {
		got, err := writeAndRead[time.Time](t, &db.Queries, name, &at)
		if err != nil || !got.Equal(at.Truncate(time.Millisecond)) {
			t.Errorf("%s: got %v and %v", name, got, err)
		}
	}
	midnight := time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC)
	if got, err := writeAndRead[time.Time](t, &db.Queries, "day", &midnight); !got.Equal(midnight) {
		t.Errorf("day: got %v and %v", got, err)
	}
}
