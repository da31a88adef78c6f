package provider_test

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/oauth2"

	"example.com/foyer/auth"
	"example.com/foyer/internal/standin"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// countExchanges counts the codes that are spent from now on.
func countExchanges(app *testkit.App) *atomic.Int32 {
	var spent atomic.Int32
	app.Rewrite(func(endpoint, body string) string {
		if endpoint == "token" {
			spent.Add(1)
		}
		return body
	})
	return &spent
}

// answer returns the parameters that the stand-in sends back, in any response mode.
func answer(t *testing.T, b *testkit.Browser) url.Values {
	t.Helper()
	reply := b.NoRedirects().PostForm(b.Get("/auth/it").URL.String(), ada.Form())
	if reply.Status == http.StatusOK {
		_, form := reply.Form("Continue")
		return form
	}
	callback, err := url.Parse(reply.Header.Get("Location"))
	testkit.Must(t, err)
	return callback.Query()
}

const callback = "/auth/it/callback"

func get(b *testkit.Browser, params url.Values) *testkit.Page {
	return b.Get(callback + "?" + params.Encode())
}

func with(params url.Values, name string, values ...string) url.Values {
	params[name] = values
	return params
}

// spoil brings the provider's answer to the app, with one thing wrong.
type spoil func(app *testkit.App, b *testkit.Browser, params url.Values) *testkit.Page

func set(name string, values ...string) spoil {
	return func(_ *testkit.App, b *testkit.Browser, params url.Values) *testkit.Page {
		return get(b, with(params, name, values...))
	}
}

func postTo(address string) spoil {
	return func(_ *testkit.App, b *testkit.Browser, params url.Values) *testkit.Page {
		return b.PostForm(address, params)
	}
}

func reissue(changes string) spoil {
	return func(_ *testkit.App, b *testkit.Browser, params url.Values) *testkit.Page {
		return get(b, url.Values{"response": {testkit.PatchJWT(params.Get("response"), changes)}})
	}
}

func keyFile(t *testing.T) string {
	t.Helper()
	der, err := x509.MarshalPKCS8PrivateKey(newKey(t))
	testkit.Must(t, err)
	path := filepath.Join(t.TempDir(), "key.pem")
	testkit.Must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}), 0o600))
	return "'" + path + "'"
}

func TestBadCallbacksAreRefusedBeforeTheCodeIsSpent(t *testing.T) {
	t.Parallel()
	const jwt, formPost = "oidc, response_mode: jwt", "oidc, response_mode: form_post"
	untouched := func(_ *testkit.App, b *testkit.Browser, params url.Values) *testkit.Page { return get(b, params) }
	refused := func(t *testing.T, typ string, spoil spoil, cause string) *testkit.Page {
		t.Helper()
		t.Parallel()
		app := start(t, "type: "+typ)
		b, spent := app.Browser(), countExchanges(app)
		page := spoil(app, b, answer(t, b))
		expectRefusal(t, app, page, cause)
		testkit.Equal(t, "codes spent", spent.Load(), 0)
		return page
	}
	// These have no cause of their own in the log, so the page must say why.
	for name, c := range map[string]struct {
		typ   string
		spoil spoil
	}{
		"another browser": {"oidc", func(app *testkit.App, _ *testkit.Browser, params url.Values) *testkit.Page {
			return get(app.Browser(), params)
		}},
		"has expired": {"oidc", func(app *testkit.App, b *testkit.Browser, params url.Values) *testkit.Page {
			app.Advance(16 * time.Minute)
			return get(b, params)
		}},
		"posted elsewhere": {formPost, func(app *testkit.App, _ *testkit.Browser, params url.Values) *testkit.Page {
			return app.Browser().PostForm(callback, params)
		}},
	} {
		t.Run(name, func(t *testing.T) { refused(t, c.typ, c.spoil, "error=").Expect(auth.ErrExpired.Message) })
	}
	t.Run("not answering", func(t *testing.T) {
		const outage = "temporarily_unavailable"
		refused(t, "oidc", set("error", outage), outage).ExpectError(models.Unavailable)
	})
	for _, c := range []struct {
		typ, cause string
		spoil      spoil
	}{
		{"oidc", "state is missing", set("state")},
		{"oidc", "is not ours", func(_ *testkit.App, b *testkit.Browser, params url.Values) *testkit.Page {
			id, _, _ := strings.Cut(params.Get("state"), ".")
			return get(b, with(params, "state", id+".forged"))
		}},
		{"oidc", "the attempt was for it", func(_ *testkit.App, b *testkit.Browser, params url.Values) *testkit.Page {
			return b.Get("/auth/google/callback?" + with(params, "iss").Encode())
		}},
		{"oidc", "lacks iss", set("iss")},
		{"google, require_iss: true", "lacks iss", set("iss")},
		{"github", "the response has iss", set("iss", "https://other.example")},
		{"oauth2", "the response has iss", set("iss", "https://it.stand-in.example.org")},
		{"oidc", "lacks a code", set("code")},
		{"oidc", "code is repeated", set("code", "a", "b")},
		{"oidc", "invalid_scope", set("error", "invalid_scope")},
		{"oidc", "response does not belong", set("response", "x")},
		{"oidc", "wrong method", postTo(callback)},
		{"oidc", "no key opens", func(_ *testkit.App, b *testkit.Browser, _ url.Values) *testkit.Page {
			return b.Get(callback + "?posted=AAAA")
		}},
		{formPost, "wrong method", untouched},
		{formPost, "in the URL of a form post", postTo(callback + "?code=x")},
		{jwt, "code does not belong", set("code", "x")},
		{jwt, "state does not belong", func(_ *testkit.App, b *testkit.Browser, _ url.Values) *testkit.Page {
			return b.Get(callback + "?code=x&state=y")
		}},
		{jwt, "response is repeated", set("response", "a", "b")},
		{jwt, "its issuer is", reissue(`{"iss": null}`)},
		{jwt, "its audience", reissue(`{"aud": "another"}`)},
		{jwt, "has no expiry", reissue(`{"exp": null}`)},
		{jwt, "lacks a state", reissue(`{"state": null}`)},
		{jwt, "failed to verify", func(_ *testkit.App, b *testkit.Browser, params url.Values) *testkit.Page {
			signed := params.Get("response")
			return get(b, with(params, "response", signed[:strings.LastIndex(signed, ".")]+".AAAA"))
		}},
		{jwt + ", jarm_alg: PS256", "unexpected signature algorithm", untouched},
		{jwt + ", jarm_key_file: " + keyFile(t), "five parts", set("response", standin.Sign([]byte("{}")))},
		{"oidc, response_mode: form_post.jwt", "wrong method", untouched},
	} {
		t.Run(c.cause, func(t *testing.T) { refused(t, c.typ, c.spoil, c.cause) })
	}
}

