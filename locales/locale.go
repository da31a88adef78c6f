// Package locales holds a PO file for each language, translates messages, and formats numbers and times.
// Start with Locale in this file. After a change to a message, run "task translate".
package locales

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/foyer/internal/po"
	"example.com/foyer/models"
)

// Locale is one reader's language and time zone. The zero value is English, in UTC.
type Locale struct {
	language *translations
	zone     *time.Location
	regional *numberStyle // nil unless the reader's region decides how numbers are written
}

type contextKey struct{}

// With returns a context that carries l.
func With(ctx context.Context, l Locale) context.Context {
	return context.WithValue(ctx, contextKey{}, l)
}

// Of returns the Locale of a request.
func Of(ctx context.Context) Locale {
	l, _ := ctx.Value(contextKey{}).(Locale)
	return l
}

// T translates a message, and formats it as fmt.Sprintf does. A message without a translation stays English.
func (l Locale) T(format string, args ...any) string {
	translated := l.language.find(format, "", 1)
	switch {
	case translated.text != "":
		return l.fill(translated.format, args)
	case len(args) == 0 && !strings.Contains(format, "%"):
		return format
	}
	return fmt.Sprintf(format, l.readable(args)...)
}

// N is T for a message whose wording depends on count. To show the number, pass it among args too.
func (l Locale) N(one, other string, count int, args ...any) string {
	translated := l.language.find(one, other, count)
	if translated.text == "" {
		return models.SayN(one, other, count, l.readable(args)...).String()
	}
	return l.fill(translated.format, args)
}

// Say translates a message that was made before its reader was known.
func (l Locale) Say(phrase models.Phrase) string {
	if phrase.Plural != "" {
		return l.N(phrase.Format, phrase.Plural, phrase.Count, phrase.Args...)
	}
	return l.T(phrase.Format, phrase.Args...)
}

// Text translates a message that is not a format string. Never pass it what a user has typed.
func (l Locale) Text(english string) string {
	if translated := l.language.find(english, "", 1); translated.text != "" {
		return translated.text
	}
	return english
}

// Refusal translates the message of an error.
func (l Locale) Refusal(refusal *models.Error) string {
	if phrase, ok := refusal.Phrase(); ok {
		return l.Say(phrase)
	}
	return l.Text(refusal.Message)
}

// Language returns a tag such as "de" or "pt-BR".
func (l Locale) Language() string {
	if l.language == nil {
		return "en"
	}
	return l.language.name
}

// Dir returns "ltr" or "rtl", for the HTML attribute.
func (l Locale) Dir() string {
	if l.language != nil && l.language.rightToLeft {
		return "rtl"
	}
	return "ltr"
}

// Zone returns the reader's time zone.
func (l Locale) Zone() *time.Location {
	if l.zone == nil {
		return time.UTC
	}
	return l.zone
}

// These invisible Unicode marks keep an address or a name in one piece inside a right-to-left sentence.
const isolateStart, isolateEnd = "\u2068", "\u2069"

// fill formats a translation. Its verbs are numbered, so it may leave an argument out, as "one minute" does.
func (l Locale) fill(translated po.Format, args []any) string {
	if len(translated.Verbs) == 0 {
		return strings.ReplaceAll(translated.Numbered, "%%", "%")
	}
	filling := l.readable(args)
	if l.language.rightToLeft {
		isolateTexts(filling, translated.Verbs)
	}
	return fmt.Sprintf(translated.Numbered, filling...)
}

// isolateTexts wraps each string argument in those marks. It skips one that %q formats, which would escape them.
func isolateTexts(args []any, verbs []po.Verb) {
	for i, arg := range args {
		isQuoted := slices.Contains(verbs, po.Verb{Argument: i + 1, Letter: "q"})
		if text, isText := arg.(string); isText && !isQuoted {
			args[i] = isolateStart + text + isolateEnd
		}
	}
}

// readable returns a copy of args in which phrases, amounts, dates and times are formatted for the reader.
func (l Locale) readable(args []any) []any {
	written := make([]any, len(args))
	for i, arg := range args {
		switch arg := arg.(type) {
		case models.Phrase:
			written[i] = l.Say(arg)
		case models.Money:
			written[i] = l.Money(arg)
		case models.Date:
			written[i] = l.Date(arg)
		case time.Time:
			written[i] = l.Time(arg)
		default:
			written[i] = arg
		}
	}
	return written
}
