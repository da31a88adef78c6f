package account_test

import (
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/static"
)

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
