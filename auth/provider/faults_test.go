package provider_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"

	"example.com/foyer/internal/standin"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

type patches = map[string]string

// expectRefusal needs a page with a way forward, the cause in the log, and no account.
func expectRefusal(t *testing.T, app *testkit.App, page *testkit.Page, cause string) {
	t.Helper()
	testkit.True(t, "a way forward", page.Find(`a[href^="/auth/"], a[href="/login"]`).Length() > 0, page.Words())
	testkit.True(t, "the status is not 500", page.Status != http.StatusInternalServerError, page.Words())
	app.ExpectLog(cause)
	app.ExpectRows("users", 0)
}

func TestWhatProvesIdentityIsCheckedStrictly(t *testing.T) {
	t.Parallel()
	hourAhead := fmt.Sprint(time.Now().Add(time.Hour).Unix())
	for _, c := range []struct {
		typ, cause string
		patches    patches
	}{
		{"oidc", "its issuer is", patches{"id_token": `{"iss": "https://other.example"}`}},
		{"oidc", "its audience", patches{"id_token": `{"aud": "another"}`}},
		{"oidc", "authorized party", patches{"id_token": `{"aud": ["stand-in-it", "another"]}`}},
		{"oidc", "authorized party", patches{"id_token": `{"azp": "another"}`}},
		{"oidc", "has expired", patches{"id_token": `{"exp": 1700000000}`}},
		{"oidc", "has no expiry", patches{"id_token": `{"exp": null}`}},
		{"oidc", "in the future", patches{"id_token": `{"iat": ` + hourAhead + `}`}},
		{"oidc", "in the future", patches{"id_token": `{"nbf": ` + hourAhead + `}`}},
		{"oidc", "no time of issue", patches{"id_token": `{"iat": null}`}},
		{"oidc", "its nonce", patches{"id_token": `{"nonce": "another"}`}},
		{"oidc", "its nonce", patches{"id_token": `{"nonce": null}`}},
		{"oidc", "its at_hash", patches{"token": `{"access_token": "another"}`}},
		{"oidc", "sent none", patches{"token": `{"id_token": null}`}},
		{"oidc", "gave no token", patches{"token": `{"access_token": null}`}},
		{"oidc", "another subject", patches{"user": `{"sub": "another"}`}},
		{"oidc", "discovery names the issuer", patches{"discovery": `{"issuer": "https://it.stand-in.example/"}`}},
		{"oidc", "lacks an https", patches{"discovery": `{"token_endpoint": "http://it.stand-in.example/token"}`}},
		{"oidc", "another subject", patches{"id_token": `{"sub": null}`, "user": `{"sub": null}`}},
		{"oauth2", "no usable subject", patches{"user": `{"sub": "a\u0000b"}`}},
		{"github", "no usable subject", patches{"user": `{"id": 0}`}},
		{"github", "no usable subject", patches{"user": `{"id": {}}`}},
		{"oauth2", "no usable subject", patches{"user": `{"sub": null}`}},
		{"github", "bad_verification_code", patches{"token": `{"error": "bad_verification_code"}`}},
		{"github", "larger than", patches{"user": `{"bio": "` + strings.Repeat("x", 1<<20) + `"}`}},
	} {
		t.Run(c.cause, func(t *testing.T) {
			t.Parallel()
			app := start(t, "type: "+c.typ)
			app.Patch(c.patches)
			page := app.Browser().Get("/auth/it")
			if c.patches["discovery"] == "" {
				page = page.Choose(ada)
			}
			expectRefusal(t, app, page, c.cause)
		})
	}
}

func resign(t *testing.T, token string, key jose.SigningKey) string {
	t.Helper()
	claims, err := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])
	testkit.Must(t, err)
	signer, err := jose.NewSigner(key, nil)
	testkit.Must(t, err)
	signed, err := signer.Sign(claims)
	testkit.Must(t, err)
	token, err = signed.CompactSerialize()
	testkit.Must(t, err)
	return token
}

func newKey(t *testing.T) *ecdsa.PrivateKey {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	testkit.Must(t, err)
	return key
}

