package auth_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const day = 24 * time.Hour

func TestSessions(t *testing.T) {
	t.Run("signing out revokes at once, on every instance", func(t *testing.T) {
		app := startParallel(t)
		b, copied := app.SignedInAs(adaEmail), app.Another().Browser()
		copied.SetCookie("foyer_session", b.Cookie("foyer_session"))
		testkit.Equal(t, "the copy, before", copied.Me().Email, adaEmail)
		b.Get("/settings").Send("/logout").ExpectPath("/login").ExpectDone()
		copied.ExpectSignedOut()
	})

	t.Run("amid other requests, each browser is its own user until the moment it signs out", func(t *testing.T) {
		app := startParallel(t)
		testkit.Race(16, func(i int) {
			email := fmt.Sprintf("user%d@example.com", i)
			b, copied := app.SignedInAs(email), app.Browser()
			copied.SetCookie("foyer_session", b.Cookie("foyer_session"))
			for range 3 * (i + 1) {
				testkit.Equal(t, "who", copied.Me().Email, email)
			}
			b.NoRedirects().Post("/logout")
			copied.ExpectSignedOut()
		})
	})

	t.Run("a planted token is not adopted, and each sign-in ends the last", func(t *testing.T) {
		app := startParallel(t)
		b := app.Browser()
		b.SetCookie("foyer_session", "PLANTEDPLANTEDPLANTEDPLANT")
		for range 2 {
			spy := app.Browser()
			spy.SetCookie("foyer_session", b.Cookie("foyer_session"))
			b.SignIn("google", ada).ExpectPath("/dashboard")
			spy.ExpectSignedOut()
		}
	})

	t.Run("idle expiry", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		app.Advance(14 * day)
		b.Get("/settings").ExpectPath("/login").Follow("/auth/google").Choose(ada).ExpectPath("/settings")
	})

	t.Run("absolute expiry, however active", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		for range 4 {
			app.Advance(7 * day)
			b.Get("/settings").ExpectPath("/settings")
		}
		app.Advance(2 * day)
		b.ExpectSignedOut()
	})

	t.Run("activity is written every few minutes", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		app.Advance(4 * time.Minute)
		b.Me()
		app.ExpectRows("sessions WHERE last_seen_at = created_at", 1)
		app.Advance(2 * time.Minute)
		b.Me()
		app.ExpectRows("sessions WHERE last_seen_at = created_at", 0)
	})

	t.Run("the sweep takes what has expired, and no more", func(t *testing.T) {
		app := startParallel(t, "audit_retention: 10d")
		for range 2 {
			app.Advance(15 * day)
			mailedLink(app, app.SignedInAs(adaEmail), "/magic-link", adaEmail)
			app.Browser().Get("/auth/google")
		}
		app.ExpectRows("sessions", 2)
		testkit.Must(t, app.Auth.Sweep(t.Context()))
		app.ExpectRows("sessions", 1)
		app.ExpectRows("tickets", 4)
		app.ExpectRows("events", 1)
		app.Advance(day)
		testkit.Must(t, app.Auth.Sweep(t.Context()))
		app.ExpectRows("rate_limits", 0)
	})

	t.Run("the list names each, and ends one or all the others", func(t *testing.T) {
		app := startParallel(t)
		phone := app.Browser()
		phone.Header.Set("User-Agent", "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0")
		phone.SignIn("github", ada)
		b := app.SignedInAs(adaEmail)
		list := b.Get("/settings/sessions")
		expectCount(t, list, `li:contains(Firefox):contains(Linux):contains("127.0.0.1"):contains(GitHub) time`, 1)
		list.Send("/settings/sessions/*/end")
		phone.ExpectSignedOut()
		third := app.SignedInAs(adaEmail)
		b.Get("/settings/sessions").Send("/settings/sessions/end-others").ExpectPath("/settings/sessions")
		third.ExpectSignedOut()
	})

	t.Run("nobody ends another user's session", func(t *testing.T) {
		app := startParallel(t)
		victim := app.SignedInAs(adaEmail)
		id := app.Query("SELECT id FROM sessions")[0]
		app.SignedInAs(graceEmail).Post("/settings/sessions/" + id + "/end").ExpectStatus(http.StatusConflict)
		testkit.Equal(t, "still in", victim.Me().Email, adaEmail)
	})

	t.Run("a call with a session that was revoked meanwhile changes nothing", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		session, err := app.Auth.Authenticate(t.Context(), b.Cookie("foyer_session"))
		testkit.Must(t, err)
		b.Post("/logout")
		err = app.Auth.DeleteAccount(t.Context(), auth.Visitor{Session: session})
		testkit.True(t, "refused", errors.Is(err, models.ErrSignedOut), err)
	})
}

