package teams_test

import (
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const (
	acceptRoute  = "/invitation/*/accept"
	declineRoute = "/invitation/*/decline"
)

func countReceived(b *testkit.Browser) int {
	return b.Get("/teams").Find(`form[action$="/accept"]`).Length()
}

func TestAnInvitationNeedsNoLinkOnceSignedIn(t *testing.T) {
	t.Parallel()
	const alanEmail = "alan@example.com"
	app, path, ada, grace := engines(t)
	link := invite(ada, path, alanEmail)
	alan := app.SignedInAs(alanEmail)
	if testkit.IsStarter() {
		alan.Get("/dashboard").FormTo(acceptRoute)
	}
	accept, _ := alan.Get("/teams").FormTo(acceptRoute)
	decline, _ := alan.Get("/teams").FormTo(declineRoute)
	testkit.Equal(t, "invitations to someone else", countReceived(grace), 0)
	for _, action := range []string{accept, decline} {
		grace.Post(action).ExpectError(models.Invalid).ExpectNo(alanEmail)
	}

	alan.Post(accept).ExpectPath(path).ExpectDone()
	testkit.Equal(t, "invitations left", countReceived(alan), 0)
	alan.Get(link).ExpectPath(path)
}

func TestOnlyAVerifiedAddressSeesItsOpenInvitations(t *testing.T) {
	t.Parallel()
	const alanEmail = "alan@bücher.example"
	app, path, ada, _ := engines(t)
	invite(ada, path, "alan@xn--bcher-kva.example")
	alan := app.SignedInAs(alanEmail)
	accept, _ := alan.Get("/teams").FormTo(acceptRoute)

	database := app.Config.DatabaseURL
	testkit.Exec(t, database, "UPDATE users SET email_verified = FALSE WHERE email LIKE 'alan@%'")
	testkit.Equal(t, "while unverified", countReceived(alan), 0)
	alan.Post(accept).ExpectError(models.Invalid)
	testkit.Exec(t, database, "UPDATE users SET email_verified = TRUE")

	app.Advance(8 * 24 * time.Hour)
	testkit.Equal(t, "after a week", countReceived(app.SignedInAs(alanEmail)), 0)
}

func TestAnInvitationCanBeDeclined(t *testing.T) {
	t.Parallel()
	app, path, ada, _ := engines(t)
	invite(ada, path, "alan@example.com")
	app.SignedInAs("alan@example.com").Get("/teams").Send(declineRoute).ExpectDone()
	app.ExpectRows("team_invitations", 0)
}
