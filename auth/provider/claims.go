package provider

import (
	"cmp"
	"context"
	"encoding/json"
	"strconv"
	"strings"
	"time"
)

// Claims is a JSON object from a provider. Its readers forgive sloppy types:
// what is missing or has the wrong shape reads as empty.
type Claims map[string]json.RawMessage

// find takes a name, or a dotted path into nested objects.
func (c Claims) find(path string) json.RawMessage {
	if value, ok := c[path]; ok && string(value) != "null" {
		return value
	}
	var inner Claims
	if first, rest, nested := strings.Cut(path, "."); nested && json.Unmarshal(c[first], &inner) == nil {
		return inner.find(rest)
	}
	return nil
}

// text returns the first of paths that holds a string or a number. A number keeps every digit.
func (c Claims) text(paths ...string) string {
	for _, path := range paths {
		var text string
		switch value := c.find(path); {
		case len(value) == 0:
		case value[0] == '-' || ('0' <= value[0] && value[0] <= '9'):
			return string(value)
		case json.Unmarshal(value, &text) == nil && text != "":
			return text
		}
	}
	return ""
}

func (c Claims) yes(path string) bool {
	switch string(c.find(path)) {
	case `true`, `"true"`, `1`, `"1"`:
		return true
	}
	return false
}

// list reads an array of strings, or a single one.
func (c Claims) list(path string) []string {
	var items []string
	if json.Unmarshal(c.find(path), &items) != nil && c.text(path) != "" {
		return []string{c.text(path)}
	}
	return items
}

// single reads a string, or a list of one, as some directories send an address. A longer list reads as empty.
func (c Claims) single(path string) string {
	if items := c.list(path); len(items) == 1 {
		return items[0]
	}
	return ""
}

// seconds reads a count of seconds. One that is negative or beyond about 3,000 years reads as 0.
func (c Claims) seconds(path string) int64 {
	if n, err := strconv.ParseFloat(c.text(path), 64); err == nil && n > 0 && n < 1e11 {
		return int64(n)
	}
	return 0
}

// time reads Unix seconds. A missing time reads as 1970.
func (c Claims) time(path string) time.Time { return time.Unix(c.seconds(path), 0) }

func (c Claims) set(name, text string) {
	c[name], _ = json.Marshal(text) // a string always encodes
}

// FetchFields reads the endpoint that holds the configured fields. It returns nil if there is none.
func (p *Provider) FetchFields(ctx context.Context, accessToken string) (Claims, error) {
	endpoint := cmp.Or(p.kind.fieldsURL, p.Config.FieldsEndpoint)
	if endpoint == "" {
		return nil, nil
	}
	x, err := p.newExchange(ctx)
	if err != nil {
		return nil, err
	}
	return x.getClaims(endpoint, accessToken)
}

// PickFields takes each configured field from the first source that has it.
func (p *Provider) PickFields(sources ...Claims) Claims {
	picked := Claims{}
	for _, name := range p.Config.Fields {
		for _, source := range sources {
			if value := source.find(name); value != nil {
				picked[name] = value
				break
			}
		}
	}
	return picked
}
