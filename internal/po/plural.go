package po

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/leonelquinteros/gotext/plurals"
)

// EnglishPlurals is the rule of a file that states none.
const EnglishPlurals = "nplurals=2; plural=(n != 1);"

var (
	pluralHeader = regexp.MustCompile(`(?im)^Plural-Forms:(.*)$`)
	pluralParts  = regexp.MustCompile(`^nplurals=([1-9]);plural=([n\d?:|&=!<>%()]+);?$`)
	conditionEnd = regexp.MustCompile(`\)+[&|?]`)
)

// PluralRule says which of a language's plural forms goes with a count.
type PluralRule struct {
	Forms      int
	expression plurals.Expression
}

// Form returns the index of the form for count.
func (r PluralRule) Form(count int) int {
	size := uint64(max(count, -count))
	// gotext counts in 32 bits. Among large numbers, only the last digits matter.
	const billion = 1_000_000_000
	if size > billion {
		size = billion + size%billion
	}
	return r.expression.Eval(uint32(size))
}

// PluralRule returns the rule in the file's header.
func (f *File) PluralRule() (PluralRule, error) {
	header, text := f.Header(), EnglishPlurals
	if found := pluralHeader.FindStringSubmatch(strings.Join(header.Forms, "")); found != nil {
		text = found[1]
	}
	rule, err := ParsePluralRule(text)
	if err != nil {
		return rule, f.Errorf(header.Line, "%w", err)
	}
	return rule, nil
}

// ParsePluralRule reads the value of a Plural-Forms header.
func ParsePluralRule(text string) (PluralRule, error) {
	unusable := errors.New("the header's Plural-Forms cannot be used; that of English is " + EnglishPlurals)
	parts := pluralParts.FindStringSubmatch(strings.Join(strings.Fields(text), ""))
	if parts == nil || strings.Count(text, "(") != strings.Count(text, ")") || strings.Contains(parts[2], "%0") {
		return PluralRule{}, unusable
	}
	forms, _ := strconv.Atoi(parts[1])
	// gotext treats the first and last brackets as a pair, even in "(a) && (b)" and "(a) ? 0 : (b)".
	// To avoid that, "&&n>=0", which is always true, is added after a bracketed condition, and the whole rule is
	// wrapped in brackets. gotext refuses doubled brackets, so the rule is also tried unwrapped.
	mended := conditionEnd.ReplaceAllStringFunc(parts[2], strings.NewReplacer(")", ")&&n>=0").Replace)
	for _, source := range []string{"(" + mended + ")", mended} {
		expression, err := plurals.Compile(source)
		if rule := (PluralRule{forms, expression}); err == nil && expression != nil && rule.staysInRange() {
			return rule, nil
		}
	}
	return PluralRule{}, unusable
}

func (r PluralRule) staysInRange() bool {
	for count := range 200 {
		if form := r.Form(count); form < 0 || form >= r.Forms {
			return false
		}
	}
	return true
}
