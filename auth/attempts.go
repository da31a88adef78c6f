package auth

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"time"

	"example.com/foyer/auth/provider"
	"example.com/foyer/models"
)

// intent is why someone is sent to a provider. It is fixed at the start, so a sign-in never turns into a connect.
type intent string

const (
	toSignIn  intent = "sign in"
	toConnect intent = "connect"
	toGrant   intent = "grant"
	toReauth  intent = "reauth"
)

// attemptKeptFor is longer than an attempt is valid, so that someone who returns too late can still be sent back to the
// page where they started.
const attemptKeptFor = 24 * time.Hour

// attempt is the state of one OAuth flow, from the redirect to the provider until the callback.
type attempt struct {
	provider.Attempt
	Intent   intent
	Provider string
	UserID   string
	Next     string
}

// attemptOf finds an attempt by both the browser's cookie and the id in the state, so each tab has its own.
func attemptOf(v Visitor, id string) ticket[attempt] {
	return ticket[attempt]{"attempt", v.Browser + " " + id}
}

func (s *Service) provider(name string) (*provider.Provider, error) {
	for _, p := range s.Providers {
		if p.Name == name {
			return p, nil
		}
	}
	return nil, models.Errorf(models.NotFound, "That way to sign in is not offered here.")
}

// BeginSignIn returns the provider's URL to send the browser to.
func (s *Service) BeginSignIn(ctx context.Context, v Visitor, name, next string) (string, error) {
	return s.begin(ctx, v, attempt{Intent: toSignIn, Provider: name, Next: next})
}

// BeginSwitch is like BeginSignIn, but asks the provider to let the person choose an account.
func (s *Service) BeginSwitch(ctx context.Context, v Visitor, name, next string) (string, error) {
	a := attempt{Intent: toSignIn, Provider: name, Next: next}
	a.Choose = true
	return s.begin(ctx, v, a)
}

// BeginReauth is like BeginSignIn, for a signed-in user who needs recent authentication.
func (s *Service) BeginReauth(ctx context.Context, v Visitor, name, next string) (string, error) {
	return s.begin(ctx, v, attempt{Intent: toReauth, Provider: name, Next: next})
}

// BeginConnect is BeginSignIn for adding an identity to the visitor's account, or renewing its tokens.
func (s *Service) BeginConnect(ctx context.Context, v Visitor, name, next string) (string, error) {
	return s.begin(ctx, v, attempt{Intent: toConnect, Provider: name, Next: next})
}

// RequestScopes returns the URL at which the visitor grants more scopes at a provider. One that is not
// connected yet is connected too, which needs recent authentication.
// Redirect there from a POST; the browser comes back to the path next.
// The handler of the page with that form must call allowProviderForms.
func (s *Service) RequestScopes(ctx context.Context, v Visitor, name, next string, scopes ...string) (string, error) {
	return s.begin(ctx, v, attempt{Intent: toGrant, Provider: name, Next: models.LocalPath(next)}, scopes...)
}

// begin stores the attempt for this browser, and returns the provider's URL.
func (s *Service) begin(ctx context.Context, v Visitor, a attempt, scopes ...string) (string, error) {
	p, err := s.provider(a.Provider)
	if err != nil {
		return "", err
	}
	if a.Intent != toSignIn {
		if v.Session == nil {
			return "", models.ErrSignedOut
		}
		a.UserID = v.Session.User.ID
		identity, err := s.identityAt(ctx, a.UserID, p.Name)
		switch {
		case err == nil:
			// The new tokens replace the old, so they must not grant less.
			scopes = slices.Concat(identity.Scopes, scopes)
		case errors.Is(err, ErrNotConnected) && a.Intent != toReauth:
			a.Intent = toConnect
		default:
			return "", err
		}
	}
	if a.Intent == toConnect {
		if err := s.RequireRecent(v.Session); err != nil {
			return "", err
		}
	}
	id := rand.Text()
	request := provider.Request{
		Scopes:  scopes,
		Fresh:   a.Intent == toReauth,
		Consent: a.Intent == toConnect || a.Intent == toGrant,
		Choose:  a.Choose || a.Intent == toConnect,
	}
	target, kept, err := p.Begin(ctx, s.Keys.Sign("state", id), request)
	if err != nil {
		return "", explain(p, err)
	}
	a.Attempt = kept
	// After a power cut, the person only has to start again.
	return target, s.changeWithoutFlush(ctx, v, func(t *txn) error {
		if err := t.limit(ctx, startsBy(v)); err != nil {
			return err
		}
		return attemptOf(v, id).save(ctx, t, a.UserID, attemptKeptFor, a)
	})
}

// Relay reads a callback that came by POST, and returns the query of a GET to redirect to.
// Browsers leave SameSite=Lax cookies out of a cross-site POST, but send them with that GET.
// Only the browser that posted learns the query, and it must still present the cookie of the attempt.
func (s *Service) Relay(ctx context.Context, name string, query, body url.Values) (url.Values, error) {
	p, err := s.provider(name)
	if err != nil {
		return nil, err
	}
	response, err := p.ReadResponse(ctx, query, body)
	if err != nil {
		return nil, explain(p, err)
	}
	plain, err := json.Marshal(response)
	sealed := s.Keys.Seal("relay", name, plain)
	return url.Values{"posted": {base64.RawURLEncoding.EncodeToString(sealed)}}, err
}

