package config_test

import (
	"fmt"
	"strings"
	"testing"

	"example.com/foyer/internal/config"
	"example.com/foyer/internal/testkit/check"
)

func TestOnlyHostsJoinThePolicy(t *testing.T) {
	t.Parallel()
	for _, host := range []string{
		"https://js.example.com", "https://*.example.com:8443", "https://cdn.example/npm/a@1.2/", "wss://a.example",
		"http://localhost:*", "ws://127.0.0.1:3000",
	} {
		check.Must(t, config.Hosts{Script: []string{host}}.Check())
	}
	for _, host := range []string{
		"", "*", "https:", "https://*", "data:", "'unsafe-inline'", "example.com", "http://example.com",
		"https://a.example;", "https://a.example/;sandbox", "https://a.example/,sandbox", "https://a.example *",
		"https://a.example\n", "https://a.example/\t*", "https://me@a.example", "https://a.example/?q", "https://é.fr",
	} {
		err := config.Hosts{Frame: []string{host}}.Check()
		check.True(t, host+" is refused", err != nil, err)
	}
	for directive := range (config.Hosts{}).ByDirective() {
		key := strings.ReplaceAll(directive, "-", "_")
		_, err := load(t, nil, files{"config.yaml": "content_security_policy:\n  " + key + ": https://a.example; b *"})
		want := "config.yaml:2: content_security_policy." + key + `: "https://a.example;" must look like`
		check.Contains(t, key, fmt.Sprint(err), want)
	}
}
