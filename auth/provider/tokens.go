package provider

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"example.com/foyer/models"
)

// Tokens let the app call a provider's API for a person.
type Tokens struct {
	Access    string
	Refresh   string
	ExpiresAt time.Time // zero if the provider named no expiry
	Scopes    []string
	Lifetime  time.Duration // of Access; zero if unknown
	ID        string        // the last verified ID token, if there was one
	Usual     []string      // the scopes that every sign-in asked for when this grant was made
}

// Stale reports whether the access token has expired, or should be renewed because it is about to.
func (t Tokens) Stale(now time.Time) bool {
	if t.ExpiresAt.IsZero() {
		return false
	}
	var margin time.Duration
	if t.Refresh != "" {
		// A token is renewed half a minute early, or halfway through its lifetime if that is under a minute.
		margin = min(30*time.Second, cmp.Or(t.Lifetime, time.Minute)/2)
	}
	return t.ExpiresAt.Sub(now) <= margin
}

// ErrRejected means that the provider no longer honours a code or a refresh token.
var ErrRejected = errors.New("grant rejected")

// Refresh trades old for new tokens. What the provider leaves out is kept from old.
func (p *Provider) Refresh(ctx context.Context, old Tokens) (Tokens, error) {
	x, err := p.newExchange(ctx, old.Access, old.Refresh)
	if err != nil {
		return Tokens{}, err
	}
	form := url.Values{"grant_type": {"refresh_token"}, "refresh_token": {old.Refresh}}
	x.granted, err = x.requestTokens(x.at.TokenURL, form)
	fresh := x.tokens(old)
	fresh.ID = x.refreshedIDToken(old.ID)
	return fresh, x.scrub(err)
}

// Revoke withdraws tokens, at a provider that allows it. To try again later, see MustRefreshToRevoke.
func (p *Provider) Revoke(ctx context.Context, tokens Tokens) error {
	x, err := p.newExchange(ctx, tokens.Access, tokens.Refresh)
	switch {
	case err != nil || x.at.RevokeURL == "":
		return err
	case p.kind.revoke != nil:
		return x.scrub(p.kind.revoke(x, tokens))
	}
	form := url.Values{"token": {tokens.Refresh}, "token_type_hint": {"refresh_token"}}
	if tokens.Refresh == "" {
		form = url.Values{"token": {tokens.Access}, "token_type_hint": {"access_token"}}
	}
	r, err := x.asClient(x.at.RevokeURL, form)
	if err == nil {
		_, err = send(newClient(p.limited), r)
	}
	return x.scrub(err)
}

// asClient returns a POST with the client's credentials, in the body or in a header as the provider requires.
func (x *exchange) asClient(endpoint string, form url.Values) (*http.Request, error) {
	id, secret := x.Config.ClientID, x.Config.ClientSecret
	if x.kind.clientSecret != nil { // feature:apple
		var err error
		if secret, err = x.kind.clientSecret(x.options.Now()); err != nil {
			return nil, err
		}
		x.secrets = append(x.secrets, secret)
	}
	prefersBody := x.kind.postsSecret || x.at.refusesBasic
	inBody := x.Config.TokenAuth == "post" || (x.Config.TokenAuth == "" && prefersBody)
	if inBody {
		form.Set("client_id", id)
		form.Set("client_secret", secret)
	} else {
		form.Del("client_secret")
	}
	r, err := http.NewRequestWithContext(x.ctx, http.MethodPost, endpoint, strings.NewReader(form.Encode()))
	if err != nil {
		return nil, err
	}
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	r.Header.Set("Accept", "application/json")
	if !inBody {
		r.SetBasicAuth(url.QueryEscape(id), url.QueryEscape(secret))
	}
	return r, nil
}

func (x *exchange) requestTokens(endpoint string, form url.Values) (Claims, error) {
	r, err := x.asClient(endpoint, form)
	if err != nil {
		return nil, err
	}
	reply, body, err := x.fetch(r)
	if err != nil {
		return nil, fmt.Errorf("%s%s: %w", r.URL.Host, r.URL.Path, err)
	}
	defer reply.Body.Close()
	granted := parseTokenReply(body)
	accessToken := granted.text("access_token")
	x.secrets = append(x.secrets, accessToken, granted.text("refresh_token"), granted.text("id_token"))

	// The token goes into a header, where a line break would begin another.
	usable := accessToken != "" && !strings.ContainsAny(accessToken, "\r\n")
	// GitHub reports errors with status 200.
	code := granted.text("error", "error.type")
	if code == "" && reply.StatusCode < 300 && usable {
		return granted, nil
	}
	description := granted.text("error_description", "error.message")
	detail := models.CleanLine(code+" "+description, 1000)
	if rejectsGrant(reply.StatusCode, code, description) {
		return nil, fmt.Errorf("%w: %s", ErrRejected, detail)
	}
	return nil, fmt.Errorf("the token endpoint gave no token: status %d %s", reply.StatusCode, detail)
}

// rejectsGrant tells an error that is about the person's grant from one that is about this app's settings.
func rejectsGrant(status int, code, description string) bool {
	switch code {
	case "invalid_grant", "interaction_required", "bad_refresh_token", "invalid_refresh_token", "invalid_token":
		return true
	case "invalid_request":
		// X (Twitter) uses this code for an invalid refresh token.
		// An error about settings mentions them, such as the grant type.
		words := strings.ReplaceAll(strings.ToLower(description), "_", " ")
		aboutToken := strings.Contains(words, "refresh token") && !strings.Contains(words, "grant type") ||
			strings.Contains(words, "value passed for the token was invalid")
		return status == http.StatusBadRequest && (description == "" || aboutToken)
	}
	return false
}

// parseTokenReply takes JSON, or the form encoding of older providers.
func parseTokenReply(body []byte) Claims {
	granted := Claims{}
	if json.Unmarshal(body, &granted) != nil {
		form, _ := url.ParseQuery(string(body)) // whatever parses is kept
		for name := range form {
			granted.set(name, form.Get(name))
		}
	}
	return granted
}

// tokens reads the token endpoint's reply. A refresh token or scopes that it leaves out are kept from old.
func (x *exchange) tokens(old Tokens) Tokens {
	t := Tokens{
		Access:  x.granted.text("access_token"),
		Refresh: cmp.Or(x.granted.text("refresh_token"), old.Refresh),
		Scopes:  old.Scopes,
		Usual:   old.Usual,
	}
	if seconds := x.granted.seconds("expires_in"); seconds > 0 {
		t.ExpiresAt = time.Unix(x.options.Now().Unix()+seconds, 0)
		t.Lifetime = t.ExpiresAt.Sub(x.options.Now())
	}
	if x.granted.find("scope") != nil {
		granted := models.CleanLine(strings.Join(x.granted.list("scope"), " "), 8000)
		t.Scopes = strings.Fields(strings.ReplaceAll(granted, ",", " "))
	}
	return t
}
