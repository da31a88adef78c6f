package provider_test

import (
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestAppleSignsIn(t *testing.T) {
	t.Parallel()
	expectSignIn(t, "type: apple", true)
	expectAbilities(t, "type: apple", abilities{refresh: true, revoke: true})
}

func TestAppleBelievesOnlyTheNameFromTheBrowser(t *testing.T) {
	t.Parallel()
	app := start(t, "type: apple")
	b := app.Browser()
	const forged = `{"name": {"firstName": "Eve"}, "email": "victim@example.com"}`
	formPost := b.PostForm(b.Get("/auth/it").URL.String(), ada.Form())
	formPost.Send(callback, "user", forged).ExpectPath("/dashboard")
	testkit.Equal(t, "account", b.Me().Name+" "+b.Me().Email, "Eve ada@example.com")
}

func TestApplesTokenNeedsASubject(t *testing.T) {
	t.Parallel()
	for _, claims := range []string{`{"sub": null}`, `{"sub": "a\u0000b"}`} {
		app := start(t, "type: apple")
		app.Patch(patches{"id_token": claims})
		expectRefusal(t, app, app.Browser().SignIn("it", ada), "no usable subject")
	}
}
