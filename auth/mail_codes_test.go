package auth_test

import (
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const notAMailCode = "0000000"

// pathsWithCodes are those of mailingPaths whose mail has a code.
var pathsWithCodes = []string{
	"/signup", // feature:passwords
	"/magic-link",
}

func askForCode(app *testkit.App, path, email string) (*testkit.Browser, testkit.Mail) {
	b := app.Browser()
	askForMail(b, path, email).ExpectPath("/check-email")
	return b, app.Mail(email)
}

func typeMailCode(b *testkit.Browser, code string) *testkit.Page {
	return b.Post("/check-email", "code", code)
}

func TestACodeWorksAsPeopleTypeIt(t *testing.T) {
	app := startParallel(t)
	for _, zero := range "0٠०０" {
		b := app.Browser()
		page := b.Post("/magic-link?next=/settings", "email", adaEmail)
		expectCount(t, page, "[name=code][autocomplete=one-time-code]", 1)
		mail := app.Mail(adaEmail)
		digits := []rune(strings.Map(func(r rune) rune { return r - '0' + zero }, mail.Code))
		typed := " " + string(digits[:4]) + "\u00a0" + string(digits[4:]) + "\u200f\n"
		page.Send("/check-email", "code", typed).ExpectPath("/settings")
		testkit.Contains(t, "the HTML has the code", mail.HTML, mail.Code)
		testkit.NotContains(t, "the subject or the log has it", mail.Subject+app.Logs(), mail.Code)
	}
}

func TestACodeIsForOneBrowserAndSpentWithItsLink(t *testing.T) {
	for _, path := range pathsWithCodes {
		t.Run(path, func(t *testing.T) {
			app := startParallel(t)
			b, mail := askForCode(app, path, adaEmail)
			typeMailCode(app.Browser(), mail.Code).ExpectError(models.Invalid)
			other, _ := askForCode(app, path, adaEmail)
			typeMailCode(other, mail.Code).ExpectFieldError("code")
			typeMailCode(b, mail.Code).ExpectSignedIn()
			expectDeadLink(t, app, app.Browser().Get(mail.Link))

			b, mail = askForCode(app, path, graceEmail)
			phone := app.Browser()
			press(actor{browser: phone}, mail.Link)
			testkit.Equal(t, "who the link signed in", phone.Me().Email, graceEmail)
			typeMailCode(b, mail.Code).ExpectError(models.Invalid)
			b.ExpectSignedOut()

			b, mail = askForCode(app, path, malloryEmail)
			app.Advance(16 * time.Minute)
			typeMailCode(b, mail.Code).ExpectError(models.Invalid)
			b.ExpectSignedOut()
		})
	}
}

func TestGuessesAtCodesAreAlwaysLimited(t *testing.T) {
	app := startParallel(t, "rate_limits: off")
	const email, respelled = "ada@bücher.example", "ADA@xn--bcher-kva.example"
	guess := func(b *testkit.Browser) int {
		var judged atomic.Int64
		testkit.Race(12, func(int) {
			if typeMailCode(b, notAMailCode).Status != http.StatusTooManyRequests {
				judged.Add(1)
			}
		})
		return int(judged.Load())
	}
	b, mail := askForCode(app, "/magic-link", email)
	testkit.Equal(t, "guesses at one code", guess(b), 5)
	refused := typeMailCode(b, mail.Code).ExpectError(models.TooMany)
	testkit.True(t, "it says how long to wait", refused.Header.Get("Retry-After") != "", refused.Header)

	b = app.Browser()
	askForMail(b, pathsWithCodes[0], respelled)
	testkit.Equal(t, "guesses at a second code", guess(b), 5)

	app.Advance(23 * time.Hour)
	owner, mail := askForCode(app, "/magic-link", email)
	typeMailCode(owner, mail.Code).ExpectError(models.TooMany)
	owner.Get(mail.Link).Send(confirmMagicPath).ExpectSignedIn()

	// A right code uses up no guess.
	app.Advance(time.Hour)
	for range 11 {
		owner, mail = askForCode(app, "/magic-link", email)
		typeMailCode(owner, mail.Code).ExpectSignedIn()
	}
}

func TestACodeEndsWithItsMethod(t *testing.T) {
	app := startParallel(t)
	b, mail := askForCode(app, "/magic-link", adaEmail)
	without := app.Another(testkit.Config("methods: {magic_link: false}"))
	typeMailCode(b.Via(without), mail.Code).ExpectError(models.NotFound)
	app.ExpectRows("users", 0)
}
