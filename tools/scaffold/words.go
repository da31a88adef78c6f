package main

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// words is a name in lower case, such as "api", "key". Its methods spell it for each place.
type words []string

// initialisms are the words that Go and people write in capitals.
const initialisms = `acl api ascii cpu css csv dns eof faq guid html http https iban id ip isbn json lhs pdf qps ram
	rhs rpc sku sla sms smtp sql ssh tcp tls ttl udp ui uid uri url utf8 uuid vat vm xml xmpp xsrf xss`

func isAmong(word, list string) bool { return slices.Contains(strings.Fields(list), word) }

var (
	pluralInitialism = regexp.MustCompile(`([A-Z]{2})s([^a-z]|$)`) // URLs
	wordAfterCapital = regexp.MustCompile(`([A-Z])([A-Z][a-z])`)   // APIKey
	wordAfterSmall   = regexp.MustCompile(`([a-z0-9])([A-Z])`)     // dueDate
)

// splitWords reads LineItem, line_item, line-item and "line item" alike.
func splitWords(name string) words {
	name = pluralInitialism.ReplaceAllString(name, "${1}S $2")
	name = wordAfterCapital.ReplaceAllString(name, "$1 $2")
	name = wordAfterSmall.ReplaceAllString(name, "$1 $2")
	isSeparator := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return strings.FieldsFunc(strings.ToLower(name), isSeparator)
}

// Snake spells the name like api_key.
func (w words) Snake() string { return strings.Join(w, "_") }

// Kebab spells the name like api-key.
func (w words) Kebab() string { return strings.Join(w, "-") }

// Go spells the name like APIKey.
func (w words) Go() string {
	var name strings.Builder
	for _, word := range w {
		name.WriteString(capitalize(spell(word)))
	}
	return name.String()
}

// Lower spells the name like apiKey.
func (w words) Lower() string { return w[0] + w[1:].Go() }

// Text spells the name like "API key" or "line item", for the middle of a sentence.
func (w words) Text() string {
	spelled := make([]string, len(w))
	for i, word := range w {
		spelled[i] = spell(word)
	}
	return strings.Join(spelled, " ")
}

// Label spells the name like "Line item".
func (w words) Label() string { return capitalize(w.Text()) }

var soundsLikeVowel = regexp.MustCompile(`^([aeio]|u[^nrst]|un[^i]|hour)`)

// WithArticle spells the name like "an order". It is only for comments, so a good guess will do.
func (w words) WithArticle() string {
	if soundsLikeVowel.MatchString(w[0]) {
		return "an " + w.Text()
	}
	return "a " + w.Text()
}

func (w words) plus(word string) words { return append(slices.Clone(w), word) }

func (w words) last() string { return w[len(w)-1] }

func (w words) withLast(word string) words { return w[:len(w)-1].plus(word) }

func spell(word string) string {
	if isAmong(word, initialisms) {
		return strings.ToUpper(word)
	}
	if one, isPlural := strings.CutSuffix(word, "s"); isPlural && isAmong(one, initialisms) {
		return strings.ToUpper(one) + "s"
	}
	return word
}

func capitalize(text string) string {
	letters := []rune(text)
	letters[0] = unicode.ToUpper(letters[0])
	return string(letters)
}