// unsigned gives token the header {"alg":"none"} and no signature.
func unsigned(token string) string {
	claims := strings.Split(token, ".")[1]
	return "eyJhbGciOiJub25lIn0." + claims + "."
}

var jwtPattern = regexp.MustCompile(`eyJ[\w-]+\.[\w-]+\.[\w-]+`)

func TestSignatures(t *testing.T) {
	t.Parallel()
	app, key := start(t, "type: oidc"), newKey(t)
	byOtherKey := func(token string) string {
		return resign(t, token, jose.SigningKey{Algorithm: jose.ES256, Key: key})
	}
	for cause, forge := range map[string]func(string) string{
		"failed to verify": byOtherKey,
		`algorithm \"HS256\"`: func(token string) string {
			return resign(t, token, jose.SigningKey{Algorithm: jose.HS256, Key: make([]byte, 32)})
		},
		`algorithm \"none\"`: unsigned,
		`algorithm \"\"`:     func(token string) string { return "!" + token },
		"invalid protected header": func(token string) string {
			_, rest, _ := strings.Cut(token, ".")
			return base64.RawURLEncoding.EncodeToString([]byte(`{"alg": "ES256", "alg": "RS256"}`)) + "." + rest
		},
	} {
		app.Rewrite(func(_, body string) string { return jwtPattern.ReplaceAllStringFunc(body, forge) })
		expectRefusal(t, app, app.Browser().SignIn("it", ada), cause)
	}

	// Once the provider publishes the new key, it works without a restart.
	keys, err := json.Marshal(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: key.Public()}}})
	testkit.Must(t, err)
	app.Rewrite(func(endpoint, body string) string {
		if endpoint == "keys" {
			return string(keys)
		}
		return jwtPattern.ReplaceAllStringFunc(body, byOtherKey)
	})
	app.Browser().SignIn("it", ada).ExpectPath("/dashboard")
}

func TestAllElseIsForgiven(t *testing.T) {
	t.Parallel()
	soon := fmt.Sprint(time.Now().Add(time.Minute).Unix())
	for name, c := range map[string]struct {
		patches  patches
		verified bool
	}{
		"a numeric subject":       {patches{"id_token": `{"sub": 1}`}, true},
		"a clock that is ahead":   {patches{"id_token": `{"iat": ` + soon + `}`}, true},
		"yes as text":             {patches{"id_token": `{"email_verified": "true"}`}, true},
		"yes as one":              {patches{"id_token": `{"email_verified": 1}`}, true},
		"no as text":              {patches{"id_token": `{"email_verified": "false"}`}, false},
		"the email from userinfo": {patches{"id_token": `{"email": null, "email_verified": null}`}, true},
		"numbers as text": {patches{
			"token": `{"expires_in": "3600.5", "token_type": 1, "scope": ["openid"]}`,
		}, true},
		"odd cosmetic fields": {patches{
			"id_token": `{"name": ["x"], "picture": "javascript:alert(1)"}`,
			"user":     `{"name": "` + strings.Repeat("é", 5000) + `"}`,
		}, true},
		"a flag for another address": {patches{
			"id_token": `{"email_verified": null}`, "user": `{"email": "other@example.com"}`,
		}, false},
		"a flag without its address": {patches{
			"id_token": `{"email": null}`, "user": `{"email_verified": null}`,
		}, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := start(t, "type: oidc")
			app.Patch(c.patches)
			b := app.Browser()
			b.SignIn("it", testkit.Person{Subject: "1", Email: ada.Email, Verified: true}).ExpectPath("/dashboard")
			me := b.Me()
			testkit.Equal(t, "email", me.Email, ada.Email)
			testkit.Equal(t, "verified", me.EmailVerified, c.verified)
			testkit.Equal(t, "avatar", me.AvatarURL, "")
		})
	}
}

