package auth_test

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

func TestPasswordSignUp(t *testing.T) {
	t.Run("proves the address first, and a scanner's visit changes nothing", func(t *testing.T) {
		app := startParallel(t)
		b := app.Browser()
		form := b.Get("/signup?next=/settings")
		form.Send("/signup", "name", "Ada", "email", "Ada@Example.com ", "password", passphrase)
		link := app.Mail(adaEmail).Link
		app.Browser().Get(link).ExpectStatus(http.StatusOK)
		expectWrongPassword(t, logIn(b, adaEmail, passphrase))
		app.ExpectRows("users", 0)
		b.Get(link).Send(confirmSignUpPath).ExpectPath("/settings")
		testkit.Equal(t, "name", b.Me().Name, "Ada")
		expectDeadLink(t, app, b.Get(link))
		logIn(app.Browser(), adaEmail, passphrase).ExpectPath("/dashboard")
		hash := app.Query("SELECT password_hash FROM credentials")[0]
		testkit.True(t, "hash", strings.HasPrefix(hash, "$argon2id$v=19$m=19456,t=2,p=1$"), hash)
	})

	t.Run("keeps no password that someone else chose", func(t *testing.T) {
		app := startParallel(t)
		app.Browser().Post("/signup", "name", "Mallory", "email", adaEmail, "password", "mallory's own secret")
		owner := app.Browser()
		owner.Post("/signup/confirm", "token", tokenOf(app.Mail(adaEmail).Link)).ExpectFieldError("password").
			Send(confirmSignUpPath, "password", passphrase).ExpectPath("/dashboard")
		expectWrongPassword(t, logIn(app.Browser(), adaEmail, "mallory's own secret"))
		testkit.Equal(t, "name", owner.Me().Name, "")
	})

	t.Run("does not touch an account that appeared meanwhile", func(t *testing.T) {
		app := startParallel(t)
		b := app.Browser()
		b.Post("/signup", "email", adaEmail, "password", passphrase)
		link := app.Mail(adaEmail).Link
		app.SignedInAs(adaEmail)
		b.Get(link).Send(confirmSignUpPath).ExpectError(models.Conflict)
		app.ExpectRows("credentials", 0)
	})

	t.Run("comes back filled in, with every error by its field", func(t *testing.T) {
		app := startParallel(t)
		form := app.Browser().Get("/signup")
		page := form.Send("/signup", "name", `"><b>Ada`, "email", "ada@", "password", "too short")
		page.ExpectStatus(http.StatusBadRequest).ExpectFieldError("email").ExpectFieldError("password")
		testkit.Equal(t, "fields at fault", page.Find("[aria-invalid]").Length(), 2)
		testkit.Equal(t, "name", page.Find("#name").AttrOr("value", ""), `"><b>Ada`)
		testkit.Equal(t, "password", page.Find("#password").AttrOr("value", "-"), "")
	})

	t.Run("judges length and commonness, not composition", func(t *testing.T) {
		app := startParallel(t, "rate_limits: off")
		try := func(password string) *testkit.Page {
			return app.Browser().Post("/signup", "email", adaEmail, "password", password)
		}
		// Passwords with one fault get one message, which no other fault gets.
		faultOf := map[string]string{}
		refused := map[string][]string{
			"short": {"elevenchars", "ééééééééééé"},
			"long":  {strings.Repeat("long enough ", 22)},
			"common": {
				"1qaz2wsx3edc", "Password1234!", "aaaaaaaaaaaaaa", "1234567890123", "bcdefghijklmn", "xyz1xyz1xyz1",
			},
			"the address": {adaEmail},
		}
		for fault, passwords := range refused {
			for _, password := range passwords {
				message := try(password).ExpectFieldError("password").Find("#password-note").Text()
				if earlier, seen := faultOf[message]; seen {
					testkit.Equal(t, "the fault of "+password, earlier, fault)
				}
				faultOf[message] = fault
			}
		}
		testkit.Equal(t, "different messages", len(faultOf), len(refused))
		try("lowercase only words").ExpectPath("/check-email")
		try("739104628550193").ExpectPath("/check-email")
	})
}

