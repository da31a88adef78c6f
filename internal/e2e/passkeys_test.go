package e2e

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/webauthn"

	"example.com/foyer/auth"
	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const passkeysRoute = "/settings/security/passkeys"

// authenticator is a device that Chromium simulates.
type authenticator struct {
	*tab
	id webauthn.AuthenticatorID
}

func plugIn(b *tab, synced bool) authenticator {
	b.t.Helper()
	call(b, webauthn.Enable, webauthn.EnableParams{})
	options := &webauthn.VirtualAuthenticatorOptions{
		Protocol: "ctap2", Transport: "internal", HasResidentKey: true, HasUserVerification: true, IsUserVerified: true,
		AutomaticPresenceSimulation: true, DefaultBackupEligibility: synced, DefaultBackupState: synced,
	}
	added := call(b, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{Options: options})
	return authenticator{b, added.AuthenticatorID}
}

// touch says whether the person answers a prompt. If so, they also pick the passkey that autofill offers.
func (a authenticator) touch(on bool) {
	a.t.Helper()
	presence := webauthn.SetAutomaticPresenceSimulationParams{AuthenticatorID: a.id, Enabled: on}
	call(a.tab, webauthn.SetAutomaticPresenceSimulation, presence)
}

func (a authenticator) spoil(fault webauthn.SetResponseOverrideBitsParams) {
	a.t.Helper()
	fault.AuthenticatorID = a.id
	call(a.tab, webauthn.SetResponseOverrideBits, fault)
}

// rewind makes it an old copy of itself.
func (a authenticator) rewind() {
	a.t.Helper()
	held := call(a.tab, webauthn.GetCredentials, webauthn.GetCredentialsParams{AuthenticatorID: a.id})
	call(a.tab, webauthn.ClearCredentials, webauthn.ClearCredentialsParams{AuthenticatorID: a.id})
	// cdproto's own type always sends newer fields, which this authenticator refuses.
	type credential struct {
		ID       []byte `json:"credentialId"`
		Key      []byte `json:"privateKey"`
		User     []byte `json:"userHandle"`
		Site     string `json:"rpId"`
		Resident bool   `json:"isResidentCredential"`
		Count    int    `json:"signCount"`
	}
	type params struct {
		ID         webauthn.AuthenticatorID `json:"authenticatorId"`
		Credential credential               `json:"credential"`
	}
	c := held.Credentials[0]
	uncounted := credential{ID: c.CredentialID, Key: c.PrivateKey, User: c.UserHandle, Site: c.RpID, Resident: true}
	call(a.tab, cdp.Command[params, cdp.Empty]{Method: webauthn.CommandAddCredential}, params{a.id, uncounted})
}

func (b *tab) addPasskey(app *testkit.App) *tab {
	b.t.Helper()
	b.open(app.URL + "/settings/security").follow(passkeysRoute)
	return b.fill("name", "Laptop").send(passkeysRoute).done().see("Laptop")
}

// auditPasskeyPages leaves the user with a passkey, which autofill does not use.
func (b *tab) auditPasskeyPages(app *testkit.App) {
	b.t.Helper()
	key := plugIn(b, true)
	b.visit(app, passkeysRoute)
	b.addPasskey(app).follow(passkeysRoute + "/*").audit("rename-passkey")
	key.touch(false)
}

// storePasskey gives a user one that cannot sign.
func storePasskey(t *testing.T, app *testkit.App, userID string) {
	t.Helper()
	testkit.Must(t, app.DB.SavePasskey(t.Context(), &models.Passkey{
		ID: db.NewID(), UserID: userID, Name: "Laptop", CreatedAt: app.Now(),
		CredentialID: []byte("1"), Record: []byte("{}"),
	}))
}

func (b *tab) expectPasskeyButton(shows bool) {
	b.t.Helper()
	visible := b.eval(`String(` + buttonTo("/login/passkey") + `.checkVisibility())`)
	testkit.Equal(b.t, "the passkey button shows", visible, fmt.Sprint(shows))
}

// openReauth opens the page that asks for recent authentication. Giving it leads to the settings.
func (b *tab) openReauth(app *testkit.App) *tab {
	b.t.Helper()
	return b.open(app.URL + "/reauth?next=/settings")
}

// explains waits for the words that the passkey form has for a cause it knows.
func (b *tab) explains() *tab {
	b.t.Helper()
	words := b.wait("explanation", `document.querySelector("[data-passkey] [role=alert]:not([hidden])").textContent`)
	unused := b.eval(`document.querySelector("[data-unused]").dataset.unused`)
	duplicate := b.eval(`document.querySelector("[data-duplicate]").dataset.duplicate`)
	testkit.True(b.t, words+" names a known cause", words == unused || words == duplicate, []string{unused, duplicate})
	return b
}

