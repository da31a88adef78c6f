package main

import (
	"cmp"
	"net"
	"net/url"
	"os"
	"regexp"
	"strings"
)

// developmentAddress returns where the app would listen, and whether it would be in development mode.
// It does not use the app's config loader, which fails if any setting is wrong.
func developmentAddress() (address string, development bool) {
	host := cmp.Or(setting("host"), "127.0.0.1")
	port := cmp.Or(setting("port"), "8080")
	mode := cmp.Or(setting("env"), "development")
	base, err := url.Parse(cmp.Or(setting("base_url"), "http://localhost"))
	development = strings.EqualFold(mode, "development") && isLoopback(host) && err == nil && isLoopback(base.Host)
	return net.JoinHostPort(strings.Trim(host, "[]"), port), development
}

// isLoopback takes a host, with or without a port.
func isLoopback(host string) bool {
	if withoutPort, _, err := net.SplitHostPort(host); err == nil {
		host = withoutPort
	}
	host = strings.ToLower(strings.Trim(host, "[]"))
	return host == "localhost" || strings.HasSuffix(host, ".localhost") || net.ParseIP(host).IsLoopback()
}

// setting reads a top-level key of config.yaml, and fills in its ${VARIABLE:-default}.
func setting(key string) string {
	return os.Expand(valueAfter(key+`:`, "config.yaml"), func(reference string) string {
		name, fallback, _ := strings.Cut(reference, ":-")
		value, isSet := os.LookupEnv(name)
		if !isSet {
			value = valueAfter(`[ \t]*(?:export +)?`+regexp.QuoteMeta(name)+` *=`, ".env")
		}
		return cmp.Or(value, fallback)
	})
}

// valueAfter returns the unquoted word that follows the pattern, on the file's last line that starts with it.
func valueAfter(pattern, file string) (value string) {
	text, _ := os.ReadFile(file) // A missing file sets nothing.
	line := regexp.MustCompile(`(?m)^\x{FEFF}?` + pattern + `[ \t]*([^\s#]*)`)
	for _, match := range line.FindAllSubmatch(text, -1) {
		value = string(match[1])
	}
	return strings.Trim(value, `"'`)
}
