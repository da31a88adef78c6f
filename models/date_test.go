package models_test

import (
	"testing"
	"time"
	_ "time/tzdata"

	"example.com/foyer/models"
)

func TestParseDate(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{"": "", "1969-07-20": "1969-07-20", "٢٠٢٤-٠٢-٢٩": "2024-02-29"} {
		if got, err := models.ParseDate(" " + text); err != nil || got.String() != want {
			t.Errorf("%q gives %v and %v", text, got, err)
		}
	}
	for _, text := range []string{"2026-02-29", "0000-01-01", "10000-01-01", "31/01/2026", "2026-01-31T00:00"} {
		if got, err := models.ParseDate(text); err == nil {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestADateBeginsOnItsOwnDayWhereMidnightIsSkipped(t *testing.T) {
	t.Parallel()
	for name, day := range map[string]models.Date{
		"America/Santiago": {Year: 2024, Month: 9, Day: 8},
		"America/Havana":   {Year: 2024, Month: 3, Day: 10},
		"Asia/Beirut":      {Year: 2024, Month: 3, Day: 31},
	} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		if start := day.In(zone); models.DateOf(start) != day || start.Hour() != 1 {
			t.Errorf("in %s, %s begins at %s", name, day, start)
		}
	}
}

func TestNoDateStaysNoDate(t *testing.T) {
	t.Parallel()
	var none models.Date
	if !none.AddDays(7).IsZero() || !none.In(time.UTC).IsZero() || !models.DateOf(time.Time{}).IsZero() {
		t.Error("no date has become a date")
	}
}
