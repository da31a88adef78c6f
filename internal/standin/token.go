package standin

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/oauth2"
)

type tokenReply struct {
	AccessToken  string `json:"access_token,omitempty"`
	TokenType    string `json:"token_type,omitempty"`
	ExpiresIn    int    `json:"expires_in,omitempty"`
	RefreshToken string `json:"refresh_token,omitempty"`
	Scope        string `json:"scope,omitempty"`
	IDToken      string `json:"id_token,omitempty"`
	Error        string `json:"error,omitempty"`
}

func (c *client) token(w http.ResponseWriter, r *http.Request) {
	c.mu.Lock()
	g, refusal := c.redeem(r)
	answer := tokenReply{Error: refusal}
	if refusal == "" {
		answer = c.issue(g, r.PostFormValue("refresh_token"))
	}
	c.mu.Unlock()
	switch {
	case refusal != "" && c.cfg.Type == "github":
		// GitHub has its own names for errors, and sends them with status 200.
		answer.Error = "bad_verification_code"
		if refusal == "invalid_client" {
			answer.Error = "incorrect_client_credentials"
		}
		reply(w, http.StatusOK, answer)
	case refusal != "":
		reply(w, http.StatusBadRequest, answer)
	default:
		if c.keysURL != "" && g.has("openid") {
			answer.IDToken = Sign(encode(c.idToken(g, answer.AccessToken)))
		}
		reply(w, http.StatusOK, answer)
	}
}

func (c *client) redeem(r *http.Request) (g *grant, refusal string) {
	if !c.authenticates(r) {
		return nil, "invalid_client"
	}
	if r.PostFormValue("grant_type") == "refresh_token" {
		g = c.grants["refresh "+r.PostFormValue("refresh_token")]
	} else if code := "code " + r.PostFormValue("code"); c.grants[code] != nil {
		g = c.grants[code]
		delete(c.grants, code)
		challenge := oauth2.S256ChallengeFromVerifier(r.PostFormValue("code_verifier"))
		passesPKCE := c.cfg.SkipPKCE || challenge == g.request.Get("code_challenge")
		sameRedirect := r.PostFormValue("redirect_uri") == c.redirectURI
		if r.PostFormValue("grant_type") != "authorization_code" || !sameRedirect || !passesPKCE {
			g = nil
		}
	}
	if !c.holds(g) {
		return nil, "invalid_grant"
	}
	return g, ""
}

// holds reports whether g belongs to this client and has not been revoked.
func (c *client) holds(g *grant) bool {
	return g != nil && !g.revoked && g.client.cfg.Name == c.cfg.Name
}

func (c *client) authenticates(r *http.Request) bool {
	id, secret, inHeader := r.BasicAuth()
	if inHeader {
		id, _ = url.QueryUnescape(id) // a failure leaves it empty, and wrong
		secret, _ = url.QueryUnescape(secret)
	} else {
		id, secret = r.PostFormValue("client_id"), r.PostFormValue("client_secret")
	}
	if c.cfg.Type == "apple" { // feature:apple
		return !inHeader && id == c.cfg.ClientID && c.isAppleSecret(secret)
	}
	return id == c.cfg.ClientID && secret == c.cfg.ClientSecret && (!inHeader || r.PostFormValue("client_secret") == "")
}

func (c *client) issue(g *grant, usedRefresh string) tokenReply {
	answer := tokenReply{AccessToken: rand.Text(), TokenType: "Bearer", ExpiresIn: c.lifetime, Scope: c.grantedScope(g)}
	c.grants["access "+answer.AccessToken] = g
	g.expires[answer.AccessToken] = c.now().Add(time.Duration(cmp.Or(c.lifetime, 1<<30)) * time.Second)
	// Google hands out a refresh token only at consent.
	withheld := c.cfg.Type == "google" && g.again
	askedFor := strings.Contains(g.request.Encode(), c.refreshNeeds)
	if c.refreshes && askedFor && !withheld && (usedRefresh == "" || c.rotates) {
		answer.RefreshToken = rand.Text()
		c.grants["refresh "+answer.RefreshToken] = g
		delete(c.grants, "refresh "+usedRefresh)
	}
	return answer
}

func (c *client) grantedScope(g *grant) string {
	switch c.cfg.Type {
	case "github":
		return strings.ReplaceAll(g.request.Get("scope"), " ", ",")
	case "apple": // feature:apple
		return ""
	case "facebook": // feature:facebook
		return ""
	default:
		return g.request.Get("scope")
	}
}

// bearer returns the grant of a request's access token, or answers 401 and returns nil.
func (c *client) bearer(w http.ResponseWriter, r *http.Request) *grant {
	token, _ := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	c.mu.Lock()
	defer c.mu.Unlock()
	g := c.grants["access "+token]
	isValid := c.holds(g) && !c.now().After(g.expires[token])
	if c.cfg.Type == "facebook" { // feature:facebook
		isValid = isValid && c.hasFacebookProof(r, token)
	}
	if !isValid {
		reply(w, http.StatusUnauthorized, tokenReply{Error: "invalid_token"})
		return nil
	}
	return g
}

func (c *client) revoke(w http.ResponseWriter, r *http.Request) {
	var token string
	var allowed bool
	switch c.cfg.Type {
	case "github":
		var body tokenReply
		allowed = r.Method == http.MethodDelete && c.authenticates(r) && json.NewDecoder(r.Body).Decode(&body) == nil
		token = body.AccessToken
	case "facebook": // feature:facebook
		token, _ = strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
		allowed = r.Method == http.MethodDelete && c.hasFacebookProof(r, token)
	default:
		token, allowed = r.PostFormValue("token"), c.authenticates(r)
	}
	if !allowed {
		reply(w, http.StatusUnauthorized, tokenReply{Error: "invalid_client"})
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	named := cmp.Or(c.grants["access "+token], c.grants["refresh "+token])
	if !c.holds(named) {
		return
	}
	for _, g := range c.grants {
		if g == named || c.revokesAll && c.holds(g) && g.person.Subject == named.person.Subject {
			g.revoked = true
		}
	}
}

// Honours reports whether an access token was issued and has not been revoked.
func (s *Server) Honours(accessToken string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	g := s.grants["access "+accessToken]
	return g != nil && !g.revoked
}

// RevokeAll acts as if everyone had withdrawn their consent at the provider.
func (s *Server) RevokeAll() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, g := range s.grants {
		g.revoked = true
	}
}
