package auth_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
)

func TestSecondFactor(t *testing.T) {
	const asked = "/login/second-factor"
	protected := func(app *testkit.App) (*testkit.Browser, *authenticator) {
		b := signUp(app, adaEmail)
		connect(b, "google", ada)
		return b, enableTOTP(app, b)
	}
	play(t, []scenario{
		{"is asked of a password, a provider and a mail link", "", func(_ *testing.T, app *testkit.App) {
			_, phone := protected(app)
			for _, enter := range []func(*testkit.Browser) *testkit.Page{
				func(b *testkit.Browser) *testkit.Page { return logIn(b, adaEmail, passphrase) },
				func(b *testkit.Browser) *testkit.Page { return b.SignIn("google", ada) },
				func(b *testkit.Browser) *testkit.Page {
					return b.Get(mailedLink(app, b, "/magic-link", adaEmail)).Submit("Sign in")
				},
			} {
				b := app.Browser()
				page := enter(b).ExpectPath(asked)
				b.ExpectSignedOut()
				page.Submit("Continue", "code", "").Expect("code is wrong").Submit("Continue", "code", phone.code()).ExpectPath("/dashboard")
			}
		}},
		{"is not asked of a provider with skip_second_factor, once it is connected", "providers: {google: {skip_second_factor: true}, github: {skip_second_factor: true}}", func(_ *testing.T, app *testkit.App) {
			protected(app)
			app.SignedInAs(adaEmail)
			app.Browser().SignIn("github", ada).ExpectPath(asked)
		}},
		{"comes before a link under row 3", "", func(_ *testing.T, app *testkit.App) {
			_, phone := protected(app)
			page := app.Browser().SignIn("github", ada).ExpectPath(asked)
			app.ExpectRows("identities", 1)
			page.Submit("Continue", "code", phone.code()).Expect("GitHub is now connected")
			app.ExpectRows("identities", 2)
		}},
		{"comes before a reset takes effect", "", func(t *testing.T, app *testkit.App) {
			owner, phone := protected(app)
			b := app.Browser()
			page := b.Get(mailedLink(app, b, "/forgot-password", adaEmail)).Submit("Save and sign in", "password", "another fine phrase").ExpectPath(asked)
			logIn(app.Browser(), adaEmail, "another fine phrase").Expect("do not match")
			testkit.Equal(t, "still in", owner.Me().Email, adaEmail)
			page.Submit("Continue", "code", phone.code()).Expect("password has been changed")
			owner.ExpectSignedOut()
		}},
		{"takes no code twice, and none that is old", "", func(_ *testing.T, app *testkit.App) {
			_, phone := protected(app)
			code := phone.code()
			app.Browser().SignIn("google", ada).Submit("Continue", "code", code[:3]+" "+code[3:]).ExpectPath("/dashboard")
			page := app.Browser().SignIn("google", ada).Submit("Continue", "code", code).Expect("code is wrong")
			code = phone.code()
			app.Advance(90 * time.Second)
			page.Submit("Continue", "code", code).Expect("code is wrong")
		}},
		{"limits guesses across browsers and instances, but not recovery codes", "rate_limits: off", func(t *testing.T, app *testkit.App) {
			_, phone := protected(app)
			instances := []*testkit.App{app, app.Another()}
			for i := range 10 {
				instances[i%2].Browser().SignIn("google", ada).Submit("Continue", "code", "abcdef").ExpectStatus(http.StatusBadRequest)
			}
			app.Browser().SignIn("google", ada).Submit("Continue", "code", phone.code()).ExpectStatus(http.StatusTooManyRequests).
				Submit("Continue", "code", phone.code()).Submit("Continue", "code", phone.recovery[0]).ExpectPath("/dashboard")
			testkit.Equal(t, "notices", countMails(app, "Two-factor authentication was turned on"), 1)
			testkit.Equal(t, "warnings", countMails(app, "Many wrong two-factor codes were tried"), 1)
		}},
		{"a recovery code works once, until they are replaced", "", func(t *testing.T, app *testkit.App) {
			owner, phone := protected(app)
			app.Browser().SignIn("google", ada).Submit("Continue", "code", strings.ToUpper(phone.recovery[0])).ExpectPath("/dashboard")
			testkit.Equal(t, "mail", app.Mail(adaEmail).Subject, "A recovery code was used")
			page := app.Browser().SignIn("google", ada).Submit("Continue", "code", phone.recovery[0]).Expect("code is wrong")
			fresh := owner.Get("/settings/security").Expect("left: 9").Submit("Yes, replace recovery codes").Find("code").First().Text()
			page.Submit("Continue", "code", phone.recovery[1]).Expect("code is wrong").Submit("Continue", "code", fresh).ExpectPath("/dashboard")
		}},
		{"a waiting sign-in belongs to its browser, and ends with the credential it rests on", "", func(_ *testing.T, app *testkit.App) {
			owner, phone := protected(app)
			page := app.Browser().SignIn("google", ada)
			app.Browser().Post(asked, "code", phone.code()).Expect("began in another browser")
			disconnect(owner, "google")
			page.Submit("Continue", "code", phone.code()).Expect("has expired")
		}},
		{"needs a right code to turn on, and can be turned off", "", func(t *testing.T, app *testkit.App) {
			b := app.SignedInAs(adaEmail)
			setup := b.Get("/settings/security/totp")
			setup.Submit("Turn on", "code", "abcdef").Expect("code is wrong").Expect(setup.Find("code").Text())
			other := app.SignedInAs(adaEmail)
			b.Post("/settings/security/recovery-codes").ExpectStatus(http.StatusConflict)
			enableTOTP(app, b)
			other.ExpectSignedOut()
			setup.Submit("Turn on", "code", "123456").Expect("That setup has ended")
			app.Another(testkit.Config("methods: {totp: false}")).Browser().SignIn("google", ada).ExpectPath(asked)
			b.Get("/settings/security").Submit("Yes, turn off")
			testkit.Equal(t, "notices", countMails(app, "Two-factor authentication was turned off"), 1)
			app.SignedInAs(adaEmail)
			app.ExpectRows("recovery_codes", 0)
		}},
	})
}