// refusesPasskey waits for a refusal of the passkey itself. That of an expired challenge has the same code.
func (b *tab) refusesPasskey() {
	b.t.Helper()
	words := b.refused(models.Invalid).eval("document.body.innerText")
	testkit.NotContains(b.t, "the challenge had expired", words, auth.ErrExpired.Message)
}

func TestPasskeys(t *testing.T) {
	t.Parallel()
	const ada, google = "ada@example.com", "/settings/connections/google"
	const removeRoute = "/settings/security/remove-passkey/*"
	b, app := openTab(t), testkit.StartStarter(t)
	key := plugIn(b, true)
	b.signInAsAda(app)
	mails := len(app.Mails(ada))
	b.addPasskey(app).follow(passkeysRoute+"/*").fill("name", "Phone").send(passkeysRoute + "/*").see("Phone")
	testkit.Equal(t, "mails about the new passkey", len(app.Mails(ada))-mails, 1)
	b.follow(passkeysRoute).tap(passkeysRoute).explains()
	app.ExpectRows("passkeys", 1)

	// Autofill signs her in again, with no user name and no second factor.
	b.enableTOTP(app) // feature:totp
	b.open(app.URL+"/settings").send("/logout").expectAccount(app, ada)
	app.ExpectRows("sessions WHERE method = 'passkey'", 1)
	// So does the button, with a synced copy whose counter is behind.
	key.touch(false)
	key.rewind()
	b.send("/logout")
	key.touch(true)
	b.send("/login/passkey").expectAccount(app, ada)

	stranger, id := app.SignedInAs("eve@example.com"), app.Query("SELECT id FROM passkeys")[0]
	stranger.Post(passkeysRoute+"/"+id, "name", "Mine").ExpectStatus(http.StatusNotFound)
	stranger.Post("/settings/security/remove-passkey/" + id).ExpectStatus(http.StatusNotFound)

	app.Advance(time.Hour)
	b.follow("/settings/connections").send(google + "/disconnect").send("/reauth/passkey")
	b.send(google + "/disconnect").done()
	b.follow("/settings/security").confirm(removeRoute).refused(models.Conflict)
	b.follow("/settings/connections").send(google + "/connect").press("Ada Lovelace").done()
	mails = len(app.Mails(ada))
	b.follow("/settings/security").confirm(removeRoute).done().shows(".empty")
	app.ExpectRows("passkeys", 0)
	b.send("/logout").refusesPasskey()
	testkit.Equal(t, "mails about the removal", len(app.Mails(ada))-mails, 1)
}

func TestPasskeyRefusals(t *testing.T) {
	t.Parallel()
	b, app := openTab(t), testkit.StartStarter(t)
	key := plugIn(b, false)
	b.signInAsAda(app).addPasskey(app)
	for _, fault := range []webauthn.SetResponseOverrideBitsParams{
		{IsBogusSignature: new(true)}, {IsBadUV: new(true)},
	} {
		key.spoil(fault)
		b.openReauth(app).send("/reauth/passkey").refusesPasskey()
	}
	key.spoil(webauthn.SetResponseOverrideBitsParams{})

	// An answer works once, and only in the browser that was asked, for the account that is signed in there.
	b.openReauth(app).eval(`document.querySelector("[data-passkey]").submit = () => {}`)
	answer := b.tap("/reauth/passkey").wait("answer", `document.querySelector("[name=credential]").value`)
	app.Browser().Post("/login/passkey", "credential", answer).Expect(auth.ErrExpired.Message)
	sendAnswer := fmt.Sprintf(`(form => {
		form.credential.value = %q;
		form.submit();
	})(document.querySelector("[data-passkey]"))`, answer)
	b.openReauth(app).eval(sendAnswer)
	b.at("/settings").done()
	b.openReauth(app).eval(sendAnswer)
	b.see(auth.ErrExpired.Message)

	// Grace has no passkey, so her page gets its form by hand.
	b.open(app.URL + "/auth/github").press("Grace Hopper").openReauth(app).eval(`
		document.querySelector("main").innerHTML +=
			"<form method=post action=/reauth/passkey data-passkey=/passkeys/options>" +
			"<input name=credential><button>Go</button><p role=alert></p></form>";
		import("/static/passkeys.js")`)
	b.send("/reauth/passkey").refused(models.Forbidden)
	app.ExpectRows("events WHERE kind = 'reauthenticated'", 1)

	key.rewind()
	b.follow("/settings").send("/logout").refusesPasskey()
	app.ExpectLog("counter ran backwards")
}

