package provider

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/markbates/goth"
	"github.com/markbates/goth/providers/openidConnect"
)

// exchange holds the state of one series of requests to a provider. goth takes no context, sends no PKCE verifier and
// drops most of the token reply, so it is given an HTTP client that makes up for all three.
type exchange struct {
	*Provider
	ctx     context.Context
	at      *endpoints
	secrets []string // to keep out of errors

	attempt  Attempt
	response Response
	driver   goth.Provider
	session  goth.Session

	granted    Claims // the token endpoint's reply
	grantError error
	lastReply  []byte
	user       Claims // the ID token, or the user endpoint's reply

	// These go into the Result.
	authTime     time.Time
	incomplete   error
	emailUnknown bool
}

func (p *Provider) newExchange(ctx context.Context, secrets ...string) (*exchange, error) {
	at, err := p.endpoints(ctx)
	return &exchange{Provider: p, ctx: ctx, at: at, secrets: append(secrets, p.Config.ClientSecret)}, err
}

func (x *exchange) newDriver() goth.Provider {
	if x.kind.driver != nil {
		return x.kind.driver(x)
	}
	// This constructor cannot fail. The secret is added when a request is sent.
	driver, _ := openidConnect.NewCustomisedURL(
		x.Config.ClientID, "", x.options.CallbackURL, x.at.AuthURL, x.at.TokenURL, x.at.Issuer, "", "")
	driver.HTTPClient = x.client()
	return driver
}

// client is the HTTP client that goth is given. The first POST through it is the token request.
func (x *exchange) client() *http.Client {
	return newClient(func(r *http.Request) (*http.Response, error) {
		if r.Method == http.MethodPost && x.granted == nil {
			return x.redeemCode(r)
		}
		reply, body, err := x.fetch(r.WithContext(x.ctx))
		if err == nil {
			x.lastReply = body
		}
		return reply, err
	})
}

// redeemCode sends goth's token request. After a failure, x/oauth2 retries with another style of client authentication.
// That retry gets the first error again, so that the code is sent only once.
func (x *exchange) redeemCode(r *http.Request) (*http.Response, error) {
	if x.grantError == nil {
		x.grantError = r.ParseForm()
	}
	if x.grantError == nil {
		if x.attempt.Verifier != "" {
			r.PostForm.Set("code_verifier", x.attempt.Verifier)
		}
		x.granted, x.grantError = x.requestTokens(r.URL.String(), r.PostForm)
	}
	if x.grantError != nil {
		return nil, x.grantError
	}
	// goth fails or panics on sloppy types, so it gets only what it needs.
	tidy := Claims{}
	tidy.set("access_token", x.granted.text("access_token"))
	if x.kind.driver != nil {
		tidy.set("id_token", x.granted.text("id_token"))
	}
	body, err := json.Marshal(tidy)
	return &http.Response{
		StatusCode: http.StatusOK,
		Header:     http.Header{"Content-Type": {"application/json"}},
		Body:       io.NopCloser(bytes.NewReader(body)),
	}, err
}

// get reads an object from the provider's API as the person who is signing in.
func (x *exchange) get(url string) (Claims, error) {
	return x.getClaims(url, x.granted.text("access_token"))
}

// getClaims reads an object that comes as JSON or, as userinfo may, as a signed JWT.
func (x *exchange) getClaims(url, accessToken string) (claims Claims, err error) {
	r, err := newGet(x.ctx, url, accessToken)
	if err != nil {
		return nil, err
	}
	r.Header.Set("Accept", "application/json, application/jwt")
	body, err := send(newClient(x.limited), r)
	if err != nil {
		return nil, err
	}
	if token := strings.TrimSpace(string(body)); headerOf(token) != nil {
		claims, err = x.verifyUserinfo(token)
	} else {
		err = json.Unmarshal(body, &claims)
	}
	if err != nil {
		return nil, fmt.Errorf("%s%s: %w", r.URL.Host, r.URL.Path, err)
	}
	return claims, nil
}

// scrub hides secrets that a provider echoed or that a URL carried.
func (x *exchange) scrub(err error) error {
	if err == nil {
		return nil
	}
	message := err.Error()
	for _, secret := range x.secrets {
		if secret != "" {
			message = strings.NewReplacer(secret, "[hidden]", url.QueryEscape(secret), "[hidden]").Replace(message)
		}
	}
	return &scrubbed{err, message}
}

type scrubbed struct {
	cause   error
	message string
}

func (e *scrubbed) Error() string { return e.message }
func (e *scrubbed) Unwrap() error { return e.cause }
