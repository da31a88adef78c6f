package auth_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// expectCount needs the page to have n elements that match a CSS selector.
func expectCount(t *testing.T, page *testkit.Page, selector string, n int) {
	t.Helper()
	testkit.Equal(t, selector+" at "+page.URL.Path, page.Find(selector).Length(), n)
}

// offersOf selects the links and forms, outside the menu, that lead to path with any query.
func offersOf(path string) string {
	return fmt.Sprintf(`main [href=%[1]q], main [href^=%[2]q], main [action=%[1]q], main [action^=%[2]q]`,
		path, path+"?")
}

func expectOffer(t *testing.T, page *testkit.Page, path string) {
	t.Helper()
	testkit.True(t, page.URL.Path+" offers "+path, page.Find(offersOf(path)).Length() > 0, page.Words())
}

func expectNoOffer(t *testing.T, page *testkit.Page, path string) {
	t.Helper()
	expectCount(t, page, offersOf(path), 0)
}

// expectDeadLink needs the very refusal that a link which was never sent gets.
func expectDeadLink(t *testing.T, app *testkit.App, page *testkit.Page) {
	t.Helper()
	_, err := app.Auth.MailLink(t.Context(), auth.Visitor{}, auth.LinkMagic, "never sent")
	refusal, refused := errors.AsType[*models.Error](err)
	testkit.True(t, "an unknown link is refused", refused, err)
	page.ExpectError(models.Invalid).Expect(refusal.Message)
}

// expectNotice needs change to record one event of this kind, and to mail Ada one notice.
func expectNotice(t *testing.T, app *testkit.App, kind models.EventKind, change func()) {
	t.Helper()
	events := fmt.Sprintf("events WHERE kind = '%s'", kind)
	eventsBefore, mailsBefore := len(app.Query("SELECT id FROM "+events)), len(app.Mails(adaEmail))
	change()
	app.ExpectRows(events, eventsBefore+1)
	mails := app.Mails(adaEmail)[mailsBefore:]
	testkit.Equal(t, "mails about "+string(kind), len(mails), 1)
	testkit.True(t, "it leads to the activity", strings.HasSuffix(mails[0].Link, "/settings/activity"), mails[0].Link)
}

// expectActivity needs b's account to have an event of this kind, and its activity page to list all of its events.
func expectActivity(t *testing.T, app *testkit.App, b *testkit.Browser, kind models.EventKind) *testkit.Page {
	t.Helper()
	kinds := app.Query("SELECT kind FROM events WHERE user_id = '" + b.Me().ID + "'")
	testkit.True(t, "the account has the event "+string(kind), slices.Contains(kinds, string(kind)), kinds)
	page := b.Get("/settings/activity")
	expectCount(t, page, "tbody tr", len(kinds))
	return page
}
