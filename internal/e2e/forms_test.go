package e2e

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
)

func TestAFormIgnoresASecondClick(t *testing.T) {
	t.Parallel()
	b, app := openTab(t), testkit.StartStarter(t)
	b.signInAsAda(app)

	// The last listener counts the submissions that nothing has stopped.
	b.eval(`addEventListener("submit", e => sessionStorage.sent = +(sessionStorage.sent ?? 0) + !e.defaultPrevented)`)
	b.eval(`(button => { button.click(); button.click() })(document.querySelector("[action='/settings'] button"))`)
	b.done()
	testkit.Equal(t, "submissions", b.eval(`sessionStorage.sent`), "1")

	b.eval(`window.leaving = true, history.back()`)
	b.fill("name", "Augusta").send("/settings").done()
	app.ExpectRows("users WHERE name = 'Augusta'", 1)

	// Chromium keeps no page that says no-store, but other browsers may show the old one after Back.
	b.open(app.URL + "/settings")
	testkit.Equal(t, "a kept page's form is free, with a new key", b.eval(`(form => {
		const key = form._once.value;
		form.ariaBusy = "true";
		dispatchEvent(new PageTransitionEvent("pageshow", {persisted: true}));
		return String(!form.ariaBusy && form._once.value != key);
	})(document.querySelector("[action='/settings']"))`), "true")

	allow := browser.SetDownloadBehaviorParams{
		Behavior: "allow", DownloadPath: t.TempDir(), BrowserContextID: chromedp.FromContext(b.ctx).BrowserContextID,
	}
	call(b, browser.SetDownloadBehavior, allow)
	for downloads := 1; downloads <= 2; downloads++ {
		b.tap("/settings/export")
		b.wait("free form", `!document.querySelector("[aria-busy]") && "yes"`)
		testkit.Eventually(t, "the download is made", func() bool {
			return len(app.Query("SELECT id FROM events WHERE kind = 'data_exported'")) == downloads
		})
	}
}

// A second click makes the browser drop its first request, and with it the reply that had the session's cookie.
func TestASlowFormSurvivesASecondClick(t *testing.T) {
	t.Parallel()
	begun, clickedAgain := make(chan struct{}, 2), make(chan struct{})
	slowly := func(ctx context.Context, _ auth.SignedIn) error {
		begun <- struct{}{}
		<-clickedAgain
		return ctx.Err()
	}
	b, app := openTab(t), testkit.StartStarter(t, testkit.Setup(func(s *auth.Service) {
		s.Hooks.SignedIn = append(s.Hooks.SignedIn, slowly)
	}))
	app.Browser().Post("/magic-link", "email", "ada@example.com")
	b.open(app.Mail("ada@example.com").Link)

	// submit() passes the script by, as a browser without scripts does.
	b.eval(`(form => { form.submit(); setTimeout(() => form.submit(), 300) })(` + formTo("/magic-link/confirm") + `)`)
	testkit.Receive(t, "the first click", begun)
	time.Sleep(time.Second)
	close(clickedAgain)
	b.wait("next page", `location.pathname != "/magic-link/confirm" && "yes"`)
	b.expectAccount(app, "ada@example.com")
	app.ExpectRows("sessions", 1)
	testkit.Eventually(t, "both clicks are answered", func() bool {
		return strings.Count(app.Logs(), "method=POST path=/magic-link/confirm") == 2
	})
}

func TestRecoveryPagesAreAccessible(t *testing.T) {
	t.Parallel()
	b, app := openTabWithAxe(t), testkit.StartStarter(t)
	intruder := app.SignedInAs("ada@example.com")
	id := intruder.Me().ID
	storePasskey(t, app, id) // feature:passkeys
	app.Advance(48 * time.Hour)
	intruder = app.SignedInAs("ada@example.com")
	intruder.Get("/settings/connections").Send("/settings/connections/github/connect").
		Choose(testkit.Verified("mallory@example.com"))
	inviteGrace(app, intruder) // feature:teams
	intruder.Post("/settings/email", "email", "mallory@example.com")
	confirmation := app.Mail("mallory@example.com").Link
	b.open(confirmation).audit("sign-in-to-confirm")
	intruder.Get(confirmation).Send("/settings/email/confirm")

	b.open(app.Mail("ada@example.com").Link).audit("undo")
	b.send("/undo-email-change").audit("review")
	link, err := app.Auth.Recover(t.Context(), auth.Operator(), id, "ada@example.com")
	testkit.Must(t, err)
	b.open(link).send("/recover").audit("review-empty")
}
