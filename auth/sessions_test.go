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
	play(t, []scenario{
		{"signing out revokes at once, on every instance", "", func(t *testing.T, app *testkit.App) {
			b, copied := app.SignedInAs(adaEmail), app.Another().Browser()
			copied.SetCookie("foyer_session", b.Cookie("foyer_session"))
			testkit.Equal(t, "the copy, before", copied.Me().Email, adaEmail)
			b.Get("/dashboard").Submit("Sign out").Expect("You are signed out")
			copied.ExpectSignedOut()
		}},
		{"amid other requests, each browser is its own user until the moment it signs out", "", func(t *testing.T, app *testkit.App) {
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
		}},
		{"a planted token is not adopted, and each sign-in ends the last", "", func(_ *testing.T, app *testkit.App) {
			b := app.Browser()
			b.SetCookie("foyer_session", "PLANTEDPLANTEDPLANTEDPLANT")
			for range 2 {
				spy := app.Browser()
				spy.SetCookie("foyer_session", b.Cookie("foyer_session"))
				b.SignIn("google", ada).ExpectPath("/dashboard")
				spy.ExpectSignedOut()
			}
		}},
		{"idle expiry", "", func(_ *testing.T, app *testkit.App) {
			b := app.SignedInAs(adaEmail)
			app.Advance(14 * day)
			b.Get("/settings").ExpectPath("/login").Click("Continue with Google").Choose(ada).ExpectPath("/settings")
		}},
		{"absolute expiry, however active", "", func(_ *testing.T, app *testkit.App) {
			b := app.SignedInAs(adaEmail)
			for range 4 {
				app.Advance(7 * day)
				b.Get("/dashboard").ExpectPath("/dashboard")
			}
			app.Advance(2 * day)
			b.ExpectSignedOut()
		}},
		{"activity is written every few minutes", "", func(_ *testing.T, app *testkit.App) {
			b := app.SignedInAs(adaEmail)
			app.Advance(4 * time.Minute)
			b.Me()
			app.ExpectRows("sessions WHERE last_seen_at = created_at", 1)
			app.Advance(2 * time.Minute)
			b.Me()
			app.ExpectRows("sessions WHERE last_seen_at = created_at", 0)
		}},
		{"the sweep takes what has expired, and no more", "audit_retention: 10d", func(t *testing.T, app *testkit.App) {
			for range 2 {
				app.Advance(15 * day)
				mailedLink(app, app.SignedInAs(adaEmail), "/magic-link", adaEmail)
				app.Browser().Get("/auth/google")
			}
			app.ExpectRows("sessions", 2)
			testkit.Must(t, app.Auth.Sweep(t.Context()))
			app.ExpectRows("sessions", 1)
			app.ExpectRows("tickets", 2)
			app.ExpectRows("events", 1)
			app.Advance(day)
			testkit.Must(t, app.Auth.Sweep(t.Context()))
			app.ExpectRows("rate_limits", 0)
		}},
		{"the list names each, and ends one or all the others", "", func(_ *testing.T, app *testkit.App) {
			phone := app.Browser()
			phone.Header.Set("User-Agent", "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0")
			phone.SignIn("github", ada)
			b := app.SignedInAs(adaEmail)
			b.Get("/settings/sessions").Expect("Firefox on Linux").Expect("127.0.0.1 · GitHub · last used").Submit("End session")
			phone.ExpectSignedOut()
			third := app.SignedInAs(adaEmail)
			b.Get("/settings/sessions").Submit("End all other sessions").ExpectPath("/settings/sessions")
			third.ExpectSignedOut()
		}},
		{"nobody ends another user's session", "", func(t *testing.T, app *testkit.App) {
			victim := app.SignedInAs(adaEmail)
			id := app.Query("SELECT id FROM sessions")[0]
			app.SignedInAs(graceEmail).Post("/settings/sessions/" + id + "/end").ExpectStatus(http.StatusConflict)
			testkit.Equal(t, "still in", victim.Me().Email, adaEmail)
		}},
		{"a call with a session that was revoked meanwhile changes nothing", "", func(t *testing.T, app *testkit.App) {
			b := app.SignedInAs(adaEmail)
			session, err := app.Auth.Authenticate(t.Context(), b.Cookie("foyer_session"))
			testkit.Must(t, err)
			b.Post("/logout")
			testkit.Equal(t, "refused", errors.Is(app.Auth.DeleteAccount(t.Context(), auth.Visitor{Session: session}), models.ErrSignedOut), true)
		}},
	})
}

func TestNoSecretIsStoredOrLoggedInTheClear(t *testing.T) {
	app := testkit.Start(t)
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
	b.Post("/settings/security/password", "password", passphrase).Expect("password is saved")
	phone := enableTOTP(app, b)
	app.Mails(adaEmail)
	app.SMTP.Stop()
	b.Post("/magic-link", "email", adaEmail)
	app.ExpectLog("mail is delayed")

	stored := b.Get("/settings").Submit("Download my data").Body
	for _, table := range strings.Fields("users identities sessions tickets events credentials recovery_codes mails") {
		stored += strings.Join(app.Query("SELECT * FROM "+table), " ")
	}
	app.SMTP.Start()
	app.Advance(time.Minute)
	link := app.Mail(adaEmail).Link
	b.Get(link).Expect("Sign in")
	secrets = append(secrets, passphrase, phone.secret, phone.recovery[0], strings.ReplaceAll(phone.recovery[0], "-", ""), tokenOf(link),
		b.Cookie("foyer_session"), b.Cookie("foyer_browser"), callback.Query().Get("code"), callback.Query().Get("state"), testkit.SecretKey)
	testkit.Equal(t, "secrets looked for", len(secrets), 13)
	for i, secret := range secrets {
		if strings.Contains(stored, secret) || strings.Contains(app.Logs(), secret) {
			t.Errorf("secret %d is in the database, the export or the log", i)
		}
	}
}

func TestRotatingKeysLosesNothing(t *testing.T) {
	const newKey = "the-next-key-9876543210-zyxwvutsrq"
	app := testkit.Start(t)
	b := app.SignedInAs(adaEmail)
	phone, id := enableTOTP(app, b), b.Me().ID
	link := mailedLink(app, b, "/magic-link", adaEmail)

	resealed, unreadable, err := app.Another(testkit.Env("SECRET_KEY", newKey)).Auth.RotateKeys(t.Context())
	testkit.Must(t, err)
	testkit.Equal(t, "without the old key", []int{resealed, unreadable}, []int{0, 3})

	halfway := app.Browser()
	callback := halfway.Get("/auth/github").Callback(grace)
	both := app.Another(testkit.Env("SECRET_KEY", newKey), testkit.Env("PREVIOUS_SECRET_KEYS", testkit.SecretKey))
	halfway.Via(both).Get(callback).ExpectPath("/dashboard")
	resealed, unreadable, err = both.Auth.RotateKeys(t.Context())
	testkit.Must(t, err)
	testkit.Equal(t, "with the old key", []int{resealed, unreadable}, []int{4, 0})

	after := app.Another(testkit.Env("SECRET_KEY", newKey))
	testkit.Equal(t, "still signed in", b.Via(after).Me().ID, id)
	_, err = after.Auth.Token(t.Context(), id, "google")
	testkit.Must(t, err)
	after.Browser().Get(link).Submit("Sign in").Submit("Continue", "code", phone.code()).ExpectPath("/dashboard")
}
