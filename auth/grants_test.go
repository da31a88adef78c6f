package auth_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// requestRepo is the manual's call of RequestScopes, made for b.
func requestRepo(t *testing.T, app *testkit.App, b *testkit.Browser) (string, error) {
	t.Helper()
	session, err := app.Auth.Authenticate(t.Context(), b.Cookie("foyer_session"))
	testkit.Must(t, err)
	visitor := auth.Visitor{Browser: b.Cookie("foyer_browser"), Session: session}
	return app.Auth.RequestScopes(t.Context(), visitor, "github", "/settings", "repo")
}

// grantRepo has Ada grant the scope repo in b, and returns her id.
func grantRepo(t *testing.T, app *testkit.App, b *testkit.Browser) string {
	t.Helper()
	b.Get(must(t)(requestRepo(t, app, b))).Choose(ada).ExpectPath("/settings").ExpectDone()
	expectRepo(t, app, b.Me().ID, true)
	return b.Me().ID
}

func expectRepo(t *testing.T, app *testkit.App, userID string, want bool) {
	t.Helper()
	got := token(t, app, userID, "github")
	testkit.Equal(t, "has the scope repo", slices.Contains(got.Scopes, "repo"), want)
	testkit.Equal(t, "honoured", app.StandIn.Honours(got.AccessToken), true)
}

func TestAWiderGrantWithNoRefreshToken(t *testing.T) {
	t.Run("outlasts sign-ins until the provider refuses it", func(t *testing.T) {
		app := startParallel(t)
		id := grantRepo(t, app, signedIn(app, "github", ada))
		for range 2 {
			signedIn(app, "github", ada)
			expectRepo(t, app, id, true)
		}
		client, err := app.Auth.Client(t.Context(), id, "github")
		testkit.Must(t, err)
		app.StandIn.RevokeAll()
		reply, err := client.Get("https://api.github.com/user")
		testkit.Must(t, err)
		testkit.Must(t, reply.Body.Close())
		signedIn(app, "github", ada)
		expectRepo(t, app, id, false)
	})

	t.Run("gives way once it has expired", func(t *testing.T) {
		app := startParallel(t)
		app.Patch(map[string]string{"token": `{"expires_in": 3600}`})
		id := grantRepo(t, app, signedIn(app, "github", ada))
		app.Advance(2 * time.Hour)
		signedIn(app, "github", ada)
		expectRepo(t, app, id, false)
	})

	t.Run("gives way when no key opens it", func(t *testing.T) {
		app := startParallel(t)
		id := grantRepo(t, app, signedIn(app, "github", ada))
		keyless := app.Another(testkit.Env("SECRET_KEY", newKey))
		signedIn(keyless, "github", ada)
		expectRepo(t, keyless, id, false)
	})

	t.Run("is not what an earlier config asked for", func(t *testing.T) {
		app := startParallel(t, "providers: {github: {scopes: [gist]}}")
		id := signedIn(app, "github", ada).Me().ID
		signedIn(app.Another(testkit.Config("providers: {github: {scopes: [repo]}}")), "github", ada)
		expectRepo(t, app, id, true)
	})
}

func TestRequestScopesConnectsAfterRecentAuthentication(t *testing.T) {
	app := startParallel(t)
	b := app.SignedInAs(adaEmail)
	app.Advance(stale)
	_, err := requestRepo(t, app, b)
	testkit.True(t, "needs reauthentication", errors.Is(err, models.ErrNeedsReauth), err)
	b.Post("/reauth/provider/google").Choose(ada)
	expectNotice(t, app, models.EventLinked, func() { grantRepo(t, app, b) })
}
