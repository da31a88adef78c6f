package auth_test

import (
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

func TestEmailAddress(t *testing.T) {
	const newEmail = "new@example.com"
	t.Run("is verified only in a browser signed in to the account", func(t *testing.T) {
		app := startParallel(t)
		b := signedIn(app, "github", maybeAda)
		b.Get("/settings").Send("/settings/verify-email")
		link := app.Mail(adaEmail).Link
		app.Browser().Post("/settings/email/confirm", "token", tokenOf(link)).ExpectPath("/login")
		app.SignedInAs(graceEmail).Get(link).Send(confirmEmailPath).ExpectError(models.Forbidden)
		app.ExpectRows("users WHERE email_verified", 1)
		app.Browser().Get(link).Follow("/auth/github").Choose(maybeAda).Send(confirmEmailPath).ExpectDone()
		testkit.Equal(t, "verified", b.Me().EmailVerified, true)
	})

	t.Run("changes once the new one is proved; the old one is told and opens nothing", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		earlier := mailedLink(app, b, "/magic-link", adaEmail)
		form := b.Get("/settings").Follow("/settings/email")
		refused := form.Send("/settings/email", "email", adaEmail).ExpectFieldError("email")
		refused.Send("/settings/email", "email", newEmail)
		testkit.Equal(t, "before the proof", b.Me().Email, adaEmail)
		b.Get(app.Mail(newEmail).Link).Send(confirmEmailPath)
		testkit.Equal(t, "after", b.Me().Email, newEmail)
		testkit.Contains(t, "the old one can undo it", app.Mail(adaEmail).Link, undoPath)
		expectDeadLink(t, app, app.Browser().Get(earlier))
		useMagicLink(app, app.Browser(), newEmail).ExpectSignedIn()
		app.ExpectRows("users", 1)
	})

	t.Run("cannot move to one that has an owner, and the reply does not say so", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		early := mailedLink(app, b, "/settings/email", graceEmail)
		app.SignedInAs(graceEmail)
		late := mailedLink(app, b, "/settings/email", graceEmail)
		testkit.NotContains(t, "a link that changes the address", late, confirmEmailPath)
		b.Get(early).Send(confirmEmailPath)
		testkit.Equal(t, "address", b.Me().Email, adaEmail)
	})

	t.Run("gets no notices while it is unverified", func(t *testing.T) {
		app := startParallel(t)
		connect(signedIn(app, "github", maybeAda), "google", grace).ExpectDone()
		testkit.Equal(t, "mails", len(app.Mails(adaEmail)), 0)
	})
}

func expectApart(t *testing.T, victim, intruder *testkit.Browser) {
	t.Helper()
	if me := victim.Me(); !me.EmailVerified || me.ID == intruder.Me().ID {
		t.Fatalf("Ada is in %+v, and the intruder in %+v", me, intruder.Me())
	}
}

// The classes are those of Sudhodanan and Paverd, "Pre-hijacked accounts" (USENIX Security 2022).
// In each, someone prepares an account for Ada's address before she comes.
func TestPreHijacking(t *testing.T) {
	t.Run("trojan identifier", func(t *testing.T) {
		app := startParallel(t)
		connect(signedIn(app, "github", maybeAda), "google", grace)
		victim := app.Browser()
		useMagicLink(app, victim, adaEmail)
		expectApart(t, victim, signedIn(app, "google", grace))
		testkit.Equal(t, "her providers", victim.Me().Providers, []string{})
	})

	t.Run("non-verifying provider", func(t *testing.T) {
		app := startParallel(t)
		intruder := signedIn(app, "github", maybeAda)
		victim := madeByMail(app, adaEmail)
		expectApart(t, victim, intruder)
		expectNoOffer(t, intruder.SignIn("google", maybeAda).ExpectPath("/link"), "/link")
		expectApart(t, victim, intruder)
	})
}
