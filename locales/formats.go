package locales

import (
	"strings"
	"time"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"example.com/foyer/models"
)

// datePart is text that T does not wrap in direction marks, so that a right-to-left date stays in one piece.
type datePart string

// Name is what the language calls itself, or else its tag.
func (l Locale) Name() string {
	tag := language.Make(l.Language())
	name := display.Self.Name(tag)
	if name == "" {
		return l.Language()
	}
	first, _, _ := strings.Cut(name, " ")
	return cases.Title(tag, cases.NoLower).String(first) + name[len(first):]
}

// Date writes a day of the calendar, which is the same in every time zone. The zero Date is blank.
func (l Locale) Date(day models.Date) string {
	if day.IsZero() {
		return ""
	}
	// Translators: A date, from the day, the month's short name and the year. To reorder: %[3]d年%[2]s%[1]d日
	return l.T("%d %s %d", day.Day, datePart(l.month(day.Month)), day.Year)
}

// Day writes the day on which a moment falls in the reader's time zone.
func (l Locale) Day(moment time.Time) string { return l.Date(models.DateOf(moment.In(l.Zone()))) }

// Time writes a moment in the reader's time zone. The zero time is blank.
func (l Locale) Time(moment time.Time) string {
	if moment.IsZero() {
		return ""
	}
	local := moment.In(l.Zone())
	zone, _ := local.Zone()
	// Many zones have no letters of their own, only a number such as -03.
	if strings.ContainsAny(zone, "+-") {
		zone = local.Format("UTC-07:00")
	}
	// Translators: A moment, from the date, the time on a 24-hour clock and the zone: 2 Jan 2026, 15:04 CET
	return l.T("%s, %s %s", datePart(l.Day(moment)), datePart(local.Format("15:04")), zone)
}

func (l Locale) month(month time.Month) string {
	switch month {
	case time.January:
		// Translators: This and the other months are written as they stand in a date, such as "Jan." or "1月".
		return l.T("Jan")
	case time.February:
		return l.T("Feb")
	case time.March:
		return l.T("Mar")
	case time.April:
		return l.T("Apr")
	case time.May:
		// Translators: The month, as it stands in a date.
		return l.T("May")
	case time.June:
		return l.T("Jun")
	case time.July:
		return l.T("Jul")
	case time.August:
		return l.T("Aug")
	case time.September:
		return l.T("Sep")
	case time.October:
		return l.T("Oct")
	case time.November:
		return l.T("Nov")
	default:
		return l.T("Dec")
	}
}