func TestAProviderThatIsDownStopsNothingElse(t *testing.T) {
	t.Parallel()
	const config = "provider_timeout: 3s\nstand_in: {providers: [google, it]}\nproviders: {it: {type: oidc}}"
	app := testkit.StartStarter(t, testkit.Config(config))
	app.Fail("discovery", http.StatusServiceUnavailable, "")
	app.Browser().Get("/auth/it").ExpectStatus(http.StatusServiceUnavailable).ExpectError(models.Unavailable).
		Follow("/auth/google").Choose(ada).ExpectPath("/dashboard")

	app.StandIn.Intercept(func(endpoint string, w http.ResponseWriter, r *http.Request, next http.Handler) {
		if endpoint == "token" {
			_, _ = io.Copy(io.Discard, r.Body)
			<-r.Context().Done()
			return
		}
		next.ServeHTTP(w, r)
	})
	app.Browser().SignIn("it", ada).ExpectError(models.Unavailable)

	// The endpoints are known by now, and stay known.
	app.Fail("discovery", http.StatusServiceUnavailable, "")
	app.Advance(2 * time.Hour)
	app.Browser().SignIn("it", ada).ExpectPath("/dashboard")
}

func TestAFailedExchangeIsSentOnceAndLogsNoSecret(t *testing.T) {
	t.Parallel()
	const credentials = "client_id: id, client_secret: hush-hush, "
	app := start(t, credentials+"type: oidc, issuer: '${STAND_IN_URL}/sso', token_auth: post")
	codes := make(chan string, 10)
	app.StandIn.Intercept(func(endpoint string, w http.ResponseWriter, r *http.Request, next http.Handler) {
		if endpoint != "token" {
			next.ServeHTTP(w, r)
			return
		}
		codes <- r.FormValue("code")
		echoed := fmt.Sprintf(`{"error": "invalid_client", "error_description": %q}`, r.Form.Encode())
		http.Error(w, echoed, http.StatusBadRequest)
	})
	expectRefusal(t, app, app.Browser().SignIn("it", ada), "invalid_client")
	testkit.Equal(t, "requests", len(codes), 1)
	testkit.NotContains(t, "the log", app.Logs(), <-codes)
	testkit.NotContains(t, "the log", app.Logs(), "hush")
}

// guarded is a page that needs recent authentication.
const guarded = "/settings/email"

func TestReauthenticationAsksForAFreshSignIn(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc")
	b := app.Browser()
	b.SignIn("it", ada)
	app.Advance(time.Hour)
	for i, authTime := range []string{fmt.Sprint(time.Now().Unix()), "null"} {
		app.Patch(patches{"id_token": `{"auth_time": ` + authTime + `}`})
		b.Post("/reauth/provider/it").Choose(ada).ExpectPath("/reauth").ExpectError(models.Invalid)
		logged := func() bool { return strings.Count(app.Logs(), "no fresh sign-in") > i }
		testkit.Eventually(t, "the log gives the cause", logged)
		b.Get(guarded).ExpectPath("/reauth")
	}
	app.StandIn.Intercept(nil)
	asked := b.Post("/reauth/provider/it?next=" + guarded)
	testkit.Equal(t, "parameters", asked.URL.Query().Get("prompt")+" "+asked.URL.Query().Get("max_age"), "login 0")
	asked.Choose(ada).ExpectPath(guarded).ExpectDone()

	// A plain sign-in on the provider's old session is no way round it.
	app.Patch(patches{"id_token": fmt.Sprintf(`{"auth_time": %d}`, time.Now().Unix())})
	b.SignIn("it", ada).ExpectPath("/dashboard")
	b.Post("/settings/delete").ExpectPath("/reauth")
}

func TestSkipAuthTimeAcceptsAnOldSessionAtTheProvider(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc, skip_auth_time: true")
	app.Patch(patches{"id_token": fmt.Sprintf(`{"auth_time": %d}`, time.Now().Unix())})
	b := app.Browser()
	b.SignIn("it", ada)
	app.Advance(time.Hour)
	b.Post("/reauth/provider/it?next=" + guarded).Choose(ada).ExpectPath(guarded).ExpectDone()
}

func TestASubjectOfZeroInAnIDTokenIsSomeone(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc")
	for _, subject := range []string{`"0"`, `0`} {
		app.Patch(patches{"id_token": `{"sub": ` + subject + `}`})
		app.Browser().SignIn("it", testkit.Person{Subject: "0", Email: ada.Email}).ExpectPath("/dashboard")
	}
	testkit.Equal(t, "subjects", app.Query("SELECT subject FROM identities"), []string{"0"})
}

