package provider_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"golang.org/x/oauth2"

	"example.com/foyer/auth"
	"example.com/foyer/auth/provider"
	"example.com/foyer/internal/standin"
	"example.com/foyer/internal/testkit"
)

// shape is how one provider answers. It takes nothing from the app's config, so that a mistake there shows.
type shape struct {
	issuer                               string // empty without OpenID Connect
	authorize, token, user, keys, logout string
	scopes                               string // without which it gives no profile
	idClaims, userReply                  string
	secretInBody, sendsIss               bool
	lacksPKCE, lacksNonce                bool
}

var shapes = map[string]shape{
	"auth0": {
		issuer:    "https://example.us.auth0.com/",
		authorize: "https://example.us.auth0.com/authorize", token: "https://example.us.auth0.com/oauth/token",
		user: "https://example.us.auth0.com/userinfo", keys: "https://example.us.auth0.com/.well-known/jwks.json",
		scopes: "openid email profile", secretInBody: true,
		idClaims:  `"sub": "auth0|5f7c", "name": "Ada King", "email": "ada@example.com", "email_verified": true`,
		userReply: `{"sub": "auth0|5f7c", "nickname": "ada"}`,
	},
	"okta": {
		issuer:    "https://example.okta.com",
		authorize: "https://example.okta.com/oauth2/v1/authorize", token: "https://example.okta.com/oauth2/v1/token",
		user: "https://example.okta.com/oauth2/v1/userinfo", keys: "https://example.okta.com/oauth2/v1/keys",
		scopes:    "openid email profile",
		idClaims:  `"sub": "00uid4", "ver": 1, "amr": ["pwd"], "name": "Ada King", "email": "ada@example.com"`,
		userReply: `{"sub": "00uid4", "email": "ada@example.com", "email_verified": true}`,
	},
	"keycloak": {
		issuer:    "https://keycloak.example.com/realms/example",
		authorize: "https://keycloak.example.com/realms/example/protocol/openid-connect/auth",
		token:     "https://keycloak.example.com/realms/example/protocol/openid-connect/token",
		user:      "https://keycloak.example.com/realms/example/protocol/openid-connect/userinfo",
		keys:      "https://keycloak.example.com/realms/example/protocol/openid-connect/certs",
		scopes:    "openid", sendsIss: true,
		idClaims:  `"sub": "f3a1", "azp": "id", "name": "Ada King", "email": "ada@example.com", "email_verified": true`,
		userReply: `{"sub": "f3a1", "preferred_username": "ada"}`,
	},
	"linkedin": {
		issuer:    "https://www.linkedin.com/oauth",
		authorize: "https://www.linkedin.com/oauth/v2/authorization",
		token:     "https://www.linkedin.com/oauth/v2/accessToken",
		user:      "https://api.linkedin.com/v2/userinfo", keys: "https://www.linkedin.com/oauth/openid/jwks",
		scopes: "openid email profile", secretInBody: true, lacksPKCE: true, lacksNonce: true,
		idClaims:  `"sub": "782bbtaQ"`,
		userReply: `{"sub": "782bbtaQ", "name": "Ada King", "email": "ada@example.com", "email_verified": true}`,
	},
	"x": {
		authorize: "https://x.com/i/oauth2/authorize", token: "https://api.x.com/2/oauth2/token",
		user:   "https://api.x.com/2/users/me?user.fields=confirmed_email,profile_image_url",
		scopes: "users.read tweet.read users.email",
		userReply: `{"data": {"id": "22449", "name": "Ada King", "username": "ada",
			"confirmed_email": "ada@example.com"}}`,
	},
	"cognito": {
		issuer:    "https://cognito-idp.us-east-1.amazonaws.com/us-east-1_Example",
		authorize: "https://login.example.com/oauth2/authorize", token: "https://login.example.com/oauth2/token",
		user: "https://login.example.com/oauth2/userInfo", logout: "https://login.example.com/logout",
		keys:      "https://cognito-idp.us-east-1.amazonaws.com/us-east-1_Example/.well-known/jwks.json",
		scopes:    "openid email profile",
		idClaims:  `"sub": "a9ba", "name": "Ada King", "email": "ada@example.com", "email_verified": true`,
		userReply: `{"sub": "a9ba", "email_verified": "true", "username": "ada"}`,
	},
}

// site serves a shape to one person, who stays signed in until its logout is called.
type site struct {
	shape
	t   *testing.T
	now func() time.Time
	key jose.JSONWebKey

	mu       sync.Mutex
	asked    url.Values // the last authorization request
	signedIn time.Time
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	address := "https://" + strings.TrimPrefix(r.URL.RequestURI(), "/site/")
	endpoint, _, _ := strings.Cut(address, "?")
	switch {
	case endpoint == strings.TrimSuffix(s.issuer, "/")+"/.well-known/openid-configuration":
		_, _ = fmt.Fprintf(w, `{"issuer": %q, "authorization_endpoint": %q, "token_endpoint": %q,
			"userinfo_endpoint": %q, "jwks_uri": %q, "authorization_response_iss_parameter_supported": %t}`,
			s.issuer, s.authorize, s.token, s.user, s.keys, s.sendsIss)
	case endpoint == s.keys:
		_ = json.NewEncoder(w).Encode(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{s.key.Public()}})
	case endpoint == s.authorize || endpoint == s.logout:
		s.asked = r.URL.Query()
		if s.signedIn.IsZero() || endpoint == s.logout {
			s.signedIn = s.now()
		}
		answer := url.Values{"code": {"a-code"}, "state": {s.asked.Get("state")}}
		if s.sendsIss {
			answer.Set("iss", s.issuer)
		}
		http.Redirect(w, r, s.asked.Get("redirect_uri")+"?"+answer.Encode(), http.StatusFound)
	case endpoint == s.token && s.accepts(r):
		_, _ = fmt.Fprintf(w, `{"access_token": "a-token", "expires_in": 7200, "id_token": %q}`, s.idToken())
	case address == s.user && r.Header.Get("Authorization") == "Bearer a-token":
		_, _ = io.WriteString(w, s.userReply)
	default:
		http.Error(w, `{"error": "invalid_client"}`, http.StatusUnauthorized)
	}
}

