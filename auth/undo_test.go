package auth_test

import (
	"net/http"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// moveTo changes the address of b's account, and returns the link that the old address gets.
func moveTo(app *testkit.App, b *testkit.Browser, email string) string {
	old := b.Me().Email
	b.Get(mailedLink(app, b, "/settings/email", email)).Send(confirmEmailPath).ExpectDone()
	return app.Mail(old).Link
}

// breakIn gives Ada an account. Two days later, it returns someone else who has signed in with her Google account.
func breakIn(app *testkit.App) (intruder *testkit.Browser) {
	app.SignedInAs(adaEmail)
	app.Advance(2 * day)
	return app.SignedInAs(adaEmail)
}

func restore(b *testkit.Browser, link string) *testkit.Page {
	return b.Get(link).Send(undoPath)
}

func TestUndoingAChangeOfAddress(t *testing.T) {
	t.Run("outlives further changes, and leaves the intruder nothing", func(t *testing.T) {
		app := startParallel(t)
		intruder := breakIn(app)
		connect(intruder, "github", mallory)
		app.Advance(23 * time.Hour)
		intruder.SignIn("google", ada)
		link := moveTo(app, intruder, malloryEmail)
		intrudersLink := moveTo(app, intruder, "third@example.com")
		intruder.Post(passwordPath, "password", newPhrase) // feature:passwords
		enableTOTP(app, intruder)                          // feature:totp
		app.Advance(7*day - time.Hour)
		testkit.Must(t, app.Auth.Sweep(t.Context()))
		pending := mailedLink(app, app.Browser(), "/magic-link", "third@example.com")

		owner := app.Browser()
		before := len(app.Mails("third@example.com"))
		review := restore(owner, link).ExpectPath(reviewPath)
		expectOffer(t, review, disconnectPath("google"))
		expectNoOffer(t, review, disconnectPath("github"))
		testkit.Equal(t, "address", owner.Me().Email, adaEmail)
		notices := app.Mails("third@example.com")[before:]
		testkit.Equal(t, "notices to the address that lost it", len(notices), 1)
		testkit.Contains(t, "the notice names the owner", notices[0].Text, adaEmail)
		expectActivity(t, app, owner, models.EventAccountRecovered)
		app.ExpectRows("recovery_codes", 0) // feature:totp
		app.SignedInAs(adaEmail)

		intruder.ExpectSignedOut()
		for _, dead := range []string{link, intrudersLink, pending} {
			expectDeadLink(t, app, intruder.Get(dead))
		}
		expectWrongPassword(t, logIn(intruder, adaEmail, newPhrase)) // feature:passwords
		testkit.Equal(t, "their GitHub opens it", signedIn(app, "github", mallory).Me().ID == owner.Me().ID, false)
	})

	t.Run("is not taken from the owner by the intruder's own undo", func(t *testing.T) {
		app := startParallel(t)
		intruder, owner := breakIn(app), app.Browser()
		link := moveTo(app, intruder, malloryEmail)
		app.Advance(time.Second)
		restore(intruder, moveTo(app, intruder, "third@example.com")).ExpectPath(reviewPath)
		restore(owner, link)
		testkit.Equal(t, "address", owner.Me().Email, adaEmail)
	})

	t.Run("is not offered to the intruder when the owner moves back", func(t *testing.T) {
		app := startParallel(t)
		intruder := breakIn(app)
		moveTo(app, intruder, malloryEmail)
		intrudersLink := moveTo(app, intruder, "third@example.com")
		testkit.Equal(t, "link", moveTo(app, signedIn(app, "google", ada), adaEmail), "")
		expectDeadLink(t, app, intruder.Get(intrudersLink))
	})

	t.Run("is not offered to an unverified address", func(t *testing.T) {
		app := startParallel(t)
		b := signedIn(app, "github", maybeAda)
		b.Get(mailedLink(app, b, "/settings/email", graceEmail)).Send(confirmEmailPath)
		testkit.Equal(t, "mails", len(app.Mails(adaEmail)), 0)
		testkit.Equal(t, "the same account", app.SignedInAs(adaEmail).Me().ID == b.Me().ID, false)
	})

	t.Run("is refused for a disabled account", func(t *testing.T) {
		app := startParallel(t)
		link := moveTo(app, breakIn(app), malloryEmail)
		execSQL(t, app, "UPDATE users SET disabled = TRUE")
		restore(app.Browser(), link).ExpectStatus(http.StatusForbidden)
	})

	t.Run("ends after seven days, which frees the address", func(t *testing.T) {
		app := startParallel(t)
		link := moveTo(app, breakIn(app), malloryEmail)
		app.Advance(7*day + time.Minute)
		expectDeadLink(t, app, app.Browser().Get(link))
		madeByMail(app, adaEmail)
		testkit.Must(t, app.Auth.Sweep(t.Context()))
		app.ExpectRows("address_changes", 0)
	})
}

// entrench leaves the intruder's GitHub as the only way in, too old for an undo to remove. It returns the undo link.
func entrench(app *testkit.App, intruder *testkit.Browser) string {
	connect(intruder, "github", mallory).ExpectDone()
	app.Advance(2 * day)
	intruder.SignIn("github", mallory)
	disconnect(intruder, "google").ExpectDone()
	return moveTo(app, intruder, malloryEmail)
}

func TestTheOwnerCanRemoveAnIntrudersLastWayIn(t *testing.T) {
	for _, config := range []string{
		"methods: {magic_link: true}",
		"methods: {magic_link: false}", // feature:passwords
	} {
		t.Run(config, func(t *testing.T) {
			app := startParallel(t, config)
			owner := app.Browser()
			review := restore(owner, entrench(app, breakIn(app)))
			expectOffer(t, owner.Get("/settings/connections"), disconnectPath("github"))
			review.Send(disconnectPath("github")).ExpectPath(reviewPath).Send(reviewPath).ExpectPath("/dashboard")
			testkit.Equal(t, "their GitHub opens it", signedIn(app, "github", mallory).Me().ID == owner.Me().ID, false)
		})
	}

	// feature:passwords
	t.Run("by way of a reset, once the undo is no longer recent", func(t *testing.T) {
		app := startParallel(t, "methods: {magic_link: false}")
		owner := app.Browser()
		review := restore(owner, entrench(app, breakIn(app)))
		app.Advance(stale)
		reauth := review.Send(disconnectPath("github")).ExpectPath("/reauth")
		reauth.Follow("/forgot-password").Send("/forgot-password", "email", adaEmail)
		review = owner.Get(app.Mail(adaEmail).Link).Send("/reset-password", "password", newPhrase)
		review.ExpectPath(reviewPath).Send(disconnectPath("github")).ExpectDone()
		app.ExpectRows("identities", 0)
		expectNoOffer(t, signedIn(app, "github", testkit.Person{Subject: "9", Email: graceEmail}).Get("/reauth"),
			"/forgot-password")
	})

	t.Run("once they have added another, where no mail opens an account", func(t *testing.T) {
		config := "methods:\n  magic_link: false"
		config += "\n  password: false" // feature:passwords
		app := startParallel(t, config)
		owner := app.Browser()
		review := restore(owner, entrench(app, breakIn(app)))
		expectNoOffer(t, review, disconnectPath("github"))
		disconnect(owner, "github").ExpectError(models.Conflict)
		review.Follow("/settings/connections").Send(connectPath("google")).Choose(ada).ExpectDone()
		owner.Get(reviewPath).Send(disconnectPath("github")).ExpectDone()
	})

	t.Run("but the mailbox stops counting with the session that it opened", func(t *testing.T) {
		app := startParallel(t)
		restore(app.Browser(), entrench(app, breakIn(app)))
		app.Advance(31 * day)
		disconnect(signedIn(app, "github", mallory), "github").ExpectError(models.Conflict)
	})
}

func TestChangingTheAddressBack(t *testing.T) {
	changeBack := func(app *testkit.App, b *testkit.Browser) *testkit.Page {
		return b.Get(mailedLink(app, b, "/settings/email", adaEmail)).Send(confirmEmailPath).ExpectPath(undoPath)
	}

	t.Run("leads to the undo, which shuts the intruder out", func(t *testing.T) {
		app := startParallel(t)
		intruder := breakIn(app)
		connect(intruder, "github", mallory)
		intruder.Post(passwordPath, "password", newPhrase).ExpectDone() // feature:passwords
		moveTo(app, intruder, malloryEmail)
		owner := signedIn(app, "google", ada)
		changeBack(app, owner).Send(undoPath).ExpectPath(reviewPath)
		intruder.ExpectSignedOut()
		testkit.Equal(t, "providers", owner.Me().Providers, []string{"google"})
		expectWrongPassword(t, logIn(intruder, adaEmail, newPhrase)) // feature:passwords
	})

	t.Run("leaves each link of that address its seven days, and the intruder none", func(t *testing.T) {
		app := startParallel(t)
		intruder := breakIn(app)
		first := moveTo(app, intruder, malloryEmail)
		changeBack(app, signedIn(app, "google", ada))
		app.Advance(6 * day)
		intruder.SignIn("google", ada)
		second, intrudersLink := moveTo(app, intruder, malloryEmail), moveTo(app, intruder, "third@example.com")
		changeBack(app, signedIn(app, "google", ada))
		expectDeadLink(t, app, intruder.Get(intrudersLink))
		expectOffer(t, app.Browser().Get(first), undoPath)
		app.Advance(2 * day)
		restore(app.Browser(), second).ExpectPath(reviewPath)
		intruder.ExpectSignedOut()
	})

	t.Run("removes nothing by itself, and ends the reminders", func(t *testing.T) {
		app := startParallel(t)
		b := app.SignedInAs(adaEmail)
		connect(b, "github", ada)
		moveTo(app, b, graceEmail)
		changeBack(app, b).Follow("/settings")
		app.ExpectRows("identities", 2)
		before := len(app.Mails(adaEmail))
		expectWrongPassword(t, logIn(app.Browser(), adaEmail, passphrase)) // feature:passwords
		testkit.Equal(t, "mails", len(app.Mails(adaEmail)), before)
	})
}

func TestAnUndoSparesTheFirstIdentityAndListsWhatItRemoved(t *testing.T) {
	app := startParallel(t)
	intruder, owner := app.SignedInAs(adaEmail), app.Browser()
	connect(intruder, "github", grace)
	disconnect(intruder, "github").ExpectDone()
	connect(intruder, "github", mallory)
	link := moveTo(app, intruder, "third@example.com")
	removed := 1
	intruder.Post(passwordPath, "password", newPhrase).ExpectDone() // feature:passwords
	removed++                                                       // feature:passwords
	addPasskey(t, app, intruder, "Their key", app.Now())            // feature:passkeys
	removed++                                                       // feature:passkeys
	enableTOTP(app, intruder)                                       // feature:totp
	removed++                                                       // feature:totp

	review := restore(owner, link).ExpectNo(graceEmail)
	testkit.Equal(t, "providers", owner.Me().Providers, []string{"google"})
	expectCount(t, review, "#removed li", removed)
	expectCount(t, review, "#removed li:contains('"+malloryEmail+"')", 1)
	expectCount(t, app.SignedInAs(graceEmail).Get(reviewPath), "#removed", 0)
	app.Advance(31 * day)
	expectCount(t, app.SignedInAs(adaEmail).Get(reviewPath), "#removed", 0)
}

func TestAnAddressThatWasLeftMakesNoSecondAccount(t *testing.T) {
	t.Run("every mailed way in brings the offer", func(t *testing.T) {
		app := startParallel(t)
		early := mailedLink(app, app.Browser(), "/magic-link", adaEmail)
		moveTo(app, app.SignedInAs(adaEmail), malloryEmail)
		app.Browser().Get(early).Send(confirmMagicPath).ExpectPath(undoPath)
		for _, path := range mailingPaths {
			b := app.Browser()
			askForMail(b, path, adaEmail).ExpectPath("/check-email")
			b.Get(app.Mail(adaEmail).Link).ExpectPath(undoPath).ExpectStatus(http.StatusOK)
		}
		restore(app.Browser(), app.Mail(adaEmail).Link).ExpectPath(reviewPath)
		app.ExpectRows("users", 1)
	})

	t.Run("a provider that vouches leads straight to it", func(t *testing.T) {
		app := startParallel(t)
		moveTo(app, breakIn(app), malloryEmail)
		owner := app.Browser()
		owner.SignIn("github", ada).ExpectPath(undoPath).Send(undoPath)
		testkit.Equal(t, "address", owner.Me().Email, adaEmail)
		app.ExpectRows("users", 1)
	})

	t.Run("one that could not have connected gets it by mail", func(t *testing.T) {
		app := startParallel(t)
		intruder := breakIn(app)
		moveTo(app, intruder, malloryEmail)
		namesake := vouched("9", adaEmail)
		app.Browser().SignIn("google", namesake).ExpectPath("/check-email")
		app.Browser().SignIn("github", maybeAda).ExpectPath("/check-email")
		useMagicLink(app, intruder, malloryEmail)
		disconnect(intruder, "google").ExpectDone()
		for range 3 {
			app.Browser().SignIn("google", ada).ExpectPath("/check-email")
		}
		app.Browser().SignIn("google", ada).ExpectError(models.TooMany)
		restore(app.Browser(), app.Mail(adaEmail).Link).ExpectPath(reviewPath)
		app.ExpectRows("users", 1)
	})

	t.Run("no other account can verify it", func(t *testing.T) {
		app := startParallel(t)
		other := signedIn(app, "github", maybeAda)
		early := mailedLink(app, other, "/settings/verify-email", adaEmail)
		moveTo(app, madeByMail(app, adaEmail), malloryEmail)
		other.Get(early).Send(confirmEmailPath).ExpectError(models.Conflict)
		testkit.Equal(t, "link", mailedLink(app, other, "/settings/verify-email", adaEmail), "")
		other.SignIn("github", vouched(maybeAda.Subject, adaEmail))
		testkit.Equal(t, "verified", other.Me().EmailVerified, false)
	})
}

func TestAChangeOfAddressEndsTheOldMailboxsSessions(t *testing.T) {
	app := startParallel(t)
	byProvider, byLink, mover := app.SignedInAs(adaEmail), app.Browser(), app.Browser()
	for _, b := range []*testkit.Browser{byLink, mover} {
		useMagicLink(app, b, adaEmail)
	}
	// The warning that a change can be undone is the one card with nothing to press.
	expectCount(t, mover.Get("/settings/security"), "main section.card:not(:has(a, form))", 1)
	link := moveTo(app, mover, graceEmail)
	byLink.ExpectSignedOut()
	testkit.Equal(t, "still in", byProvider.Me().Email+" "+mover.Me().Email, graceEmail+" "+graceEmail)
	testkit.NotContains(t, "the link is logged", app.Logs(), tokenOf(link))
}

func TestAChangeOfAddressEndsTheSessionOfAnUndo(t *testing.T) {
	app := startParallel(t)
	byUndo := app.Browser()
	restore(byUndo, moveTo(app, breakIn(app), malloryEmail)).ExpectSignedIn()
	moveTo(app, app.SignedInAs(adaEmail), graceEmail)
	byUndo.ExpectSignedOut()
}
