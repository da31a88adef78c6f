package standin

import (
	"cmp"
	"encoding/json"
	"strings"

	"example.com/foyer/internal/config"
)

// site is where a provider's documentation puts its endpoints, and how they behave.
// It shares no code with auth/provider, so that tests catch a wrong URL there.
type site struct {
	label, issuer                                                                string
	discoveryURL, keysURL, authorizeURL, tokenURL, userURL, emailsURL, revokeURL string

	sendsIss     bool
	lifetime     int    // of an access token, in seconds; 0 for no end
	refreshNeeds string // a scope or parameter without which there is no refresh token
	refreshes    bool
	rotates      bool
	revokesAll   bool // revoking one token ends all that the person has granted to the client
	strictPrompt bool // it refuses prompt=select_account, and ignores offline_access without prompt=consent

	userReply    func(Person) json.RawMessage // if nil, the user endpoint answers with the usual claims
	shapeIDToken func(*openIDClaims, Person)  // if nil, an ID token has the usual claims
}

// siteOf returns the documented site of a provider, with whatever its config overrides.
func siteOf(cfg *config.Provider) (site, bool) {
	s, ok := documentedSite(cfg)
	s.label = cmp.Or(cfg.Label, s.label, cfg.Name)
	s.issuer = cmp.Or(s.issuer, cfg.Issuer)
	s.authorizeURL = cmp.Or(cfg.AuthURL, s.authorizeURL)
	s.tokenURL = cmp.Or(cfg.TokenURL, s.tokenURL)
	s.userURL = cmp.Or(cfg.UserinfoURL, s.userURL)
	s.keysURL = cmp.Or(cfg.JWKSURL, s.keysURL)
	s.revokeURL = cmp.Or(cfg.RevokeURL, s.revokeURL)
	return s, ok
}

func documentedSite(cfg *config.Provider) (site, bool) {
	madeUp := "https://" + cfg.Name + ".stand-in.example"
	switch cfg.Type {
	case "google":
		issuer := cmp.Or(cfg.Issuer, "https://accounts.google.com")
		return site{
			label: "Google", issuer: issuer, sendsIss: true, revokesAll: true,
			discoveryURL: issuer + "/.well-known/openid-configuration",
			authorizeURL: "https://accounts.google.com/o/oauth2/v2/auth",
			tokenURL:     "https://oauth2.googleapis.com/token",
			keysURL:      "https://www.googleapis.com/oauth2/v3/certs",
			userURL:      "https://openidconnect.googleapis.com/v1/userinfo",
			revokeURL:    "https://oauth2.googleapis.com/revoke",
			lifetime:     3599, refreshes: true, refreshNeeds: "access_type=offline",
			shapeIDToken: func(t *openIDClaims, p Person) { t.HostedDomain, t.AuthTime = p.Tenant, 0 },
		}, true
	case "github":
		web, api := cfg.URL, cfg.URL+"/api/v3"
		if web == "" {
			web, api = "https://github.com", "https://api.github.com"
		} else if strings.HasSuffix(web, ".ghe.com") {
			api = strings.Replace(web, "://", "://api.", 1)
		}
		return site{
			label: "GitHub", issuer: web + "/login/oauth", sendsIss: true, revokesAll: true,
			authorizeURL: web + "/login/oauth/authorize", tokenURL: web + "/login/oauth/access_token",
			userURL: api + "/user", emailsURL: api + "/user/emails",
			revokeURL: api + "/applications/" + cfg.ClientID + "/grant",
			userReply: gitHubUser,
		}, true
	case "microsoft": // feature:microsoft
		return microsoftSite(cmp.Or(cfg.Tenant, "common")), true
	case "apple": // feature:apple
		return appleSite(cfg), true
	case "facebook": // feature:facebook
		return facebookSite(), true
	case "gitlab": // feature:gitlab
		return gitLabSite(cmp.Or(cfg.URL, "https://gitlab.com")), true
	case "discord": // feature:discord
		return discordSite(), true
	case "spotify":
		const web = "https://accounts.spotify.com"
		return site{
			label: "Spotify", authorizeURL: web + "/authorize", tokenURL: web + "/api/token",
			userURL: "https://api.spotify.com/v1/me", userReply: spotifyUser, lifetime: 3600, refreshes: true,
		}, true
	case "oidc":
		cfg.Issuer = cmp.Or(cfg.Issuer, madeUp)
		web := strings.TrimSuffix(cfg.Issuer, "/")
		return site{
			sendsIss: true, discoveryURL: web + "/.well-known/openid-configuration", keysURL: web + "/keys",
			authorizeURL: web + "/authorize", tokenURL: web + "/token",
			userURL: web + "/userinfo", revokeURL: web + "/revoke",
			lifetime: 3600, refreshes: true, rotates: true, refreshNeeds: "offline_access", strictPrompt: true,
		}, true
	case "oauth2":
		cfg.AuthURL, cfg.TokenURL = cmp.Or(cfg.AuthURL, madeUp+"/authorize"), cmp.Or(cfg.TokenURL, madeUp+"/token")
		cfg.UserinfoURL = cmp.Or(cfg.UserinfoURL, madeUp+"/user")
		return site{lifetime: 3600, refreshes: true}, true
	}
	return site{}, false
}