func TestPKCEAndTheNonceAreSkippedOneByOne(t *testing.T) {
	t.Parallel()
	for settings, want := range map[string][2]bool{
		"type: oidc": {true, true}, "type: oidc, skip_pkce: true": {false, true},
		"type: oidc, skip_nonce: true": {true, false}, "type: oauth2, skip_pkce: true": {false, false},
	} {
		app := start(t, settings)
		sent := func(page *testkit.Page) [2]bool {
			return [2]bool{page.URL.Query().Has("code_challenge"), page.URL.Query().Has("nonce")}
		}
		testkit.Equal(t, "at another provider", sent(app.Browser().Get("/auth/google")), [2]bool{true, true})
		asked := app.Browser().Get("/auth/it")
		testkit.Equal(t, settings, sent(asked), want)
		asked.Choose(ada).ExpectPath("/dashboard")
	}
}

func TestSkipNonceStillRefusesAnotherAttemptsToken(t *testing.T) {
	t.Parallel()
	app := start(t, "type: oidc, skip_nonce: true")
	app.Patch(patches{"id_token": `{"nonce": "another"}`})
	expectRefusal(t, app, app.Browser().SignIn("it", ada), "its nonce")
}

func TestSignedUserinfo(t *testing.T) {
	t.Parallel()
	const sound = `{"iss": "https://it.stand-in.example", "aud": "stand-in-it"}`
	otherKey := jose.SigningKey{Algorithm: jose.ES256, Key: newKey(t)}
	with := func(claims string) func(string) string {
		return func(token string) string { return testkit.PatchJWT(token, claims) + "\n" }
	}
	start := func(t *testing.T, settings string, change func(token string) string) *testkit.App {
		t.Helper()
		app := start(t, settings)
		app.Rewrite(func(endpoint, body string) string {
			if endpoint == "user" {
				return change(standin.Sign([]byte(body)))
			}
			return jwtPattern.ReplaceAllStringFunc(body, func(idToken string) string {
				return testkit.PatchJWT(idToken, `{"email": null, "email_verified": null}`)
			})
		})
		return app
	}
	for settings, claims := range map[string]string{
		"type: oidc": sound,
		"type: oidc, fields: [name], fields_endpoint: 'https://it.stand-in.example/userinfo'":  "{}",
		"type: oauth2, issuer: 'https://it.stand-in.example', jwks_url: 'https://k.example/k'": sound,
	} {
		app := start(t, settings, with(claims))
		b := app.Browser()
		b.SignIn("it", ada).ExpectPath("/dashboard")
		testkit.Equal(t, settings, fmt.Sprint(b.Me().Email, b.Me().EmailVerified), fmt.Sprint(ada.Email, true))
		testkit.NotContains(t, "fields failed", app.Logs(), "were not fetched")
	}
	for cause, change := range map[string]func(string) string{
		"its issuer is":      with(`{"iss": "https://other.example"}`),
		"its audience":       with(`{"aud": "another"}`),
		"has expired":        with(`{"exp": 1700000000}`),
		"another subject":    with(`{"sub": "another"}`),
		"failed to verify":   func(token string) string { return resign(t, token, otherKey) },
		`algorithm \"none\"`: unsigned,
	} {
		app := start(t, "type: oidc", change)
		expectRefusal(t, app, app.Browser().SignIn("it", ada), cause)
	}
	app := start(t, "type: oauth2", with(sound))
	expectRefusal(t, app, app.Browser().SignIn("it", ada), "set jwks_url")
}

func TestTheSecretFollowsNoRedirect(t *testing.T) {
	t.Parallel()
	app := start(t, "type: github")
	app.StandIn.Intercept(func(endpoint string, w http.ResponseWriter, r *http.Request, next http.Handler) {
		if endpoint == "token" && r.URL.RawQuery == "" {
			http.Redirect(w, r, "?moved", http.StatusTemporaryRedirect)
			return
		}
		next.ServeHTTP(w, r)
	})
	expectRefusal(t, app, app.Browser().SignIn("it", ada), "status 307")
}
