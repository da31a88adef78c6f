package provider_test

import (
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const connectIt = "/settings/connections/it/connect"

// prompts is the parameter "prompt" on each kind of trip.
type prompts struct{ signIn, anotherAccount, connect string }

func promptOf(page *testkit.Page) string { return page.URL.Query().Get("prompt") }

func expectPrompts(t *testing.T, app *testkit.App, want prompts) {
	t.Helper()
	b := app.SignedInAs("grace@example.com")
	connecting := b.Post(connectIt)
	testkit.Equal(t, "prompts", prompts{
		signIn:         promptOf(app.Browser().Get("/login").Follow("/auth/it")),
		anotherAccount: promptOf(app.Browser().Get("/login?switch=1").Follow("/auth/it")),
		connect:        promptOf(connecting),
	}, want)
	connecting.Choose(ada).ExpectDone()
}

func TestPrompts(t *testing.T) {
	t.Parallel()
	const offline, chooser = "oidc, scopes: [email, offline_access]", "select_account"
	for settings, want := range map[string]prompts{
		"google":                                {"", chooser, "consent " + chooser},
		"github":                                {"", chooser, chooser},
		"oauth2":                                {},
		"oidc":                                  {"", "login", "login"},
		"oidc, auth_params: {prompt: none}":     {"none", "login", "login"},
		offline:                                 {"consent", "consent login", "consent login"},
		offline + ", auth_params: {prompt: ''}": {"", "login", "login"},
		offline + ", auth_params: {prompt: login}": {"login consent", "login consent", "login consent"},
	} {
		t.Run(settings, func(t *testing.T) {
			t.Parallel()
			expectPrompts(t, start(t, "type: "+settings), want)
		})
	}
}

func TestAnOIDCProviderIsAskedForTheChooserThatItLists(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc")
	app.Patch(patches{"discovery": `{"prompt_values_supported": ["login", "select_account"]}`})
	testkit.Equal(t, "prompt", promptOf(app.Browser().Get("/auth/it?switch=1")), "select_account")
}

func TestTheWishForAnotherAccountIsKept(t *testing.T) {
	t.Parallel()
	app := start(t, "type: github")
	b := app.SignedInAs(ada.Email)
	cancelled := b.Get("/login?switch=1").Follow("/auth/it").Submit("Cancel").ExpectError(models.Invalid)
	for name, page := range map[string]*testkit.Page{
		"after a cancel":      cancelled.Follow("/auth/it"),
		"on the sign-up page": b.Get("/login?switch=1").Follow("/signup").Follow("/auth/it"),
	} {
		testkit.Equal(t, name, promptOf(page), "select_account")
	}
}
