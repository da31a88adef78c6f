package locales

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"golang.org/x/text/number"

	"example.com/foyer/models"
)

// numberStyle is how a language writes numbers.
type numberStyle struct {
	minus, group, decimal string
	groupSize             int // of all groups but the last, which has three digits
}

var englishNumbers = numberStyle{minus: "-", group: ",", decimal: ".", groupSize: 3}

var sampleNumber = regexp.MustCompile(`^(\D+).*\D(\d+)(\D+)890(\D+)00$`)

// numberStyleOf finds a language's separators by formatting a sample number, since x/text does not export them.
// The digits are always 0 to 9.
func numberStyleOf(tag language.Tag) numberStyle {
	latinDigits, _ := tag.SetTypeForKey("nu", "latn") // both are well-formed
	sample := message.NewPrinter(latinDigits).Sprint(number.Decimal(-1234567890, number.Scale(2)))
	parts := sampleNumber.FindStringSubmatch(sample)
	if parts == nil {
		return englishNumbers
	}
	// The tables of x/text predate the narrow no-break space, which has replaced the wide one between groups.
	group := strings.ReplaceAll(parts[3], "\u00a0", "\u202f")
	return numberStyle{minus: parts[1], group: group, decimal: parts[4], groupSize: len(parts[2])}
}

func (l Locale) numbers() numberStyle {
	switch {
	case l.regional != nil:
		return *l.regional
	case l.language == nil:
		return englishNumbers
	}
	return l.language.numbers
}

// InRegion returns l with the numbers of the region that an Accept-Language header gives for l's language, if any.
// So Spanish has 1.250,50 in Spain, and 1,250.50 in Mexico.
func (l Locale) InRegion(acceptLanguage string) Locale {
	if l.language == nil {
		return l
	}
	for _, tag := range acceptedTags(acceptLanguage) {
		if region, confidence := tag.Region(); confidence == language.Exact && baseOf(tag) == baseOf(l.language.tag) {
			l.regional = l.language.numbersIn(region)
			break
		}
	}
	return l
}

// numbersIn caches each region's style, because working one out is slow.
func (t *translations) numbersIn(region language.Region) *numberStyle {
	if style, known := t.regions.Load(region); known {
		return style.(*numberStyle)
	}
	tag, _ := language.Compose(t.tag, region) // both are well-formed
	style := numberStyleOf(tag)
	t.regions.Store(region, &style)
	return &style
}

// write formats a plain number, such as -1234.50, in this style.
func (s numberStyle) write(plain string) string {
	unsigned, isNegative := strings.CutPrefix(plain, "-")
	text, decimals, hasDecimals := strings.Cut(unsigned, ".")
	for i := len(text) - 3; i > 0; i -= s.groupSize {
		text = text[:i] + s.group + text[i:]
	}
	if hasDecimals {
		text += s.decimal + decimals
	}
	if isNegative {
		return s.minus + text
	}
	return text
}

// Number writes a whole number as the reader's language does.
func (l Locale) Number(n int64) string { return l.numbers().write(strconv.FormatInt(n, 10)) }

// Money writes an amount as the reader's language does.
func (l Locale) Money(amount models.Money) string { return l.numbers().write(amount.String()) }

// Decimal gives a number like -1234.50 the reader's decimal mark, and no groups. It suits a field or a spreadsheet.
func (l Locale) Decimal(plain string) string {
	return strings.Replace(plain, ".", l.numbers().decimal, 1)
}

// CSVSeparator is what Excel expects between cells where the reader's language is spoken.
func (l Locale) CSVSeparator() rune {
	base, _, _ := strings.Cut(l.Language(), "-")
	if style := l.numbers(); style.decimal == "," || style.group == swissGroup || base == "ar" {
		return ';'
	}
	return ','
}

const swissGroup = "’"

// inEnglish converts a typed number's separators to the English ones, which package models parses.
func (s numberStyle) inEnglish(typed string) string {
	switch {
	case s.decimal == ",":
		return strings.NewReplacer(",", ".", "，", ".", ".", ",", "．", ",").Replace(typed)
	case s.group == swissGroup:
		return strings.NewReplacer(swissGroup, " ", "'", " ").Replace(typed)
	}
	return typed
}

// ParseNumber reads a whole number as the reader's language writes it.
func (l Locale) ParseNumber(typed string) (int64, error) {
	return models.ParseWholeNumber(l.numbers().inEnglish(typed))
}

// ParseMoney reads an amount as the reader's language writes it, and refuses one that is ambiguous.
func (l Locale) ParseMoney(typed string) (models.Money, error) {
	english := l.numbers().inEnglish(typed)
	amount, err := models.ParseMoney(english)
	if errors.Is(err, models.ErrOutOfRange) {
		return 0, err
	}
	// People who write a decimal comma often type a point for it, so their 1.234 may not be a thousand.
	isDoubtful := l.numbers().decimal == "," && strings.Count(english, ",") == 1 && !strings.Contains(english, ".")
	if err == nil && !isDoubtful {
		return amount, nil
	}
	// Readers of English in a region with a decimal comma type 12.50 too, and that cannot mean another amount.
	if l.regional != nil && l.language.numbers.decimal == "." && strings.Contains(typed, ".") {
		if amount, err := models.ParseMoney(typed); err == nil {
			return amount, nil
		}
	}
	return 0, models.Errorf(models.Invalid, "Enter an amount like %s.", l.Money(123450))
}
