package account_test

import (
	"net/http"
	"strings"
	"testing"
	"testing/fstest"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// startOffering offers languages that have no translations, so it needs none of the files in locales/.
func startOffering(t *testing.T, tags ...string) *testkit.App {
	files := fstest.MapFS{}
	for _, tag := range tags {
		files[tag+".po"] = &fstest.MapFile{}
	}
	return testkit.StartStarter(t, testkit.POFiles(files), testkit.Env("LANGUAGES", strings.Join(tags, ",")))
}

func expectPageLanguage(t *testing.T, page *testkit.Page, want string) {
	t.Helper()
	testkit.Equal(t, "the page's language", page.Find("html").AttrOr("lang", ""), want)
}

func TestTheAccountOutranksThePickAndThePickTheBrowser(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en", "de", "fr", "ja")
	b := app.Browser()
	for header, want := range map[string]string{"": "en", "pl": "en", ";;;": "en", "pl, ja;q=0.2, de-AT;q=0.8": "de"} {
		b.Header.Set("Accept-Language", header)
		expectPageLanguage(t, b.Get("/login"), want)
	}
	b.Header.Set("Accept-Language", "de")
	expectPageLanguage(t, b.Get("/login").Send("/language", "language", "fr"), "fr")

	elsewhere := app.SignedInAs("ada@example.com")
	expectPageLanguage(t, elsewhere.Post("/language", "language", "ja", "next", "/settings"), "ja")
	b.SignIn("google", testkit.Verified("ada@example.com"))
	expectPageLanguage(t, b.Get("/settings"), "ja")

	expectPageLanguage(t, b.Get("/settings").Send("/settings/locale", "language", "").ExpectDone(), "de")
	expectPageLanguage(t, b.Get("/settings").Send("/settings/locale", "language", "fr").ExpectDone(), "fr")
	expectPageLanguage(t, elsewhere.Get("/settings"), "fr")
}

func TestThePickerReturnsToItsPage(t *testing.T) {
	t.Parallel()
	const galleryFormPath = "/dev/components/form"
	app := startOffering(t, "en", "de")
	b := app.Browser()
	back := b.Get("/login?next=%2Fsettings&a=1").Send("/language", "language", "de")
	testkit.Equal(t, "the address", back.URL.RequestURI(), "/login?next=%2Fsettings&a=1")

	b.Header.Set("Referer", app.URL+"/dev/components")
	refused := b.Post(galleryFormPath).ExpectError(models.Invalid)
	refused.Send("/language", "language", "de").ExpectPath("/dev/components")

	b = app.SignedInAs("ada@example.com")
	for _, next := range []string{"", "//example.com/settings", "/settings/locale"} {
		sent := b.NoRedirects().Post("/language", "language", "en", "next", next)
		testkit.Equal(t, "the way back from "+next, sent.Header.Get("Location"), "/")
	}
	b.Post("/language", "language", "fr").ExpectStatus(http.StatusBadRequest).ExpectError(models.Invalid)
	app.ExpectRows("users WHERE ui_language = 'en'", 1)
}

func TestUnknownLocaleSettingsAreRefusedByTheirFields(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en", "de")
	settings := app.SignedInAs("ada@example.com").Get("/settings")
	settings.Send("/settings/locale", "language", "fr", "time_zone", "Asia/Tokyo").ExpectFieldError("language")
	for _, zone := range []string{"", "Local", "Mars/Olympus", "Asia//Tokyo", "\x00"} {
		settings.Send("/settings/locale", "language", "de", "time_zone", zone).ExpectFieldError("time_zone")
	}
	app.ExpectRows("users WHERE ui_language = '' AND ui_time_zone = ''", 1)
}

func TestOneLanguageLeavesOnlyTheZoneToChoose(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en")
	settings := app.SignedInAs("ada@example.com").Get("/settings")
	testkit.Equal(t, "choices of language", settings.Find("[name=language]").Length(), 0)
	settings.Send("/settings/locale", "time_zone", "Asia/Tokyo").ExpectDone()
	app.ExpectRows("users WHERE ui_time_zone = 'Asia/Tokyo'", 1)
}

func TestAnAccountTakesTheBrowsersZoneOnce(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en")
	b := app.SignedInAs("ada@example.com")
	steps := [][2]string{{"Mars/Olympus", ""}, {"Asia/Calcutta", "Asia/Calcutta"}, {"UTC", "Asia/Calcutta"}}
	for _, step := range steps {
		b.SetCookie("foyer_time_zone", step[0])
		b.Get("/settings")
		app.ExpectRows("users WHERE ui_time_zone = '"+step[1]+"'", 1)
	}
	_, form := b.Get("/settings").FormTo("/settings/locale")
	testkit.Equal(t, "the zone in the settings", form.Get("time_zone"), "Asia/Calcutta")
}

func TestOnlyASignInNotesTheBrowsersLanguage(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en", "de", "fr")
	for _, step := range [][2]string{{"de", "de"}, {"pl", "de"}, {"fr-CA", "fr"}} {
		b := app.Browser()
		b.Header.Set("Accept-Language", step[0])
		b.SignIn("google", testkit.Verified("ada@example.com"))
		b.Header.Set("Accept-Language", "en")
		b.Get("/settings")
		app.ExpectRows("users WHERE ui_language = '' AND ui_last_language = '"+step[1]+"'", 1)
	}
}
