package auth_test

import (
	"fmt"
	"net/http"
	"testing"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

func TestConnect(t *testing.T) {
	t.Run("ignores emails", func(t *testing.T) {
		app := startParallel(t)
		other, b := app.SignedInAs(graceEmail), app.SignedInAs(adaEmail)
		b.Get("/settings/connections").Send(connectPath("github")).Choose(grace).
			ExpectPath("/settings/connections").ExpectDone()
		testkit.Equal(t, "providers", b.Me().Providers, []string{"google", "github"})
		testkit.Equal(t, "the other's providers", other.Me().Providers, []string{"google"})
	})

	t.Run("does not take someone else's identity", func(t *testing.T) {
		app := startParallel(t)
		signedIn(app, "github", grace)
		b := app.SignedInAs(adaEmail)
		connect(b, "github", grace)
		testkit.Equal(t, "providers", b.Me().Providers, []string{"google"})
		testkit.Equal(t, "account", b.Me().Email, adaEmail)
		app.ExpectRows("identities", 2)
	})

	t.Run("refreshes an own identity, and refuses a second at one provider", func(t *testing.T) {
		app := startParallel(t)
		b := signedIn(app, "google", vouched("1", adaEmail))
		connect(b, "google", testkit.Person{Subject: "1", Email: "new@example.com"}).Expect("new@example.com")
		connect(b, "google", grace).ExpectError(models.Conflict)
		testkit.Equal(t, "subjects", app.Query("SELECT subject FROM identities"), []string{"1"})
	})

	t.Run("needs a user and recent authentication", func(t *testing.T) {
		app := startParallel(t)
		app.Browser().Post("/settings/connections/github/connect").ExpectPath("/login")
		b := app.SignedInAs(adaEmail)
		app.Advance(stale)
		b.Get("/settings/connections").Send(connectPath("github")).ExpectPath("/reauth").
			Send("/reauth/provider/google").Choose(ada).ExpectPath("/settings/connections").
			Send(connectPath("github")).Choose(ada).ExpectDone()
		app.ExpectRows("identities", 2)
	})

	t.Run("ends only in the account that began it", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		callback := b.Post("/settings/connections/github/connect").Callback(ada)
		b.SignIn("google", grace)
		b.Get(callback).ExpectError(models.Forbidden)
		app.ExpectRows("identities WHERE provider = 'github'", 0)
	})

	t.Run("is not what a plain sign-in turns into", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		b.SignIn("github", grace)
		testkit.Equal(t, "account", b.Me().Email, graceEmail)
		app.ExpectRows("sessions", 1)
	})
}

func TestDisconnect(t *testing.T) {
	t.Run("refuses the last way in", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		expectNoOffer(t, b.Get("/settings/connections").Expect(adaEmail), disconnectPath("google"))
		disconnect(b, "google").ExpectStatus(http.StatusConflict).ExpectNo(auth.ErrNotConnected.Message)
		disconnect(b, "github").ExpectStatus(http.StatusConflict).Expect(auth.ErrNotConnected.Message)
		app.ExpectRows("identities", 1)
	})

	t.Run("does not count a provider that is switched off", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		connect(b, "github", ada)
		b = b.Via(app.Another(testkit.Env("STAND_IN", "google")))
		disconnect(b, "google").ExpectStatus(http.StatusConflict)
		disconnect(b.Via(app.Another(testkit.Env("STAND_IN", "oidc"))), "github").ExpectDone()
	})

	t.Run("counts the mail link after it has reauthenticated", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		app.Advance(stale)
		b.Get(mailedLink(app, b, "/reauth/magic-link", adaEmail)).Send(confirmReauthPath)
		disconnect(b, "google").ExpectDone()
	})

	// feature:passwords
	t.Run("counts the mail link after a reset", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		resetPassword(app, b)
		b.Post("/settings/security/remove-password").ExpectDone()
		disconnect(b, "google").ExpectDone()
	})

	t.Run("counts the mail link only once it has been used, and while it is on", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		link := mailedLink(app, b, "/magic-link", adaEmail)
		disconnect(b, "google").ExpectStatus(http.StatusConflict)
		b.Get(link).Send(confirmMagicPath)
		withoutLinks := app.Another(testkit.Config("methods: {magic_link: false}"))
		disconnect(b.Via(withoutLinks), "google").ExpectStatus(http.StatusConflict)
		disconnect(b, "google").ExpectDone()
	})

	t.Run("ends that identity's other sessions, revokes its token and tells the owner", func(t *testing.T) {
		app := startParallel(t)
		byGoogle := app.SignedInAs(adaEmail)
		here, byGitHub := signedIn(app, "github", ada), signedIn(app, "github", ada)
		token, err := app.Auth.Token(t.Context(), here.Me().ID, "github")
		testkit.Must(t, err)
		testkit.Equal(t, "honoured before", app.StandIn.Honours(token.AccessToken), true)
		expectNotice(t, app, models.EventUnlinked, func() { disconnect(here, "github").ExpectDone() })
		byGitHub.ExpectSignedOut()
		app.RunJobs()
		testkit.Equal(t, "sessions that stay", here.Me().Email+byGoogle.Me().Email, adaEmail+adaEmail)
		testkit.Equal(t, "honoured after", app.StandIn.Honours(token.AccessToken), false)
		testkit.Contains(t, "the notice names GitHub", app.Mail(adaEmail).Text, "GitHub")
	})

	t.Run("needs recent authentication", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		connect(b, "github", ada)
		app.Advance(stale)
		disconnect(b, "github").ExpectPath("/reauth")
		app.ExpectRows("identities", 2)
	})

	t.Run("two at once leave one way in", func(t *testing.T) {
		app := startParallel(t)
		other := app.Another()
		for round := range 10 {
			who := testkit.Verified(fmt.Sprintf("user%d@example.com", round))
			b := signedIn(app, "google", who)
			connect(b, "github", who)
			racers := []*testkit.Browser{b, b.Via(other)}
			testkit.Race(2, func(i int) { disconnect(racers[i], []string{"google", "github"}[i]) })
			testkit.Equal(t, "providers left", len(b.Me().Providers), 1)
		}
	})
}

