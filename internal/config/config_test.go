package config_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"example.com/foyer/internal/app"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/testkit/check"
)

const secretKey = "a-key-for-tests-0123456789-abcdefghij"

type files = map[string]string

func load(t *testing.T, env, content files) (*config.Config, error) {
	t.Helper()
	defaults, err := os.ReadFile(filepath.Join(check.Root(), "internal", "testkit", "starter.yaml"))
	check.Must(t, err)
	dir := t.TempDir()
	for name, text := range content {
		check.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return config.Load(config.Sources{Defaults: defaults, Dir: dir, LookupEnv: func(name string) (string, bool) {
		value, ok := env[name]
		return value, ok
	}})
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	t.Parallel()
	const secret, id = `a$b#c${D}`, "012345678901234567890123"
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
		return func(text string) string {
			encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
			return encoded
		}
	}
	for name, save := range map[string]func(string) string{
		"plain":             strings.Clone,
		"mark":              func(text string) string { return "\uFEFF" + text },
		"CRLF":              strings.NewReplacer("\n", "\r\n").Replace,
		"trailing spaces":   strings.NewReplacer("\n", " \t\n").Replace,
		"UTF-16LE":          utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE, no mark": utf16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, line := range []string{"%s=%s", `%s="%s"`, "export %s='%s' # a comment", "  %s = %s  # a comment"} {
			secretLine := fmt.Sprintf(line, "GITHUB_CLIENT_SECRET", secret)
			urlLine := fmt.Sprintf(line, "BASE_URL", "http://localhost:9000/")
			cfg, err := load(t, nil, files{
				".env":        save(secretLine + "\n" + urlLine + "\n"),
				"config.yaml": save("name: Café\nproviders:\n  github:\n    client_id: " + id + "\n"),
			})
			check.Must(t, err)
			github := cfg.Providers["github"]
			got := []string{cfg.Name, cfg.BaseURL, github.ClientID, github.ClientSecret}
			check.Equal(t, name+", "+line, got, []string{"Café", "http://localhost:9000", id, secret})
		}
	}
}

func TestTheEnvironmentWinsAndCannotInjectYAML(t *testing.T) {
	t.Parallel()
	cfg, err := load(t, files{"PORT": "9001", "APP_NAME": "x\nport: 1"}, files{".env": "PORT=9002"})
	check.Must(t, err)
	check.Equal(t, "base URL", cfg.BaseURL, "http://localhost:9001")
}

func TestModes(t *testing.T) {
	t.Parallel()
	for setting, development := range map[string]bool{
		"APP_ENV=": true, "APP_ENV=development": true, "HOST=::1": true, "BASE_URL=http://127.0.0.1:1": true,
		"APP_ENV=staging": false, "HOST=0.0.0.0": false, "BASE_URL=https://localhost.example.com": false,
	} {
		cfg, err := load(t, files{"SECRET_KEY": secretKey}, files{".env": setting})
		check.Must(t, err)
		check.Equal(t, setting, []bool{cfg.Development, len(cfg.Offered) > 0}, []bool{development, development})
	}
}

