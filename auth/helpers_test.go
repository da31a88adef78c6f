package auth_test

import (
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"example.com/foyer/internal/testkit"
)

const (
	adaEmail   = "ada@example.com"
	graceEmail = "grace@example.com"
	passphrase = "seven tidy walruses"
	stale      = 11 * time.Minute // past recent authentication
)

var (
	ada      = testkit.Verified(adaEmail)
	grace    = testkit.Verified(graceEmail)
	maybeAda = testkit.Person{Subject: "77", Name: "Maybe Ada", Email: adaEmail}
)

// scenario is one story, told against a fresh app.
type scenario struct {
	name   string
	config string
	run    func(t *testing.T, app *testkit.App)
}

func play(t *testing.T, scenarios []scenario) {
	t.Helper()
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			s.run(t, testkit.Start(t, testkit.Config(s.config)))
		})
	}
}

func signedIn(app *testkit.App, provider string, who testkit.Person) *testkit.Browser {
	b := app.Browser()
	b.SignIn(provider, who).ExpectPath("/dashboard")
	return b
}

func connect(b *testkit.Browser, provider string, who testkit.Person) *testkit.Page {
	return b.Post("/settings/connections/" + provider + "/connect").Choose(who)
}

func disconnect(b *testkit.Browser, provider string) *testkit.Page {
	return b.Post("/settings/connections/" + provider + "/disconnect")
}

func signUp(app *testkit.App, email string) *testkit.Browser {
	b := app.Browser()
	b.Get("/signup").Submit("Create account", "email", email, "password", passphrase).ExpectPath("/check-email")
	b.Get(app.Mail(email).Link).Submit("Create my account").ExpectPath("/dashboard")
	return b
}

func logIn(b *testkit.Browser, email, password string) *testkit.Page {
	return b.Post("/login", "email", email, "password", password)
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

// authenticator is the app on someone's phone.
type authenticator struct {
	app      *testkit.App
	secret   string
	recovery []string
}

func enableTOTP(app *testkit.App, b *testkit.Browser) *authenticator {
	setup := b.Get("/settings/security").Click("Set up two-factor")
	a := &authenticator{app: app, secret: setup.Find("code").Text()}
	for _, code := range setup.Submit("Turn on", "code", a.code()).Expect("Save your recovery codes").Find("code").EachIter() {
		a.recovery = append(a.recovery, code.Text())
	}
	return a
}

// code waits for the next step, as a person does.
func (a *authenticator) code() string {
	a.app.Advance(30 * time.Second)
	code, _ := totp.GenerateCode(a.secret, a.app.Now())
	return code
}

// countMails is for tests with several instances, which deliver in any order.
func countMails(app *testkit.App, subject string) (n int) {
	for _, m := range app.Mails(adaEmail) {
		if m.Subject == subject {
			n++
		}
	}
	return n
}
