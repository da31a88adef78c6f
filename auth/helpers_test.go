// These tests drive the real app through HTTP. This file has the steps that they share, and expect_test.go the checks.

package auth_test

import (
	"strings"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
)

const (
	adaEmail     = "ada@example.com"
	graceEmail   = "grace@example.com"
	malloryEmail = "mallory@example.com"
	stale        = 11 * time.Minute // past recent authentication
)

// These are the routes that many tests pass through.
const (
	confirmMagicPath  = string(auth.LinkMagic)
	confirmEmailPath  = string(auth.LinkEmail)
	confirmReauthPath = string(auth.LinkReauth)
	undoPath          = string(auth.LinkUndo)
	recoverPath       = string(auth.LinkRecover)
	reviewPath        = "/settings/security/review"
)

// mailingPaths are the routes at which anyone can ask for a mail to an address.
var mailingPaths = []string{
	"/signup", "/forgot-password", // feature:passwords
	"/magic-link",
}

var (
	mallory  = testkit.Verified(malloryEmail)
	ada      = testkit.Verified(adaEmail)
	grace    = testkit.Verified(graceEmail)
	maybeAda = testkit.Person{Subject: "77", Name: "Maybe Ada", Email: adaEmail}
)

// startParallel gives a scenario a fresh app, under config, and lets it run beside the others.
func startParallel(t *testing.T, config ...string) *testkit.App {
	t.Helper()
	t.Parallel()
	return testkit.StartStarter(t, testkit.Config(strings.Join(config, "\n")))
}

func signedIn(app *testkit.App, provider string, who testkit.Person) *testkit.Browser {
	b := app.Browser()
	b.SignIn(provider, who).ExpectPath("/dashboard")
	return b
}

func connectPath(provider string) string { return "/settings/connections/" + provider + "/connect" }
func disconnectPath(provider string) string {
	return "/settings/connections/" + provider + "/disconnect"
}

func connect(b *testkit.Browser, provider string, who testkit.Person) *testkit.Page {
	return b.Post(connectPath(provider)).Choose(who)
}

func disconnect(b *testkit.Browser, provider string) *testkit.Page {
	return b.Post(disconnectPath(provider))
}

// vouched is a person with a chosen subject, whose provider vouches for email.
func vouched(subject, email string) testkit.Person {
	return testkit.Person{Subject: subject, Email: email, Verified: true}
}

// madeByMail returns the browser of a new account that has no identity.
//
//nolint:unparam,nolintlint // The tests of some features give other addresses.
func madeByMail(app *testkit.App, email string) *testkit.Browser {
	b := app.Browser()
	useMagicLink(app, b, email).ExpectPath("/dashboard")
	return b
}

// askForMail suits each of mailingPaths.
func askForMail(b *testkit.Browser, path, email string) *testkit.Page {
	fields := []string{"email", email}
	fields = append(fields, "password", passphrase) // feature:passwords
	return b.Post(path, fields...)
}

// sendSignUpForm uses the form by which people join with their address.
func sendSignUpForm(page *testkit.Page, fields ...string) *testkit.Page {
	if page.Find("[name=password]").Length() > 0 { // feature:passwords
		return page.Send("/signup", append(fields, "password", passphrase)...)
	}
	return page.Send("/magic-link", fields...)
}

// askForLinkAt asks for a link that signs in, starting from the sign-in page.
func askForLinkAt(page *testkit.Page, email string) *testkit.Page {
	page = page.Follow("/magic-link") // feature:passwords
	return page.Send("/magic-link", "email", email)
}

// mailedLink asks for a link by posting an address to path.
func mailedLink(app *testkit.App, b *testkit.Browser, path, email string) string {
	b.Post(path, "email", email).ExpectPath("/check-email")
	return app.Mail(email).Link
}

func tokenOf(link string) string {
	_, token, _ := strings.Cut(link, "token=")
	return token
}

// useMagicLink asks for a link that signs in, and uses it in the same browser.
func useMagicLink(app *testkit.App, b *testkit.Browser, email string) *testkit.Page {
	return b.Get(mailedLink(app, b, "/magic-link", email)).Send(confirmMagicPath)
}

// execSQL changes the app's database behind its back.
func execSQL(t *testing.T, app *testkit.App, statement string) {
	t.Helper()
	testkit.Exec(t, app.Config.DatabaseURL, statement)
}
