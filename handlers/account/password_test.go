package account_test

import (
	"net/http"
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

func TestAPasswordNeedsNoMailServer(t *testing.T) {
	t.Parallel()
	https, noMail := testkit.Env("BASE_URL", "https://app.example"), testkit.Env("SMTP_URL", "")
	const sso = "providers: {sso: {type: oidc, client_id: id, client_secret: secret, issuer: '${STAND_IN_URL}/sso'}}"
	b := testkit.StartStarter(t, https, noMail, testkit.Config(sso)).Browser()
	login := b.Get("/login")
	ways := login.Find(`[href^="/forgot-password"], [action^="/forgot-password"]`)
	testkit.Equal(t, "ways to a reset", ways.Length(), 0)
	b.Get("/forgot-password").ExpectStatus(http.StatusNotFound)
	login.Follow("/auth/sso").Choose(ada)
	b.Post("/settings/security/password", "password", "seven tidy walruses")
	b.Post("/logout").Send("/login", "email", adaEmail, "password", "seven tidy walruses").ExpectSignedIn()
}

func TestThePasswordPageNeedsAVerifiedAddress(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).Browser()
	b.SignIn("github", testkit.Person{Email: adaEmail})
	b.Get("/settings/security/password").ExpectStatus(http.StatusForbidden).ExpectError(models.Forbidden)
}

func TestAPasswordsHashIsNotDownloadedAndGoesWithItsAccount(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.SignedInAs(adaEmail)
	b.Post("/settings/security/password", "password", "seven tidy walruses").ExpectDone()
	b.Post("/settings/export").Expect(adaEmail).ExpectNo("argon2")
	b.NoRedirects().Post("/settings/delete")
	app.ExpectRows("credentials", 0)
}