func TestResponseModes(t *testing.T) {
	t.Parallel()
	encrypted := "form_post.jwt, jarm_key_file: " + keyFile(t)
	for _, mode := range []string{"query", "form_post", "jwt", "query.jwt", "form_post.jwt", encrypted} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			app := start(t, "type: oidc, response_mode: "+mode)
			app.Browser().Get("/auth/it?next=/settings").Choose(ada).ExpectPath("/settings")
		})
	}
}

func alert(page *testkit.Page) string { return page.Find("[role=alert]").Text() }

func TestUntidyPeople(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc")
	b := app.Browser()
	failed := get(b, with(answer(t, b), "error", "invalid_scope")).ExpectError(models.Invalid)
	cancelled := b.Get("/auth/it?next=/settings").Submit("Cancel").ExpectError(models.Invalid)
	testkit.True(t, "a cancel does not read like a failure", alert(cancelled) != alert(failed), alert(failed))
	cancelled.Follow("/auth/it").Choose(ada).ExpectPath("/settings")

	b = app.Browser()
	first, second := answer(t, b), answer(t, b)
	spent := countExchanges(app)
	get(b, second).ExpectPath("/dashboard")
	get(b, first).ExpectPath("/dashboard")
	testkit.Equal(t, "codes spent by two tabs", spent.Swap(0), 2)
	back := get(b.NoRedirects(), first)
	testkit.Equal(t, "where Back leads", back.Header.Get("Location"), "/dashboard")
	testkit.Equal(t, "notes on the next page", b.Get("/settings").Find(".alert.info").Length(), 1)
	b.Get("/login").ExpectPath("/dashboard")
	testkit.Equal(t, "codes spent by going Back", spent.Load(), 0)

	b = app.Browser()
	b.SetCookie("foyer_session", "stale")
	b.SetCookie("foyer_browser", "x")
	b.Get(strings.Replace(app.URL, "localhost", "127.0.0.1", 1) + "/auth/it").Choose(ada).ExpectPath("/dashboard")
}

func TestAPrefetchBeginsAndSpendsNothing(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc")
	for _, header := range [][2]string{
		{"Sec-Purpose", "prefetch"}, {"Sec-Purpose", "prefetch;prerender"},
		{"Purpose", "prefetch"}, {"X-Moz", "prefetch"},
	} {
		b := app.Browser()
		params := answer(t, b)
		b.Header.Set(header[0], header[1])
		b.Get("/auth/it").ExpectStatus(http.StatusForbidden)
		reply := get(b, params).ExpectStatus(http.StatusForbidden)
		testkit.Equal(t, "caching", reply.Header.Get("Cache-Control"), "no-store")
		b.Header.Del(header[0])
		b.ExpectSignedOut()
		get(b, params).ExpectPath("/dashboard")
	}
	app.ExpectRows("tickets", 0)
}

