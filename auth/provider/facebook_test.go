package provider_test

import (
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestFacebookSignsIn(t *testing.T) {
	t.Parallel()
	expectSignIn(t, "type: facebook", false)
	expectAbilities(t, "type: facebook", abilities{revoke: true})
}

func TestFacebooksPictureURLLasts(t *testing.T) {
	t.Parallel()
	const expiring = `"url": "https://platform-lookaside.fbsbx.com/platform/profilepic/?asid=42&ext=1700000000"`
	app := start(t, "type: facebook")
	for data, want := range map[string]string{
		expiring:                             "https://graph.facebook.com/42/picture?type=large",
		expiring + `, "is_silhouette": true`: "",
	} {
		app.Patch(patches{"user": `{"picture": {"data": {` + data + `}}}`})
		b := app.Browser()
		b.SignIn("it", testkit.Person{Subject: "42", Email: ada.Email}).ExpectPath("/dashboard")
		testkit.Equal(t, "picture", b.Me().AvatarURL, want)
	}
}

func TestFacebooksDeclinedScopesAreLeftOut(t *testing.T) {
	t.Parallel()
	app := start(t, "type: facebook")
	app.Patch(patches{"user": `{"permissions": {"data": [
		{"permission": "public_profile", "status": "granted"}, {"permission": "email", "status": "declined"}]}}`})
	app.Browser().SignIn("it", ada)
	testkit.Equal(t, "scopes", app.Query("SELECT scopes FROM identities"), []string{"public_profile"})
}