func TestPasswordSignIn(t *testing.T) {
	t.Run("remember me decides how long the cookie lasts", func(t *testing.T) {
		app := startParallel(t)
		signUp(app, adaEmail)
		for remember, lasting := range map[string]bool{"": false, "on": true} {
			b := app.Browser().NoRedirects()
			reply := b.Post("/login", "email", adaEmail, "password", passphrase, "remember", remember)
			cookies := strings.Join(reply.Header.Values("Set-Cookie"), "\n")
			cookie := regexp.MustCompile(`foyer_session=.*`).FindString(cookies)
			testkit.Equal(t, cookie, strings.Contains(cookie, "Max-Age"), lasting)
		}
	})

	t.Run("is the same on every keyboard", func(t *testing.T) {
		app := startParallel(t)
		app.SignedInAs(adaEmail).Post(passwordPath, "password", "caf\u00e9 au lait, please")
		logIn(app.Browser(), adaEmail, "cafe\u0301 au lait, please").ExpectPath("/dashboard")
	})

	t.Run("no reply tells whether an address has an account", func(t *testing.T) {
		app := startParallel(t)
		signUp(app, "has@example.com")
		app.SignedInAs("sso@example.com")
		b := app.Browser()
		for _, path := range []string{"/login", "/signup", "/magic-link", "/forgot-password"} {
			var replies []string
			for _, email := range []string{"has@example.com", "sso@example.com", "not@example.com"} {
				before := len(app.Mails(email))
				page := b.Post(path, "email", email, "password", "not the right password")
				mailed, body := len(app.Mails(email))-before, strings.ReplaceAll(page.Body, email, "")
				// The form for the code has a new key on each page.
				body = strings.ReplaceAll(body, page.Find("[name=_once]").AttrOr("value", ""), "")
				replies = append(replies, fmt.Sprint(page.Status, mailed, body))
			}
			testkit.Equal(t, "different replies at "+path, len(slices.Compact(replies)), 1)
		}
	})

	t.Run("set, change and remove", func(t *testing.T) {
		app := startParallel(t)
		b, other := app.SignedInAs(adaEmail), app.SignedInAs(adaEmail)
		for _, password := range []string{passphrase, newPhrase} {
			form := b.Get("/settings/security").Follow(passwordPath)
			expectNotice(t, app, models.EventPasswordSet, func() { form.Send(passwordPath, "password", password) })
		}
		other.ExpectSignedOut()
		expectWrongPassword(t, logIn(other, adaEmail, passphrase))
		logIn(other, adaEmail, newPhrase).ExpectPath("/dashboard")
		const removePath = "/settings/security/remove-password"
		expectNotice(t, app, models.EventPasswordRemoved, func() {
			page := b.Get("/settings/security").Send(removePath).ExpectDone()
			expectOffer(t, page, passwordPath)
			expectNoOffer(t, page, removePath)
		})
		other.ExpectSignedOut()
		expectWrongPassword(t, logIn(other, adaEmail, newPhrase))
		expectWrongPassword(t, logIn(other, adaEmail, ""))
	})

	t.Run("cannot be removed as the last way in, or set on an unverified address", func(t *testing.T) {
		app := startParallel(t)
		signUp(app, graceEmail).Post("/settings/security/remove-password").ExpectStatus(http.StatusConflict)
		signedIn(app, "github", maybeAda).Post(passwordPath, "password", passphrase).ExpectStatus(http.StatusForbidden)
	})
}

func TestPasswordReset(t *testing.T) {
	t.Run("works once, and ends other sessions and links", func(t *testing.T) {
		app := startParallel(t)
		old, b := signUp(app, adaEmail), app.Browser()
		spare := mailedLink(app, b, "/forgot-password", adaEmail)
		b.Get("/login").Follow("/forgot-password").Send("/forgot-password", "email", adaEmail)
		link := app.Mail(adaEmail).Link
		b.Get(link).Send(resetPath, "password", "short").ExpectFieldError("password").
			Send(resetPath, "password", newPhrase).ExpectPath("/dashboard")
		old.ExpectSignedOut()
		expectDeadLink(t, app, old.Get(link))
		expectDeadLink(t, app, old.Get(spare))
		expectWrongPassword(t, logIn(old, adaEmail, passphrase))
		logIn(old, adaEmail, newPhrase).ExpectPath("/dashboard")
	})

	t.Run("expires, and takes no link of another kind", func(t *testing.T) {
		app := startParallel(t)
		b := signUp(app, adaEmail)
		otherKind := mailedLink(app, b, "/magic-link", adaEmail)
		expectDeadLink(t, app, b.Post(resetPath, "token", tokenOf(otherKind), "password", passphrase))
		link := mailedLink(app, b, "/forgot-password", adaEmail)
		app.Advance(61 * time.Minute)
		expectDeadLink(t, app, b.Get(link))
	})
}

func TestASignUpNeedsNoBrowser(t *testing.T) {
	app := startParallel(t)
	testkit.Must(t, app.Auth.RequestSignUp(t.Context(), auth.Visitor{IP: "127.0.0.1"}, "", adaEmail, passphrase, ""))
	testkit.Equal(t, "mails", len(app.Mails(adaEmail)), 1)
}