func (s *site) accepts(r *http.Request) bool {
	id, secret, _ := r.BasicAuth()
	if s.secretInBody {
		id, secret = r.PostFormValue("client_id"), r.PostFormValue("client_secret")
	}
	proved := oauth2.S256ChallengeFromVerifier(r.PostFormValue("code_verifier")) == s.asked.Get("code_challenge")
	if s.lacksPKCE {
		proved = !r.PostForm.Has("code_verifier")
	}
	asked := strings.Fields(s.asked.Get("scope"))
	unasked := func(scope string) bool { return !slices.Contains(asked, scope) }
	lacksScope := slices.ContainsFunc(strings.Fields(s.scopes), unasked)
	return id == "id" && secret == "hush" && r.PostFormValue("code") == "a-code" && proved && !lacksScope
}

func (s *site) idToken() string {
	if s.issuer == "" {
		return ""
	}
	now := s.now().Unix()
	claims := fmt.Sprintf(`%s, "iss": %q, "aud": "id", "iat": %d, "exp": %d`, s.idClaims, s.issuer, now, now+3600)
	if !s.lacksNonce {
		claims += fmt.Sprintf(`, "nonce": %q, "auth_time": %d`, s.asked.Get("nonce"), s.signedIn.Unix())
	}
	return resign(s.t, standin.Sign([]byte("{"+claims+"}")), jose.SigningKey{Algorithm: jose.ES256, Key: s.key})
}

// startExample runs the app with the manual's config for name, and moves that provider's hosts to a local site.
func startExample(t *testing.T, name string) *testkit.App {
	t.Helper()
	manual, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "providers.md"))
	testkit.Must(t, err)
	example := regexp.MustCompile("providers:\n  " + name + ":\n[^`]*").Find(manual)
	played := &site{shape: shapes[name], t: t, key: jose.JSONWebKey{Key: newKey(t)}}
	server := httptest.NewServer(played)
	t.Cleanup(server.Close)

	moveHosts := func(s *auth.Service) {
		played.now = s.Now
		local := &standin.Server{URL: server.URL}
		at := slices.IndexFunc(s.Providers, func(p *provider.Provider) bool { return p.Name == name })
		testkit.Equal(t, "the manual has the example", at >= 0, true)
		s.Providers[at], err = provider.New(s.Providers[at].Config, provider.Options{
			CallbackURL: s.Config.CallbackURL(name), Timeout: s.Config.ProviderTimeout, Now: s.Now,
			Transport: local.Transport("site", server.Client().Transport),
			Reroute:   func(address string) string { return local.Reroute("site", address) },
		})
		testkit.Must(t, err)
	}
	prefix := strings.ToUpper(name)
	return testkit.StartStarter(t, testkit.Config(string(example)), testkit.Setup(moveHosts),
		testkit.Env(prefix+"_CLIENT_ID", "id"), testkit.Env(prefix+"_CLIENT_SECRET", "hush"))
}

func TestTheManualsExamplesSignIn(t *testing.T) {
	t.Parallel()
	for name := range shapes {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := startExample(t, name).Browser()
			b.Get("/auth/" + name).ExpectPath("/dashboard")
			me := b.Me()
			testkit.Equal(t, "account", []string{me.Name, me.Email}, []string{"Ada King", ada.Email})
			testkit.Equal(t, "verified", me.EmailVerified, name != "x")
		})
	}
}

func TestReauthenticationSignsOutOfCognitoFirst(t *testing.T) {
	t.Parallel()
	app := startExample(t, "cognito")
	b := app.Browser()
	b.Get("/auth/cognito").ExpectPath("/dashboard")
	app.Advance(30 * time.Minute)
	b.Post("/reauth/provider/cognito?next=" + guarded).ExpectPath(guarded).ExpectDone()

	app.Advance(20 * time.Minute)
	lenient := app.Another(testkit.Config("providers: {cognito: {skip_auth_time: true}}"))
	target := b.Via(lenient).NoRedirects().Post("/reauth/provider/cognito").Header.Get("Location")
	testkit.Contains(t, "skip_auth_time leaves the session", target, "/oauth2/authorize?")
}

func TestAnotherAccountSignsOutOfCognitoFirst(t *testing.T) {
	t.Parallel()
	target := startExample(t, "cognito").Browser().NoRedirects().Get("/auth/cognito?switch=1").Header.Get("Location")
	testkit.Contains(t, "it leads to /logout", target, "/logout?")
}
