package auth_test

import (
	"io"
	"net/http"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
)

// disconnectedGitHub returns Ada's browser, and the access token that is still to be revoked.
func disconnectedGitHub(t *testing.T, app *testkit.App) (*testkit.Browser, string) {
	t.Helper()
	b := app.SignedInAs(adaEmail)
	connect(b, "github", ada)
	access := token(t, app, b.Me().ID, "github").AccessToken
	disconnect(b, "github").ExpectDone()
	return b, access
}

func TestRevocation(t *testing.T) {
	t.Run("outlasts an outage, and shows its token nowhere", func(t *testing.T) {
		app := startParallel(t)
		app.Fail("revoke", http.StatusBadGateway, "")
		_, access := disconnectedGitHub(t, app)
		testkit.Equal(t, "the first try fails", app.TryJobs() != nil, true)
		shown := app.Query("SELECT args, errors FROM river_job WHERE kind = 'foyer.revoke'")
		testkit.Equal(t, "jobs", len(shown), 1)
		testkit.NotContains(t, "the token shows", shown[0]+app.Logs(), access)

		app.StandIn.Intercept(nil)
		app.Advance(time.Minute)
		app.RunJobs()
		testkit.Equal(t, "honoured", app.StandIn.Honours(access), false)
		app.ExpectRows("tickets", 0)
	})

	t.Run("is not tried again after a refusal", func(t *testing.T) {
		app := startParallel(t)
		app.Fail("revoke", http.StatusNotFound, "")
		disconnectedGitHub(t, app)
		app.RunJobs()
		app.ExpectLog("not revoked")
		app.ExpectRows("tickets", 0)
	})

	for name, email := range map[string]string{"the same": adaEmail, "another": graceEmail} {
		t.Run("spares an identity that was connected again to "+name+" account", func(t *testing.T) {
			app := startParallel(t)
			disconnectedGitHub(t, app)
			b := app.SignedInAs(email)
			connect(b, "github", ada).ExpectDone()
			app.RunJobs()
			testkit.Equal(t, "honoured", app.StandIn.Honours(token(t, app, b.Me().ID, "github").AccessToken), true)
			app.ExpectRows("tickets", 0)
		})
	}

	t.Run("goes ahead when a different identity has taken its place", func(t *testing.T) {
		app := startParallel(t)
		b, access := disconnectedGitHub(t, app)
		connect(b, "github", grace).ExpectDone()
		app.RunJobs()
		testkit.Equal(t, "honoured", app.StandIn.Honours(access), false)
	})

	t.Run("survives a change of key", func(t *testing.T) {
		app := startParallel(t)
		_, access := disconnectedGitHub(t, app)
		next, previous := testkit.Env("SECRET_KEY", newKey), testkit.Env("PREVIOUS_SECRET_KEYS", testkit.SecretKey)
		_, _, err := app.Another(next, previous).Auth.RotateKeys(t.Context())
		testkit.Must(t, err)
		app.Another(next).RunJobs()
		testkit.Equal(t, "honoured", app.StandIn.Honours(access), false)
	})

	for name, change := range map[string]testkit.Option{
		"the key is lost":                 testkit.Env("SECRET_KEY", newKey),
		"the provider is switched off":    testkit.Env("STAND_IN", "google"),
		"its name leads to another place": testkit.Config("providers: {github: {url: 'https://git.example.com'}}"),
	} {
		t.Run("sends nothing once "+name, func(t *testing.T) {
			app := startParallel(t)
			disconnectedGitHub(t, app)
			app.Fail("revoke", http.StatusBadGateway, "") // so that any call fails the job
			app.Another(change).RunJobs()
			app.ExpectLog("not revoked")
		})
	}

	t.Run("keeps the token that it refreshed for the next try", func(t *testing.T) {
		app := startParallel(t)
		app.Patch(map[string]string{"token": `{"expires_in": 60, "refresh_token": "single-use"}`})
		_, access := disconnectedGitHub(t, app)
		app.Advance(time.Hour)
		app.StandIn.Intercept(func(endpoint string, w http.ResponseWriter, _ *http.Request, _ http.Handler) {
			if endpoint == "revoke" {
				w.WriteHeader(http.StatusBadGateway)
			}
			_, _ = io.WriteString(w, `{"access_token": "`+access+`", "expires_in": 28800, "refresh_token": "next"}`)
		})
		testkit.Equal(t, "the first try fails", app.TryJobs() != nil, true)
		app.Fail("token", http.StatusOK, `{"error": "bad_refresh_token"}`)
		app.Advance(time.Minute)
		app.RunJobs()
		testkit.Equal(t, "honoured", app.StandIn.Honours(access), false)
	})
}
