package account_test

import (
	"testing"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
)

func TestMailFollowsTheBrowserAfterAReturnToAutomatic(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en", "de", "fr")
	b := app.Browser()
	b.Header.Set("Accept-Language", "fr")
	b.Get("/login").Send("/language", "language", "de")
	b.SignIn("google", testkit.Verified("ada@example.com"))
	app.ExpectRows("users WHERE ui_last_language = 'de'", 1)

	b.Get("/settings").Send("/settings/locale", "language", "").ExpectDone()
	reader, err := app.Auth.Mail.Reader(t.Context(), &app.DB.Queries, "ada@example.com")
	testkit.Must(t, err)
	testkit.Equal(t, "the language of mail", reader.Language(), "fr")
}

func TestAServiceWithoutLanguagesStillMails(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "de")
	parts := app.Auth.Parts
	parts.Locales = nil
	accounts, err := auth.New(parts)
	testkit.Must(t, err)
	testkit.Must(t, accounts.SendMagicLink(t.Context(), auth.Visitor{Browser: "1"}, "ada@example.com", ""))
	testkit.Contains(t, "the link", app.Mail("ada@example.com").Link, app.URL)
}

func TestSavingTheZoneKeepsAPickedLanguage(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en", "de")
	b := app.Browser()
	b.Get("/login").Send("/language", "language", "de")
	b.SignIn("google", testkit.Verified("ada@example.com"))
	expectPageLanguage(t, b.Get("/settings").Send("/settings/locale", "time_zone", "Asia/Tokyo").ExpectDone(), "de")
}
