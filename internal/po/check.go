package po

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// Check reports each translation in use that does not fit its message.
func (f *File) Check() error {
	rule, err := f.PluralRule()
	if err != nil {
		return err
	}
	var problems []error
	for _, e := range f.Entries {
		if !e.IsInUse() {
			continue
		}
		for i, form := range e.Forms {
			if form == "" {
				continue
			}
			err := e.checkArguments(form)
			if i >= rule.Forms {
				err = fmt.Errorf("the header's Plural-Forms allows no msgstr[%d]", i)
			}
			if err != nil {
				problems = append(problems, f.Errorf(e.formLines[i], "%w", err))
			}
		}
	}
	return errors.Join(problems...)
}

func (e Entry) checkArguments(translation string) error {
	english := ParseFormat(e.ID)
	wanted := english.Verbs
	if e.Plural != "" {
		wanted = ParseFormat(e.Plural).Verbs
	}
	if len(wanted) == 0 && english.HasLonePercent {
		return nil // It is not a format string, so a percent sign is plain text.
	}
	given := ParseFormat(translation).Verbs
	for _, verb := range given {
		if !slices.Contains(wanted, verb) && !slices.Contains(english.Verbs, verb) {
			return fmt.Errorf("the translation has %%%s as argument %d, but the arguments of %q are %v",
				verb.Letter, verb.Argument, e.ID, wanted)
		}
	}
	// A plural form may spell the count out, as "one minute" does.
	mayLackCount := e.Plural != ""
	for _, verb := range wanted {
		isCount := verb.Letter == "d" || !slices.Contains(english.Verbs, verb)
		switch {
		case slices.Contains(given, verb):
		case isCount && mayLackCount:
			mayLackCount, given = false, append(given, verb)
		default:
			return fmt.Errorf("the translation lacks the argument %s of %q", verb, e.ID)
		}
	}
	return nil
}

// percent matches %%, a verb of package fmt, or else a lone percent sign, as in "50% off".
var percent = regexp.MustCompile(`%%|%([-+#\d.]*)(?:\[(\d+)\])?([vTtbcdoOqxXUeEfFgGsp])|%`)

// Format is a message as package fmt sees it.
type Format struct {
	// Numbered is the text with an index in each verb, as in %[1]s, so that fmt accepts an unused argument.
	Numbered string
	Verbs    []Verb
	// HasLonePercent is set for a text such as "50% off". Numbered has that sign doubled.
	HasLonePercent bool
}

// Verb is the place of an argument in a message.
type Verb struct {
	Argument int // from 1
	Letter   string
}

func (v Verb) String() string { return fmt.Sprintf("%%[%d]%s", v.Argument, v.Letter) }

// ParseFormat finds the verbs in a message.
func ParseFormat(text string) (f Format) {
	argument := 0
	f.Numbered = percent.ReplaceAllStringFunc(text, func(found string) string {
		parts := percent.FindStringSubmatch(found)
		flags, number, letter := parts[1], parts[2], parts[3]
		if letter == "" {
			f.HasLonePercent = f.HasLonePercent || found == "%"
			return "%%"
		}
		argument++
		if number != "" {
			argument, _ = strconv.Atoi(number) // one that is too large matches no argument
		}
		f.Verbs = append(f.Verbs, Verb{argument, letter})
		return fmt.Sprintf("%%%s[%d]%s", flags, argument, letter)
	})
	return f
}