func TestNoSecretIsStoredOrLoggedInTheClear(t *testing.T) {
	app := startParallel(t)
	var secrets []string
	app.Rewrite(func(_, body string) string {
		for _, match := range regexp.MustCompile(`_token":"([^"]+)"`).FindAllStringSubmatch(body, -1) {
			secrets = append(secrets, match[1])
		}
		return body
	})
	b := app.Browser()
	callback, err := url.Parse(b.Get("/auth/google").Callback(ada))
	testkit.Must(t, err)
	b.Get(callback.String()).ExpectPath("/dashboard")
	b.Post(passwordPath, "password", passphrase).ExpectDone() // feature:passwords
	phone := enableTOTP(app, b)                               // feature:totp
	app.Mails(adaEmail)
	app.SMTP.Stop()
	b.Post("/magic-link", "email", adaEmail)
	app.ExpectLog("mail is delayed")

	stored := b.Get("/settings").Send("/settings/export").Body
	for _, table := range strings.Fields("users identities sessions tickets events credentials recovery_codes mails") {
		stored += strings.Join(app.Query("SELECT * FROM "+table), " ")
	}
	app.SMTP.Start()
	app.Advance(time.Minute)
	link := app.Mail(adaEmail).Link
	expectOffer(t, b.Get(link), confirmMagicPath)
	testkit.Equal(t, "the provider's tokens", len(secrets), 3)
	secrets = append(secrets,
		passphrase,                                                                      // feature:passwords
		phone.secret, phone.recovery[0], strings.ReplaceAll(phone.recovery[0], "-", ""), // feature:totp
		tokenOf(link), b.Cookie("foyer_session"), b.Cookie("foyer_browser"),
		callback.Query().Get("code"), callback.Query().Get("state"), testkit.SecretKey,
	)
	for i, secret := range secrets {
		if strings.Contains(stored, secret) || strings.Contains(app.Logs(), secret) {
			t.Errorf("secret %d is in the database, the export or the log", i)
		}
	}
}

const newKey = "the-next-key-9876543210-zyxwvutsrq"

func TestRotatingKeysLosesNothing(t *testing.T) {
	app := startParallel(t)
	b := app.SignedInAs(adaEmail)
	id := b.Me().ID
	link := mailedLink(app, b, "/magic-link", adaEmail)

	resealed, unreadable, err := app.Another(testkit.Env("SECRET_KEY", newKey)).Auth.RotateKeys(t.Context())
	testkit.Must(t, err)
	testkit.Equal(t, "without the old key", []int{resealed, unreadable}, []int{0, 4})

	halfway := app.Browser()
	callback := halfway.Get("/auth/github").Callback(grace)
	both := app.Another(testkit.Env("SECRET_KEY", newKey), testkit.Env("PREVIOUS_SECRET_KEYS", testkit.SecretKey))
	halfway.Via(both).Get(callback).ExpectPath("/dashboard")
	resealed, unreadable, err = both.Auth.RotateKeys(t.Context())
	testkit.Must(t, err)
	testkit.Equal(t, "with the old key", []int{resealed, unreadable}, []int{5, 0})

	after := app.Another(testkit.Env("SECRET_KEY", newKey))
	testkit.Equal(t, "still signed in", b.Via(after).Me().ID, id)
	_, err = after.Auth.Token(t.Context(), id, "google")
	testkit.Must(t, err)
	after.Browser().Get(link).Send(confirmMagicPath).ExpectPath("/dashboard")
}