func TestAnExpiredAttemptStillKnowsWhereItLed(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc")
	for _, wait := range []time.Duration{16 * time.Minute, 20 * time.Hour} {
		b := app.Browser()
		late := b.Get("/auth/it?next=/settings/sessions").Callback(ada)
		app.Advance(wait)
		testkit.Must(t, app.Auth.Sweep(t.Context()))
		retry := b.Get(late).ExpectError(models.Invalid)
		b.ExpectSignedOut()
		retry.Follow("/auth/it").Choose(ada).ExpectPath("/settings/sessions")
	}

	b := app.SignedInAs(ada.Email)
	late := b.Post("/reauth/provider/it?next=" + guarded).Callback(ada)
	app.Advance(16 * time.Minute)
	b.Get(late).ExpectPath("/reauth").Send("/reauth/provider/it").Choose(ada).ExpectPath(guarded)
}

func TestAProvidersWordsStayOffThePage(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc")
	b := app.Browser()
	params := answer(t, b)
	params.Set("error", "call_us")
	params.Set("error_description", "on 555-0100\nlevel=ERROR")
	get(b, params).ExpectError(models.Invalid).ExpectNo("555-0100").ExpectNo("call_us")
	app.ExpectLog("on 555-0100 level=ERROR")
}

func TestACodeFromAnotherAttemptFailsPKCE(t *testing.T) {
	t.Parallel()
	app := start(t, "type: github")
	thief := app.Browser()
	stolen := answer(t, app.Browser()).Get("code")
	expectRefusal(t, app, get(thief, with(answer(t, thief), "code", stolen)), "bad_verification_code")
}

func TestTheStandInIsStrict(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc, client_id: id, client_secret: secret, issuer: '${STAND_IN_URL}/sso'")
	b, verifier := app.Browser(), oauth2.GenerateVerifier()
	request := url.Values{
		"client_id": {"id"}, "redirect_uri": {app.URL + callback}, "response_type": {"code"},
		"state": {"s"}, "nonce": {"n"},
		"code_challenge": {oauth2.S256ChallengeFromVerifier(verifier)}, "code_challenge_method": {"S256"},
	}
	authorize := app.StandIn.URL + "/sso/authorize?"
	for name := range request {
		b.Get(authorize + with(maps.Clone(request), name, "").Encode()).ExpectStatus(http.StatusBadRequest)
	}
	exchange := func() url.Values {
		back, err := url.Parse(b.Get(authorize + request.Encode()).Callback(ada))
		testkit.Must(t, err)
		return url.Values{
			"grant_type": {"authorization_code"}, "code": {back.Query().Get("code")},
			"redirect_uri": request["redirect_uri"], "code_verifier": {verifier},
			"client_id": {"id"}, "client_secret": {"secret"},
		}
	}
	sound := exchange()
	for name := range sound {
		b.PostForm(app.StandIn.URL+"/sso/token", with(exchange(), name, "wrong")).ExpectStatus(http.StatusBadRequest)
	}
	b.PostForm(app.StandIn.URL+"/sso/token", sound).ExpectStatus(http.StatusOK)
	b.PostForm(app.StandIn.URL+"/sso/token", sound).Expect("invalid_grant")
}

// FuzzCallback lays parameters over a real attempt's state, in each kind of response mode.
// None may sign in or fail the server.
func FuzzCallback(f *testing.F) {
	seeds := []string{
		"", "code=a", "code=a&iss=https://p0.stand-in.example", "error=%00&iss=%ff",
		"code=a&user={", "response=a.b.c", "posted=AAAA", "code=a;b&%",
	}
	for _, seed := range seeds {
		f.Add(seed, true)
		f.Add(seed, false)
	}
	app := testkit.StartStarter(f, testkit.Env("RATE_LIMITS", "off"), testkit.Config(`
stand_in: {providers: [p0, p1, p2, p3]}
providers:
  p0: {type: oidc}
  p1: {type: oidc, response_mode: form_post}
  p2: {type: oidc, response_mode: jwt}
  p3: {type: oidc, response_mode: form_post.jwt}`))
	f.Fuzz(func(t *testing.T, params string, withState bool) {
		b := testkit.NewBrowser(t, app.URL)
		for i := range 4 {
			path, sent := fmt.Sprint("/auth/p", i), params
			if withState {
				sent += "&state=" + b.Get(path).URL.Query().Get("state")
			}
			method, address, body := http.MethodGet, path+"/callback?"+sent, ""
			if i%2 == 1 {
				method, address, body = http.MethodPost, path+"/callback", sent
			}
			// An error means that no client could send this.
			page, err := b.Try(method, address, "application/x-www-form-urlencoded", strings.NewReader(body))
			if err == nil && page.Status >= 500 {
				t.Errorf("%s: status %d", path, page.Status)
			}
		}
		b.ExpectSignedOut()
	})
}
