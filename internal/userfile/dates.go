package userfile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"example.com/foyer/models"
)

// dayOrder says whether the day or the month comes first in a file's dates, such as 25/03/2024.
type dayOrder int

const (
	dayFirst dayOrder = iota
	monthFirst
	eitherOrder
)

var (
	yearLastDate = regexp.MustCompile(`^(\d\d?)([/.-]) ?(\d\d?)[/.-] ?(\d{4}|\d\d)\b(.*)$`)
	zeroDate     = regexp.MustCompile(`^0+[/.-]0+[/.-]0`)
	unixSeconds  = regexp.MustCompile(`^\d{9,10}(\.\d+)?$`)
	unixMillis   = regexp.MustCompile(`^\d{12,13}$`)
	serialDay    = regexp.MustCompile(`^[3-6]\d{4}([.,]\d+)?$`)
	ordinalDay   = regexp.MustCompile(`(\d)(ST|ND|RD|TH)\b`)
	dateFillers  = strings.NewReplacer(", ", " ", " AT ", " ")

	dateLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2006年1月2日", "2 Jan 2006", "2 January 2006", "2-Jan-2006",
		"2-Jan-06", "Jan 2 2006", "January 2 2006", "Mon 2 Jan 2006", "Mon Jan 2 2006", "Monday January 2 2006",
		"Monday 2 January 2006", "2 Jan 06",
	}
	clockLayouts = []string{"T15:04:05", " 15:04:05", "", "T15:04", " 15:04", " 3:04:05 PM", " 3:04 PM", " 3:04PM"}
	zoneLayouts  = []string{"Z07:00", "", "Z07", "Z0700", " Z07:00", " Z0700", " UTC", " GMT", " Z0700 UTC"}
)

// parseDate returns the zero time for a cell that is empty or stands for "never". A time without a zone is in UTC.
func (f *File) parseDate(column, cell string) (time.Time, error) {
	if cell == "" || zeroDate.MatchString(cell) {
		return time.Time{}, nil
	}
	text := models.CleanLine(models.ASCIIDigits(strings.ToUpper(cell)), 100)
	number, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	switch {
	case unixSeconds.MatchString(text):
		return time.Unix(int64(number), 0).UTC(), nil
	case unixMillis.MatchString(text):
		return time.UnixMilli(int64(number)).UTC(), nil
	case serialDay.MatchString(text):
		dayZero := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
		return dayZero.Add(time.Duration(number * float64(24*time.Hour))).Round(time.Second), nil
	}
	text = dateFillers.Replace(text)
	text = ordinalDay.ReplaceAllString(text, "$1")
	if parts := yearLastDate.FindStringSubmatch(text); parts != nil {
		date, ok := f.yearFirst(parts[1], parts[2], parts[3], parts[4])
		if !ok {
			written := strings.TrimSuffix(text, parts[5])
			return time.Time{}, fmt.Errorf("%s %s can be read in two ways; write it like 2024-01-31", column, written)
		}
		text = date + parts[5]
	}
	parsed, err := time.Parse(f.dateLayout, text)
	if err != nil {
		f.dateLayout = layoutOf(text)
		parsed, err = time.Parse(f.dateLayout, text)
	}
	if err != nil {
		return time.Time{}, fmt.Errorf("%s is not a date; write it like 2024-01-31 or 2024-01-31T09:30:00Z", column)
	}
	// A system whose column cannot be NULL writes its epoch for "never", such as 0001-01-01 or 1970-01-01.
	if parsed.Year() <= 1970 {
		return time.Time{}, nil
	}
	return parsed.UTC(), nil
}

// layoutOf returns the first layout that fits text, or an empty one.
func layoutOf(text string) string {
	for _, date := range dateLayouts {
		for _, clock := range clockLayouts {
			for _, zone := range zoneLayouts {
				if _, err := time.Parse(date+clock+zone, text); err == nil {
					return date + clock + zone
				}
			}
		}
	}
	return ""
}

// yearFirst rewrites a date such as 25/03/2024 with the year first.
// It fails if the order of day and month is clear neither from this date nor from the file's others.
func (f *File) yearFirst(first, separator, second, year string) (date string, ok bool) {
	order := orderOf(first, second)
	switch {
	case order != eitherOrder:
	case separator == "." || strings.TrimLeft(first, "0") == strings.TrimLeft(second, "0"):
		order = dayFirst // Nobody writes the month first with dots, and in 3/3 the order does not matter.
		if len(year) == 2 && separator != "." {
			order = f.dayOrder()
		}
	default:
		order = f.dayOrder()
	}
	if len(year) == 2 {
		// In 25/03/24, the year may stand first.
		if order == dayFirst && separator != "." {
			return "", false
		}
		year = "20" + year
	}
	if order == monthFirst {
		return year + "-" + first + "-" + second, true
	}
	return year + "-" + second + "-" + first, order == dayFirst
}

func orderOf(first, second string) dayOrder {
	isOnlyADay := func(digits string) bool { return len(digits) == 2 && digits > "12" }
	switch {
	case isOnlyADay(first):
		return dayFirst
	case isOnlyADay(second):
		return monthFirst
	}
	return eitherOrder
}

// surveyDates reads the file in an extra pass, and returns the order on which all its unambiguous dates agree.
func (f *File) surveyDates() dayOrder {
	seen := map[dayOrder]bool{}
	// The main pass meets the same error, and reports it.
	_ = f.records(func(r record) bool {
		if parts := yearLastDate.FindStringSubmatch(r.cell(createdKeys...)); parts != nil && parts[2] != "." {
			seen[orderOf(parts[1], parts[3])] = true
		}
		return true
	})
	switch {
	case seen[dayFirst] == seen[monthFirst]:
		return eitherOrder
	case seen[dayFirst]:
		return dayFirst
	}
	return monthFirst
}
