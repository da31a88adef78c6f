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

	"example.com/foyer/internal/testkit"
)

type patches = map[string]string

// expectRefusal needs a page with a way forward, the cause in the log, and no account.
func expectRefusal(t *testing.T, app *testkit.App, page *testkit.Page, cause string) {
	t.Helper()
	testkit.Equal(t, "a way forward", page.Find(`a[href^="/auth/"], a[href="/login"]`).Length() > 0 && page.Status != http.StatusInternalServerError, true)
	app.ExpectLog(cause)
	app.ExpectRows("users", 0)
}

func TestWhatProvesIdentityIsCheckedStrictly(t *testing.T) {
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
		{"apple", "no usable subject", patches{"id_token": `{"sub": null}`}},
		{"apple", "no usable subject", patches{"id_token": `{"sub": "a\u0000b"}`}},
		{"github", "no usable subject", patches{"user": `{"id": 0}`}},
		{"github", "no usable subject", patches{"user": `{"id": {}}`}},
		{"github", "bad_verification_code", patches{"token": `{"error": "bad_verification_code"}`}},
		{"github", "larger than", patches{"user": `{"bio": "` + strings.Repeat("x", 1<<20) + `"}`}},
		{"microsoft", "its issuer is", patches{"id_token": `{"tid": "another"}`}},
		{"microsoft", "lacks tid or oid", patches{"id_token": `{"oid": null}`}},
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

var jwtPattern = regexp.MustCompile(`eyJ[\w-]+\.[\w-]+\.[\w-]+`)

func TestSignatures(t *testing.T) {
	app, key := start(t, "type: oidc"), newKey(t)
	byOtherKey := func(token string) string { return resign(t, token, jose.SigningKey{Algorithm: jose.ES256, Key: key}) }
	for cause, forge := range map[string]func(string) string{
		"failed to verify": byOtherKey,
		`algorithm \"HS256\"`: func(token string) string {
			return resign(t, token, jose.SigningKey{Algorithm: jose.HS256, Key: make([]byte, 32)})
		},
		`algorithm \"none\"`: func(token string) string { return "eyJhbGciOiJub25lIn0." + strings.Split(token, ".")[1] + "." },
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
	soon := fmt.Sprint(time.Now().Add(time.Minute).Unix())
	for name, c := range map[string]struct {
		patches  patches
		verified bool
	}{
		"numbers as text":            {patches{"token": `{"expires_in": "3600.5", "token_type": 1, "scope": ["openid"]}`}, true},
		"a numeric subject":          {patches{"id_token": `{"sub": 1}`}, true},
		"a clock that is ahead":      {patches{"id_token": `{"iat": ` + soon + `}`}, true},
		"odd cosmetic fields":        {patches{"id_token": `{"name": ["x"], "picture": "javascript:alert(1)"}`, "user": `{"name": "` + strings.Repeat("é", 5000) + `"}`}, true},
		"yes as text":                {patches{"id_token": `{"email_verified": "true"}`}, true},
		"yes as one":                 {patches{"id_token": `{"email_verified": 1}`}, true},
		"no as text":                 {patches{"id_token": `{"email_verified": "false"}`}, false},
		"the email from userinfo":    {patches{"id_token": `{"email": null, "email_verified": null}`}, true},
		"a flag for another address": {patches{"id_token": `{"email_verified": null}`, "user": `{"email": "other@example.com"}`}, false},
		"a flag without its address": {patches{"id_token": `{"email": null}`, "user": `{"email_verified": null}`}, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := start(t, "type: oidc")
			app.Patch(c.patches)
			b := app.Browser()
			b.SignIn("it", testkit.Person{Subject: "1", Email: ada.Email, Verified: true}).ExpectPath("/dashboard")
			me := b.Me()
			testkit.Equal(t, "email, verified and avatar", fmt.Sprint(me.Email, me.EmailVerified, me.AvatarURL), fmt.Sprint(ada.Email, c.verified, ""))
		})
	}
}

func TestAProviderThatIsDownStopsNothingElse(t *testing.T) {
	app := testkit.Start(t, testkit.Config("provider_timeout: 3s\nstand_in: {providers: [google, it]}\nproviders: {it: {type: oidc}}"))
	app.Fail("discovery", http.StatusServiceUnavailable, "")
	app.Browser().Get("/auth/it").ExpectStatus(http.StatusServiceUnavailable).Expect("not answering").
		Click("Continue with Google").Choose(ada).ExpectPath("/dashboard")

	app.StandIn.Intercept(func(endpoint string, w http.ResponseWriter, r *http.Request, next http.Handler) {
		if endpoint == "token" {
			_, _ = io.Copy(io.Discard, r.Body)
			<-r.Context().Done()
			return
		}
		next.ServeHTTP(w, r)
	})
	app.Browser().SignIn("it", ada).Expect("not answering")

	// The endpoints are known by now, and stay known.
	app.Fail("discovery", http.StatusServiceUnavailable, "")
	app.Advance(2 * time.Hour)
	app.Browser().SignIn("it", ada).ExpectPath("/dashboard")
}

func TestAFailedExchangeIsSentOnceAndLogsNoSecret(t *testing.T) {
	app := start(t, "type: oidc, client_id: id, client_secret: hush-hush, issuer: '${STAND_IN_URL}/sso', token_auth: post")
	codes := make(chan string, 10)
	app.StandIn.Intercept(func(endpoint string, w http.ResponseWriter, r *http.Request, next http.Handler) {
		if endpoint != "token" {
			next.ServeHTTP(w, r)
			return
		}
		codes <- r.FormValue("code")
		http.Error(w, fmt.Sprintf(`{"error": "invalid_client", "error_description": %q}`, r.Form.Encode()), http.StatusBadRequest)
	})
	expectRefusal(t, app, app.Browser().SignIn("it", ada), "invalid_client")
	testkit.Equal(t, "requests", len(codes), 1)
	testkit.Equal(t, "leaked", strings.Contains(app.Logs(), <-codes) || strings.Contains(app.Logs(), "hush"), false)
}

func TestReauthenticationAsksForAFreshSignIn(t *testing.T) {
	app := start(t, "type: oidc")
	b := app.Browser()
	b.SignIn("it", ada)
	app.Advance(time.Hour)
	for _, authTime := range []string{fmt.Sprint(time.Now().Unix()), "null"} {
		app.Patch(patches{"id_token": `{"auth_time": ` + authTime + `}`})
		b.Post("/reauth/provider/it").Choose(ada).ExpectPath("/reauth")
	}
	app.ExpectLog("no fresh sign-in")
	app.StandIn.Intercept(nil)
	asked := b.Post("/reauth/provider/it")
	testkit.Equal(t, "parameters", asked.URL.Query().Get("prompt")+" "+asked.URL.Query().Get("max_age"), "login 0")
	asked.Choose(ada).Expect("Thanks for confirming")

	// A plain sign-in on the provider's old session is no way round it.
	app.Patch(patches{"id_token": fmt.Sprintf(`{"auth_time": %d}`, time.Now().Unix())})
	b.SignIn("it", ada).ExpectPath("/dashboard")
	b.Post("/settings/delete").ExpectPath("/reauth")
}

func TestTheSecretFollowsNoRedirect(t *testing.T) {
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
