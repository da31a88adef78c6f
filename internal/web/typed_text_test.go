package web_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/PuerkitoBio/goquery"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func typedTextsOn(page *testkit.Page) []string {
	return page.Find(".typed-text dd").Map(func(_ int, text *goquery.Selection) string { return text.Text() })
}

func TestTextComesBackWhenItsRecordIsGone(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	form := w.create("Plan", "plan.txt", "first")
	w.ada.Post(form.URL.Path + "/delete")
	page := form.Send(anyProbeRecord, "title", "<b>Mended</b>").ExpectStatus(http.StatusNotFound)
	testkit.Equal(t, "what was typed", typedTextsOn(page), []string{"<b>Mended</b>"})
}

func TestTextComesBackWhenItsSessionHasEnded(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	upload, plain := w.ada.Get(newProbeRecord), w.ada.Get("/settings")
	w.exec(`DELETE FROM sessions`)

	// The title follows the file.
	upload = upload.Attach("brief", "plan.txt", strings.Repeat("a", 2<<20))
	for _, page := range []*testkit.Page{
		upload.Send(anyProbeRecord, "title", "Typed"), plain.Send("/settings", "name", "Typed"),
	} {
		testkit.Equal(t, "what was typed", typedTextsOn(page.ExpectError(models.SignedOut)), []string{"Typed"})
		page.Follow("/login").ExpectStatus(http.StatusOK)
	}
	w.expectFiles(0)

	login := plain.Send("/settings/delete").ExpectPath("/login")
	testkit.Equal(t, "warnings that nothing was done", login.Find(".alert.warning").Length(), 1)

	w.ada.Header.Set("HX-Request", "true")
	message := plain.Send("/settings", "name", "Typed")
	testkit.Equal(t, "htmx leaves the page for", message.Header.Get("HX-Redirect"), "")
	message.Follow("/login")
}

func TestAFormIsNotSavedToAnotherAccount(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	upload, plain := w.ada.Get(newProbeRecord), w.ada.Get("/settings")
	w.ada.SetCookie("foyer_session", w.SignedInAs("grace@example.com").Cookie("foyer_session"))
	for _, page := range []*testkit.Page{
		upload.Attach("brief", "plan.txt", "plan").Send(anyProbeRecord, "title", "Typed"),
		plain.Send("/settings", "name", "Typed"),
	} {
		testkit.Equal(t, "what was typed", typedTextsOn(page.ExpectError(models.Conflict)), []string{"Typed"})
	}
	w.ExpectRows("users WHERE name = 'Typed'", 0)
	w.expectFiles(0)
	plain.Send("/logout")
	w.ada.ExpectSignedOut()
}

func TestAnotherSitesTextIsNeverShown(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	b := w.Browser()
	b.Get("/login")
	fields := []string{views.TypedLabelField, "title=Title", "title", "Call this number"}
	testkit.Equal(t, "from this site", len(typedTextsOn(b.Post("/settings", fields...))), 1)
	b.Header.Set("Sec-Fetch-Site", "cross-site")
	b.Post("/settings", fields...).ExpectNo("Call this number")
	b.Attach("brief", "plan.txt", "plan").Post(newProbeRecord, fields...).ExpectNo("Call this number")
}

func TestReauthenticationEndsOnThePageOfTheButton(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	for referer, want := range map[string]string{
		app.URL + "/settings/sessions?a=1":       "/settings/sessions?a=1",
		app.URL + "/settings/avatar":             "/settings",
		"http://other.example/settings/sessions": "/settings",
	} {
		b := app.SignedInAs("ada@example.com")
		app.Advance(time.Hour)
		b.Header.Set("Referer", referer)
		b.Post("/settings/delete").Send("/reauth/magic-link")
		page := b.Get(app.Mail("ada@example.com").Link).Send("/reauth/confirm")
		testkit.Equal(t, "the page", page.URL.String(), app.URL+want)
		testkit.Equal(t, "its warnings", page.Find(".alert.warning").Length(), 1)
	}
}

func TestAChangeThatWasGivenUpIsNotBroughtUpAgain(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.SignedInAs("ada@example.com")
	app.Advance(time.Hour)
	b.Post("/settings/delete").ExpectPath("/reauth")
	b.Post("/logout")
	b.Post("/magic-link?next=/settings", "email", "ada@example.com")
	page := b.Get(app.Mail("ada@example.com").Link).Send("/magic-link/confirm").ExpectPath("/settings")
	testkit.Equal(t, "warnings", page.Find("#messages .warning").Length(), 0)
}