const sensitivePath = "/settings/email"

// lapsed waits until b's authentication is no longer recent, and returns the page that asks for it.
func lapsed(app *testkit.App, b *testkit.Browser) *testkit.Page {
	app.Advance(stale)
	return b.Get(sensitivePath).ExpectPath("/reauth")
}

func TestReauthentication(t *testing.T) {
	t.Run("by provider changes the cookie", func(t *testing.T) {
		app := startParallel(t)
		b, thief := app.SignedInAs(adaEmail), app.Browser()
		thief.SetCookie("foyer_session", b.Cookie("foyer_session"))
		lapsed(app, b).Send("/reauth/provider/google").Choose(ada).ExpectPath(sensitivePath)
		thief.ExpectSignedOut()
	})

	t.Run("refuses an identity that is not the user's", func(t *testing.T) {
		app := startParallel(t)
		app.SignedInAs(graceEmail)
		b := app.SignedInAs(adaEmail)
		for _, other := range []testkit.Person{grace, {Subject: "9", Email: adaEmail, Verified: true}} {
			lapsed(app, b).Send("/reauth/provider/google").Choose(other).ExpectPath("/reauth").
				ExpectError(models.Forbidden)
		}
		b.Post("/reauth/provider/github").Expect(auth.ErrNotConnected.Message)
		b.Get(sensitivePath).ExpectPath("/reauth")
		testkit.Equal(t, "account", b.Me().Email, adaEmail)
	})

	t.Run("by mail link, only in the session that asked", func(t *testing.T) {
		app := startParallel(t)
		b, other := app.SignedInAs(adaEmail), app.SignedInAs(adaEmail)
		lapsed(app, b).Send("/reauth/magic-link")
		link := app.Mail(adaEmail).Link
		other.Get(link).Send(confirmReauthPath).ExpectError(models.Forbidden)
		other.Get(sensitivePath).ExpectPath("/reauth")
		b.Get(link).Send(confirmReauthPath).ExpectPath(sensitivePath)
	})

	t.Run("not by mail to an unverified address", func(t *testing.T) {
		app := startParallel(t)
		signedIn(app, "github", maybeAda).Post("/reauth/magic-link").ExpectStatus(http.StatusNotFound)
	})

	t.Run("guards every sensitive change", func(t *testing.T) {
		app := startParallel(t)
		b := madeByMail(app, adaEmail)
		app.Advance(stale)
		for _, path := range []string{
			"delete", "export", "email", "sessions/1/end", "sessions/end-others",
			"security/totp", "security/disable-totp", "security/recovery-codes", // feature:totp
			"security/passkeys/options", "security/remove-passkey/1", // feature:passkeys
		} {
			b.Post("/settings/"+path, "email", graceEmail).ExpectPath("/reauth")
		}
	})
}
