package provider_test

import (
	"testing"

	"example.com/foyer/internal/standin"
	"example.com/foyer/internal/testkit"
)

func TestMicrosoftSignsIn(t *testing.T) {
	t.Parallel()
	expectSignIn(t, "type: microsoft", true)
	expectAbilities(t, "type: microsoft", abilities{refresh: true})
}

// One object id in two tenants is two people.
func TestMicrosoftAdmitsTheConfiguredTenants(t *testing.T) {
	t.Parallel()
	const work, personal = standin.WorkTenant, standin.PersonalTenant
	const other = "11111111-2222-3333-4444-555555555555"
	for tenant, c := range map[string]struct{ admits, refuses []string }{
		"''":              {[]string{work, personal}, nil},
		"organizations":   {[]string{work, other}, []string{personal}},
		"Consumers":       {[]string{personal}, []string{other}},
		other:             {[]string{other}, []string{work}},
		"contoso.example": {[]string{work}, []string{other}},
	} {
		t.Run(tenant, func(t *testing.T) {
			t.Parallel()
			expectAdmitted(t, "type: microsoft, tenant: "+tenant, c.admits, c.refuses)
		})
	}
}

func TestMicrosoftsTokenMustNameItsTenant(t *testing.T) {
	t.Parallel()
	for cause, claims := range map[string]string{
		"its issuer is": `{"tid": "another"}`, "lacks tid or oid": `{"oid": null}`,
	} {
		app := start(t, "type: microsoft")
		app.Patch(patches{"id_token": claims})
		expectRefusal(t, app, app.Browser().SignIn("it", ada), cause)
	}
}

func TestMicrosoftsCallbackMustNameOneOfItsIssuers(t *testing.T) {
	t.Parallel()
	app := start(t, "type: microsoft")
	b, spent := app.Browser(), countExchanges(app)
	page := get(b, with(answer(t, b), "iss", "https://other.example/v2.0"))
	expectRefusal(t, app, page, "the response has iss")
	testkit.Equal(t, "codes spent", spent.Load(), 0)
}

func TestMicrosoftKeepsTheScopesThatItNeeds(t *testing.T) {
	t.Parallel()
	app := start(t, "type: microsoft, scopes: [Mail.Read]")
	app.Browser().SignIn("it", ada)
	testkit.Equal(t, "scopes", app.Query("SELECT scopes FROM identities"), []string{"openid Mail.Read profile"})
}

func TestFieldsComeFromMicrosoftGraph(t *testing.T) {
	t.Parallel()
	app := start(t, "type: microsoft, fields: [jobTitle]")
	b := app.Browser()
	b.SignIn("it", ada)
	fields, err := app.Auth.Fields(t.Context(), b.Me().ID, "it")
	testkit.Must(t, err)
	testkit.Equal(t, "jobTitle", fields.Text("jobTitle"), "Engineer")
}

func TestMicrosoftIsSentOnePromptAtATime(t *testing.T) {
	t.Parallel()
	const chooser = "select_account"
	expectPrompts(t, start(t, "type: microsoft"), prompts{"", chooser, chooser})
	expectPrompts(t, start(t, "type: microsoft, auth_params: {prompt: consent}"), prompts{"consent", chooser, chooser})
}

func TestMicrosoftsEmailMayBeAListOfOne(t *testing.T) {
	t.Parallel()
	app := start(t, "type: microsoft")
	app.Patch(patches{"id_token": `{"email": ["ada@example.com"]}`})
	app.Browser().SignIn("it", ada).ExpectPath("/dashboard")
}
