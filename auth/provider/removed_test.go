package provider_test

import (
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestAnIdentityOfATypeThatTheAppLacksCanBeDisconnected(t *testing.T) {
	t.Parallel()
	const disconnect = "/settings/connections/bygone/disconnect"
	app := start(t, "type: oidc")
	b := app.SignedInAs(ada.Email)
	b.Post("/settings/connections/it/connect").Choose(ada)
	testkit.Exec(t, app.Config.DatabaseURL, "UPDATE identities SET provider = 'bygone' WHERE provider = 'it'")
	page := b.Get("/settings/connections")
	testkit.Equal(t, "its name", page.Find("li:has(form[action='"+disconnect+"']) strong").Text(), "bygone")
	page.Send(disconnect).ExpectDone()
	app.ExpectRows("identities", 1)
}

func TestAnIdleEntryOfATypeThatTheAppLacksIsLogged(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t, testkit.Config("providers: {bygone: {client_id: ''}}"))
	app.ExpectLog("providers.bygone.type")
	app.ExpectLog("if it was removed")
}