// manager stands between the page and the browser, as a password manager's extension does. It copies the
// credential's fields into plain objects, and then runs a quirk that may change the copy.
const manager = `for (const method of ["create", "get"]) {
	const native = navigator.credentials[method].bind(navigator.credentials);
	navigator.credentials[method] = async (options) => {
		const real = await native(options), response = {};
		for (const name in real.response) {
			if (typeof real.response[name] != "function") response[name] = real.response[name];
		}
		let copy = { id: real.id, rawId: real.rawId, type: real.type, response };
		%s;
		return copy;
	};
}`

// addAndUsePasskey runs script on the page before each of the two ceremonies.
func addAndUsePasskey(t *testing.T, script string) {
	b, app := openTab(t), testkit.StartStarter(t)
	plugIn(b, true)
	prepare := func() { testkit.Equal(t, "the script", b.eval(script+`; "ran"`), "ran") }
	b.signInAsAda(app).open(app.URL + passkeysRoute)
	prepare()
	b.send(passkeysRoute).done().openReauth(app)
	prepare()
	b.send("/reauth/passkey").at("/settings").done()
}

func TestPasskeysFromPasswordManagers(t *testing.T) {
	t.Parallel()
	for name, quirk := range map[string]string{
		// Inherited methods and getters, toJSON among them, throw "Illegal invocation".
		"1Password": `Object.setPrototypeOf(copy, PublicKeyCredential.prototype);
			Object.setPrototypeOf(response, Object.getPrototypeOf(real.response))`,
		"KeePassXC":   `copy.getClientExtensionResults = () => {}; response.getTransports = () => []`,
		"byte arrays": `for (const name in response) response[name] = new Uint8Array(response[name])`,
	} {
		t.Run(name, func(t *testing.T) { addAndUsePasskey(t, fmt.Sprintf(manager, quirk)) })
	}
}

func TestUnaskedPasskeyExtensionResultsAreIgnored(t *testing.T) {
	t.Parallel()
	const addResults = `document.querySelector("[data-passkey]").addEventListener("formdata", (event) => {
		const answer = JSON.parse(event.formData.get("credential") || "{}");
		event.formData.set("credential", JSON.stringify({ ...answer, clientExtensionResults: %s }));
	})`
	for name, results := range map[string]string{
		"well-formed": `{appid: false, credProps: {rk: true}, prf: {enabled: false}}`,
		"malformed":   `{appid: true, credProps: true, prf: {results: {first: {}}}, future: 1}`,
	} {
		t.Run(name, func(t *testing.T) { addAndUsePasskey(t, fmt.Sprintf(addResults, results)) })
	}
}

func TestThePasskeyButtonRunsOneCeremonyAtATime(t *testing.T) {
	t.Parallel()
	b, app := openTab(t), testkit.StartStarter(t)
	plugIn(b, true)
	b.signInAsAda(app).addPasskey(app).openReauth(app).eval(`{
		const nativeFetch = fetch;
		window.challenges = 0;
		window.fetch = (...request) => (challenges++, nativeFetch(...request));
		navigator.credentials.get = () => new Promise((resolve) => (window.finish = resolve));
	}`)
	expectChallenges := func(want string) {
		t.Helper()
		testkit.Equal(t, "challenges", b.eval("String(challenges)"), want)
	}
	b.tap("/reauth/passkey").tap("/reauth/passkey").wait("prompt", `window.finish && "yes"`)
	expectChallenges("1")

	// KeePassXC answers null when the person cancels.
	b.eval(`finish(null); delete navigator.credentials.get;
		document.querySelector("[data-passkey]").submit = () => (window.sent = "yes")`)
	b.explains().tap("/reauth/passkey").wait("answer", "window.sent")
	b.tap("/reauth/passkey")
	expectChallenges("2")

	// Back may show the page as it was left, which this event announces.
	b.eval(`delete document.querySelector("[data-passkey]").submit;
		dispatchEvent(new PageTransitionEvent("pageshow", { persisted: true }))`)
	b.send("/reauth/passkey").at("/settings").done().eval("history.back()")
	testkit.Eventually(t, "Back leads to the form", func() bool {
		return b.eval(`window.leaving = false; location.pathname`) == "/reauth"
	})
	b.send("/reauth/passkey").wait("next page", `location.pathname != "/reauth" && "yes"`)
}
