package provider

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/markbates/goth"
	"github.com/markbates/goth/providers/github"

	"example.com/foyer/internal/config"
	"example.com/foyer/models"
)

func gitHub(cfg config.Provider) kind {
	site := cmp.Or(cfg.URL, "https://github.com")
	api := gitHubAPI(site)
	return kind{
		label: "GitHub",
		endpoints: endpoints{
			Issuer:    site + "/login/oauth",
			AuthURL:   site + "/login/oauth/authorize",
			TokenURL:  site + "/login/oauth/access_token",
			UserURL:   api + "/user",
			RevokeURL: api + "/applications/" + url.PathEscape(cfg.ClientID) + "/grant",
		},
		postsSecret:  true,
		scopes:       []string{"read:user"},
		needs:        []string{"user:email"},
		reauthParams: map[string]string{"prompt": "select_account"},
		chooser:      "select_account",
		person:       gitHubPerson,
		revoke:       gitHubRevoke,
		driver: func(x *exchange) goth.Provider {
			// Without scopes, goth does not fetch the list of emails, of which it would read only the first page.
			driver := github.NewCustomisedURL(
				cfg.ClientID, "", x.options.CallbackURL, x.at.AuthURL, x.at.TokenURL, x.at.UserURL, "")
			driver.HTTPClient = x.client()
			return driver
		},
	}
}

// gitHubAPI returns the API's base URL. Sites that GitHub hosts use a subdomain, and Enterprise Server uses a path.
func gitHubAPI(site string) string {
	if parsed, err := url.Parse(strings.ToLower(site)); err == nil {
		if host := parsed.Hostname(); host == "github.com" || strings.HasSuffix(host, ".ghe.com") {
			return "https://api." + parsed.Host
		}
	}
	return site + "/api/v3"
}

func gitHubPerson(x *exchange) (models.Profile, error) {
	if _, err := x.fetchUser(); err != nil {
		return models.Profile{}, err
	}
	p := models.Profile{
		Subject: x.user.text("id"), Email: x.user.text("email"),
		Name: x.user.text("name"), Username: x.user.text("login"), AvatarURL: x.user.text("avatar_url"),
	}
	emails, err := gitHubEmails(x)
	// If the scope for the list was denied, there is only the public address, which counts as unverified.
	if !errors.Is(err, errDenied) {
		x.incomplete, x.emailUnknown = err, err != nil
	}
	// A verified address is preferred, and then the primary one.
	best := 0
	for _, entry := range emails {
		email, rank := entry.text("email"), 1
		if entry.yes("primary") {
			rank++
		}
		if entry.yes("verified") {
			rank += 2
		}
		// GitHub's noreply addresses take no mail.
		if rank > best && email != "" && !strings.Contains(email, "@users.noreply.") {
			best, p.Email, p.Vouched = rank, email, entry.yes("verified")
		}
	}
	return p, nil
}

// gitHubEmails reads the person's addresses, up to ten pages of them.
func gitHubEmails(x *exchange) ([]Claims, error) {
	var all []Claims
	for page, more := 1, true; more && page <= 10; page++ {
		more = false
		client := newClient(func(r *http.Request) (*http.Response, error) {
			reply, err := x.limited(r)
			more = err == nil && strings.Contains(reply.Header.Get("Link"), `rel="next"`)
			return reply, err
		})
		var emails []Claims
		pageURL := fmt.Sprintf("%s/emails?per_page=100&page=%d", x.at.UserURL, page)
		if err := getJSON(x.ctx, client, pageURL, x.granted.text("access_token"), &emails); err != nil {
			return nil, err
		}
		all = append(all, emails...)
	}
	return all, nil
}

// MustRefreshToRevoke reports whether Revoke would first use up the refresh token.
// GitHub can revoke a grant only by a valid access token, and the refresh token outlives that by months.
func (p *Provider) MustRefreshToRevoke(tokens Tokens) bool {
	return p.Type == "github" && tokens.Refresh != "" && tokens.Stale(p.options.Now())
}

func gitHubRevoke(x *exchange, tokens Tokens) (err error) {
	if x.MustRefreshToRevoke(tokens) {
		if tokens, err = x.Refresh(x.ctx, tokens); err != nil {
			return err
		}
	}
	body, err := json.Marshal(map[string]string{"access_token": tokens.Access})
	if err != nil {
		return err
	}
	r, err := http.NewRequestWithContext(x.ctx, http.MethodDelete, x.at.RevokeURL, bytes.NewReader(body))
	if err != nil {
		return err
	}
	r.Header.Set("Content-Type", "application/json")
	r.SetBasicAuth(x.Config.ClientID, x.Config.ClientSecret)
	_, err = send(newClient(x.limited), r)
	return err
}
