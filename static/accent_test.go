package static_test

import (
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"example.com/foyer/internal/testkit"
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
		testkit.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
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
		testkit.Equal(t, custom, got, want)
	}
}

func TestAnotherFaviconIsServedAsItIs(t *testing.T) {
	t.Parallel()
	const own = `<svg><circle fill="#4f46e5" stroke="#fff" r="9"/></svg>`
	got := serveFavicon(t, map[string]string{"custom.css": ":root { --accent: #0a7d5c }", "favicon.svg": own})
	testkit.Equal(t, "the favicon", got, own)
}

// A variable that custom.css set by default would undo the changes that an upgraded app has made in app.css.
func TestCustomCSSOffersEachVariableInAComment(t *testing.T) {
	t.Parallel()
	if !testkit.IsStarter() {
		t.Skip("An app changes its stylesheets.")
	}
	app, err := os.ReadFile("app.css")
	testkit.Must(t, err)
	custom, err := os.ReadFile("custom.css")
	testkit.Must(t, err)
	theme := regexp.MustCompile(`:root \{[^}]*`).Find(app)
	variables := regexp.MustCompile(`--.*;`).FindAllString(string(theme), -1)
	testkit.True(t, "app.css has variables", len(variables) > 0, string(theme))
	for _, variable := range variables {
		testkit.Contains(t, "custom.css", string(custom), "/* "+variable+" */")
	}
}

func TestPagesMailAndTheFaviconShareTheAccent(t *testing.T) {
	t.Parallel()
	if !testkit.IsStarter() {
		t.Skip("An app may have its own layout, mail design and favicon.")
	}
	app := testkit.StartStarter(t)
	browser := app.Browser()
	accent, onAccent := static.Accent()

	page := browser.Get("/magic-link")
	lastSheet := page.Find(`link[rel="stylesheet"]`).Last().AttrOr("href", "")
	testkit.Contains(t, "the last stylesheet", lastSheet, "/static/custom.")

	icon := browser.Get(page.Find(`link[rel="icon"]`).AttrOr("href", "")).Body
	testkit.Contains(t, "the favicon", icon, `fill="`+accent+`"/><path fill="none" stroke="`+onAccent+`"`)

	page.Send("/magic-link", "email", "ada@example.com")
	testkit.Contains(t, "the mail", app.Mail("ada@example.com").HTML, "background:"+accent+";color:"+onAccent)
}
