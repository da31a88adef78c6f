package auth_test

import (
	"net/http"
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const invitationsPath = "/admin/invitations"

func TestAnAdminInvitesAndWithdraws(t *testing.T) {
	app := startParallel(t, "sign_up: invited")
	admin := invitedAdmin(t, app, adaEmail)
	invite := func(email string) *testkit.Page { return admin.Post(invitationsPath, "email", email) }
	invite("no address").ExpectFieldError("email")
	invite(adaEmail).ExpectFieldError("email")
	admin.Post(invitationsPath, "email", graceEmail, "role", "Admin").ExpectFieldError("role")
	replaced := invite(graceEmail).Find("input[readonly]").AttrOr("value", "")
	link := invite(graceEmail).Find("input[readonly]").AttrOr("value", "")
	testkit.Equal(t, "the mailed link", app.Mail(graceEmail).Link, link)
	app.Browser().Get(replaced).ExpectError(models.Invalid)

	// Where mail can prove an address, the link alone is worth nothing.
	finder := app.Browser()
	actor{browser: finder}.post(invitedPath, "token", tokenOf(link)).ExpectError(models.NotFound)
	finder.Get(link).Follow("/auth/google").Choose(mallory).ExpectPath(cannotJoinPath)

	b := app.Browser()
	sendSignUpForm(b.Get(link)).Send("/check-email", "code", app.Mail(graceEmail).Code)
	testkit.Equal(t, "her role", b.Me().Role, "user")
	app.Browser().Get(link).ExpectError(models.Invalid)
	b.Get(invitationsPath).ExpectError(models.Forbidden)
	b.Post(invitationsPath, "email", malloryEmail).ExpectError(models.Forbidden)

	invite(malloryEmail).Send(invitationsPath + "/*/withdraw").ExpectDone()
	finder.SignIn("google", mallory).ExpectPath(cannotJoinPath)
	app.ExpectRows("events WHERE kind = 'sign_up_invitation_withdrawn'", 1)
	app.Advance(stale)
	invite(malloryEmail).ExpectPath("/reauth")
	testkit.NotContains(t, "the log has the link", app.Logs(), tokenOf(link))
}

func TestAMailThatAnAdminCausesIsNotInTheAdminsLanguage(t *testing.T) {
	app := startTranslating(t)
	admin := choosing(t, app, "de", invitedAdmin(t, app, "admin@example.com"))
	b := app.SignedInAs(adaEmail)
	id := b.Me().ID
	choosing(t, app, "", b)
	mailedLink(app, asking("es", app.Browser()), "/magic-link", adaEmail)
	admin.Post("/admin/users/"+id+"/recover", "email", adaEmail).ExpectStatus(http.StatusOK)
	expectMailIn(t, app, adaEmail, "fr")
}
