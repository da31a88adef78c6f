package static_test

import (
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/static"
)

func favicon(fill, stroke string) string {
	return `<svg><rect fill="` + fill + `"/><path fill="none" stroke="` + stroke + `" d="M2 20h3"/></svg>`
}

// serveFavicon returns /static/favicon.svg as "task dev" serves it from a folder with these files.
func serveFavicon(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		check.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	reply := httptest.NewRecorder()
	static.Folder(folder).ServeHTTP(reply, httptest.NewRequest("GET", "/static/favicon.svg", nil))
	return reply.Body.String()
}

func TestTheFaviconFollowsTheAccent(t *testing.T) {
	t.Parallel()
	const changedApp = "/* Theme */\n:root {\n  --accent: light-dark(#111111, #eee);\n  --on-accent: #222;\n}\n"
	starters, apps := favicon("#4f46e5", "#fff"), favicon("#111111", "#222")
	for custom, want := range map[string]string{
		"":                                   apps,
		":root { /* --accent: #0a7d5c; */ }": apps,
		":root { --accent-soft: #0a7d5c }":   apps,
		".promo { --accent: #0a7d5c }":       apps,
		"@media (prefers-color-scheme: dark) {\n  :root { --accent: #0a7d5c }\n}": apps,

		":root{--accent:#0A7}":                                 favicon("#0A7", "#222"),
		":root {\r\n  --accent: light-dark( #fc0, #a80);\r\n}": favicon("#fc0", "#222"),
		":root { --accent: #123 }\n:root { --accent: #456 }":   favicon("#456", "#222"),
		":root { --accent: #fc0; --on-accent: #000 }":          favicon("#fc0", "#000"),
		":root { --accent: #123; --on-accent: white }":         favicon("#123", "#fff"),

		":root { --accent: oklch(60% 0.1 160) }":        starters,
		":root { --accent: var(--brand) }":              starters,
		":root { --accent: light-dark(teal, #0a7d5c) }": starters,
		":root { --accent: #0a7d5c80 }":                 starters,
		`:root { --accent: "><script> }`:                starters,
	} {
		got := serveFavicon(t, map[string]string{"app.css": changedApp, "custom.css": custom, "favicon.svg": starters})
		check.Equal(t, custom, got, want)
	}
}

func TestAnotherFaviconIsServedAsItIs(t *testing.T) {
	t.Parallel()
	const own = `<svg><circle fill="#4f46e5" stroke="#fff" r="9"/></svg>`
	got := serveFavicon(t, map[string]string{"custom.css": ":root { --accent: #0a7d5c }", "favicon.svg": own})
	check.Equal(t, "the favicon", got, own)
}

// A variable that custom.css set by default would undo the changes that an upgraded app has made in app.css.
func TestCustomCSSOffersEachVariableInAComment(t *testing.T) {
	t.Parallel()
	if os.Getenv("TEST_STARTER") == "" {
		t.Skip("An app changes its stylesheets.")
	}
	app, err := os.ReadFile("app.css")
	check.Must(t, err)
	custom, err := os.ReadFile("custom.css")
	check.Must(t, err)
	theme := regexp.MustCompile(`:root \{[^}]*`).Find(app)
	variables := regexp.MustCompile(`--.*;`).FindAllString(string(theme), -1)
	check.True(t, "app.css has variables", len(variables) > 0, string(theme))
	for _, variable := range variables {
		check.Contains(t, "custom.css", string(custom), "/* "+variable+" */")
	}
}