// readResponse reads the provider's response from a callback's query, or from the encrypted copy that Relay put there.
func (s *Service) readResponse(ctx context.Context, p *provider.Provider, query url.Values) (provider.Response, error) {
	var r provider.Response
	if len(query) != 1 || len(query["posted"]) != 1 {
		return p.ReadResponse(ctx, query, nil)
	}
	sealed, err := base64.RawURLEncoding.DecodeString(query.Get("posted"))
	if err != nil {
		return r, err
	}
	plain, err := s.Keys.Open("relay", p.Name, sealed)
	if err != nil {
		return r, err
	}
	err = json.Unmarshal(plain, &r)
	return r, err
}

// Callback handles the return from a provider. After an error, the outcome's Next, if set, is where to try again.
func (s *Service) Callback(ctx context.Context, v Visitor, name string, query url.Values) (Outcome, error) {
	// Each step has a time limit of its own, and to watch for a cancellation would cost SQLite a goroutine a statement.
	ctx = context.WithoutCancel(ctx)
	p, err := s.provider(name)
	if err != nil {
		return Outcome{}, err
	}
	response, err := s.readResponse(ctx, p, query)
	if err != nil {
		return Outcome{}, explain(p, err)
	}
	a, err := s.takeAttempt(ctx, v, p, response.State)
	if err != nil {
		return Outcome{}, err
	}
	if s.Now().Sub(a.StartedAt) > flowLifetime {
		return Outcome{Next: a.origin()}, ErrExpired
	}
	out, err := s.finish(ctx, v, p, a, response)
	if err != nil {
		return Outcome{Next: a.origin()}, err
	}
	return out, nil
}

// takeAttempt checks the state, the browser and the provider, and deletes the attempt so that it works once.
// It runs before the authorization code is exchanged or the provider's error is shown.
func (s *Service) takeAttempt(ctx context.Context, v Visitor, p *provider.Provider, state string) (attempt, error) {
	var a attempt
	id, ok := s.Keys.Verify("state", state)
	if !ok {
		return a, ErrExpired.Because(errors.New("the state is missing or is not ours"))
	}
	// The commit that signs someone in flushes this one too.
	err := s.changeWithoutFlush(ctx, v, func(t *txn) (err error) {
		a, err = attemptOf(v, id).take(ctx, t)
		if err == nil && a.Provider != p.Name {
			return ErrExpired.Because(errors.New("the attempt was for " + a.Provider))
		}
		return err
	})
	return a, err
}

// finish exchanges the authorization code, and then carries out the attempt's intent.
func (s *Service) finish(
	ctx context.Context, v Visitor, p *provider.Provider, a attempt, r provider.Response,
) (Outcome, error) {
	// Otherwise the identity would go to whoever has signed in at this browser meanwhile.
	if a.Intent != toSignIn && (v.Session == nil || v.Session.User.ID != a.UserID) {
		return Outcome{}, models.Errorf(models.Forbidden,
			"This browser is no longer signed in to the account that began this. Please start again.")
	}
	result, err := p.Finish(ctx, a.Attempt, r)
	if err != nil {
		return Outcome{}, s.refused(ctx, v, p.Name, refusalOf(a.UserID, explain(p, err)))
	}
	came := arrival{
		Provider:     p.Provider,
		Profile:      result.Profile,
		Tokens:       result.Tokens,
		Asked:        a.Scopes,
		AuthTime:     result.AuthTime,
		Incomplete:   result.Incomplete != nil,
		Email:        result.Profile.Email,
		EmailUnknown: result.EmailUnknown,
		Next:         a.Next,
	}
	if came.Incomplete {
		s.Log.WarnContext(ctx, "a part of the profile could not be read",
			"provider", p.Name, "error", result.Incomplete)
	}
	came.Fields, came.FieldsFailed = s.fetchFields(ctx, p, result)
	return s.enter(ctx, v, p.Name, func(t *txn) (Outcome, error) {
		if a.Intent == toSignIn {
			return t.route(ctx, came)
		}
		return t.returnFrom(ctx, a.Intent, came)
	})
}

// origin returns the page on which a failed attempt can be tried again.
func (a attempt) origin() string {
	if a.Intent == toConnect || a.Intent == toGrant {
		return cmp.Or(a.Next, pathHome)
	}
	path, query := "/login", url.Values{}
	if a.Intent == toReauth {
		path = "/reauth"
	}
	if a.Next != "" {
		query.Set("next", a.Next)
	}
	if a.Choose {
		query.Set("switch", "1")
	}
	page := url.URL{Path: path, RawQuery: query.Encode()}
	return page.String()
}

// explain turns a provider's failure into a message of ours.
// The provider's own text goes only to the log, since anyone can forge it in a callback URL.
func explain(p *provider.Provider, err error) error {
	if refusal, ok := errors.AsType[*models.Error](err); ok {
		return refusal
	}
	switch {
	case errors.Is(err, provider.ErrCancelled):
		return models.Errorf(models.Invalid, "You cancelled at %s, so nothing has changed.", p.Label).Because(err)
	case errors.Is(err, provider.ErrUnavailable):
		return errProviderDown(p.Provider).Because(err)
	}
	return models.Errorf(models.Invalid, "Signing in with %s did not work. Please try again.", p.Label).Because(err)
}

func errProviderDown(p models.Provider) *models.Error {
	return models.Errorf(models.Unavailable, "%s is not answering right now. Try again in a moment.", p.Label)
}