func TestProblemsNameFileLineAndCause(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ file, text, want string }{
		{
			"config.yaml", "name: x\nsession:\n  lifetme: 1h",
			`config.yaml:3: session.lifetme: unknown key; did you mean "lifetime"?`,
		},
		{"config.yaml", "name: x\nport: [", "config.yaml:2: "},
		{"config.yaml", "port: 1\nport: 2", "config.yaml:2: port: is set twice"},
		{
			"config.yaml", "on_missing_email: guess",
			`config.yaml:1: on_missing_email: "guess" is not one of: ask, error`,
		},
		{"config.yaml", "provider_timeout: 10", "is not a duration"},
		{
			"config.yaml", "providers:\n  github:\n    url: http://git.example.com",
			"config.yaml:3: providers.github.url: must be an https URL",
		},
		{"config.yaml", "providers: {github: {hosted_domain: example.com}}", "applies only to type google"},
		{"config.yaml", "providers: {github: {auth_params: {state: x}}}", "is set by the app"},
		{"config.yaml", "providers: {password: {type: oidc}}", "this name is taken"},
		{
			"config.yaml", "providers: {gogle: {client_id: a, client_secret: b}}",
			"config.yaml:1: providers.gogle.type: must be google",
		},
		{"config.yaml", "providers: {oidc: {client_id: a, client_secret: b}}", "providers.oidc.issuer: is missing"},
		{"config.yaml", "providers: {oauth2: {client_id: a, client_secret: b}}", "needs auth_url"},
		{"config.yaml", "providers: {github: {client_id: a, client_secret: b, response_mode: jwt}}", "need type oidc"},
		{
			"config.yaml", "providers: {oidc: {client_id: a, client_secret: b, issuer: 'https://a.example', " +
				"response_mode: jwt, jarm_alg: HS256}}",
			"public-key algorithm",
		},
		{"config.yaml", "bygone_addr: x", "bygone_addr: unknown key; delete it if its feature was removed"},
		{"config.yaml", "providers: {bygone: {client_id: a, client_secret: b}}", "if it was removed, delete"},
		{".env", "FILES_URL=bygone://me:hunter2@example.com", "no store for such a URL, or it was removed"},
		{".env", "METRICS_ADDR=9090", "METRICS_ADDR: must be a host and a port"}, // feature:metrics
		{".env", "\nPORT=eighty", `.env:2: PORT: "eighty" is not a whole number`},
		{".env", "hunter2", ".env:1: expected NAME=value"},
		{".env", `SECRET_KEY="hunter2`, ".env:1: SECRET_KEY: a quoted value"},
		{".env", "SECRET_KEY=hunter2", "is too weak"},
		{".env", "SMTP_URL=imap://me:hunter2@example.com", ".env:1: SMTP_URL: must look like"},
		{".env", "DATABASE_URL=mysql://me:hunter2@example.com", ".env:1: DATABASE_URL: must be"},
		{".env", "DATABASE_URL=host=db password=hunter2", ".env:1: DATABASE_URL: must be"},
		{".env", "DATABASE_URL=postgres:/me:hunter2@db", ".env:1: DATABASE_URL: must be"},
		{".env", "GOOGLE_CLIENT_ID=a", "(GOOGLE_CLIENT_SECRET): is missing"},
		{".env", "BASE_URL=http://example.com", ".env:1: BASE_URL: must be https"},
		{".env", "BASE_URL=http://example.com", "(SECRET_KEY): production"},
	} {
		cfg, err := load(t, nil, files{c.file: c.text})
		if err == nil {
			_, err = app.Options{Config: cfg}.Providers()
		}
		if message := fmt.Sprint(err); !strings.Contains(message, c.want) || strings.Contains(message, "hunter2") {
			t.Errorf("%q: got %v, want %s", c.text, err, c.want)
		}
	}
}

func TestAMalformedAllowedDomainIsAnError(t *testing.T) {
	t.Parallel()
	for _, domain := range []string{
		"@", "example", "*.example.com", ".example.com", "example..com", "-a.com", "ada@example.com",
		"https://example.com", "example.com/", "a.com;b.com", "example.com:443", "ｅxample.com", "[127.0.0.1]",
	} {
		_, err := load(t, nil, files{"config.yaml": "allowed_domains: 'good.example, " + domain + "'"})
		want := fmt.Sprintf("config.yaml:1: allowed_domains: %q", domain)
		check.Contains(t, domain, fmt.Sprint(err), want)
	}
}

func TestProtectionsAreSkippedOnlyForAGenericProviderWithASecret(t *testing.T) {
	t.Parallel()
	for entry, want := range map[string]string{
		"oidc: {client_id: a, skip_pkce: true}":  "client_secret: is missing",
		"oidc: {client_id: a, skip_nonce: true}": "client_secret: is missing",
		"github: {skip_pkce: true}":              "skip_pkce: applies only to type oidc or oauth2",
		"google: {skip_nonce: true}":             "skip_nonce: applies only to type oidc",
	} {
		_, err := load(t, nil, files{"config.yaml": "providers: {" + entry + "}"})
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", entry, err, want)
		}
	}
}
