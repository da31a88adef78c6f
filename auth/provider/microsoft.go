package provider

import (
	"cmp"
	"errors"
	"net/url"
	"regexp"
	"strings"

	"github.com/google/uuid"

	"example.com/foyer/internal/config"
	"example.com/foyer/models"
)

const (
	tenantPlaceholder = "{tenantid}"
	personalTenant    = "9188040d-6c67-4c5b-b112-36a304b66dad" // holds every personal Microsoft account
)

var tenantSuffix = regexp.MustCompile(`/[^/]+/v2\.0/?$`)

func microsoft(cfg config.Provider) kind {
	tenant := url.PathEscape(cmp.Or(cfg.Tenant, "common"))
	authority := cmp.Or(cfg.Issuer, "https://login.microsoftonline.com/"+tenant+"/v2.0")
	k := kind{
		label:          "Microsoft",
		discovery:      discoveryURL(authority),
		realm:          tenantSuffix.ReplaceAllString(authority, ""), // the tenant is part of the subject
		openID:         true,
		postsSecret:    true,
		scopes:         []string{"email", "profile", "offline_access"},
		needs:          []string{"profile"},
		reauthParams:   map[string]string{"prompt": "login", "max_age": "0"},
		chooser:        "select_account",
		takesOnePrompt: true,
		person:         microsoftPerson,
		// A token's issuer must match its own tenant. microsoftPerson decides which tenants are allowed.
		issuerOf: func(issuer string, c Claims) string {
			return tenantSuffix.ReplaceAllLiteralString(issuer, "/"+c.text("tid")+"/v2.0")
		},
	}
	if len(cfg.Fields) > 0 {
		k.needs = append(k.needs, "User.Read")
		fields := url.QueryEscape(strings.Join(cfg.Fields, ","))
		// A national cloud has Graph at another address, which fields_endpoint gives.
		k.fieldsURL = cmp.Or(cfg.FieldsEndpoint, "https://graph.microsoft.com/v1.0/me?$select="+fields)
	}
	return k
}

// microsoftPerson reads only the ID token.
// The "mail" field in Graph is not trusted, since any tenant's admin can set it to any address.
func microsoftPerson(x *exchange) (models.Profile, error) {
	tenant, object := x.user.text("tid"), x.user.text("oid")
	if tenant == "" || object == "" {
		return models.Profile{}, errors.New("the ID token lacks tid or oid: ask for the profile scope")
	}
	if !admitsTenant(strings.ToLower(x.Config.Tenant), tenant, x.at.Issuer) {
		return models.Profile{}, models.Errorf(models.Forbidden,
			"This kind of %s account cannot sign in here. Choose another.", x.Label)
	}
	return models.Profile{
		Subject: tenant + ":" + object,
		Email:   x.user.single("email"), Vouched: x.user.yes("xms_edov") || x.user.yes("email_verified"),
		Name: x.user.text("name"), Username: x.user.text("preferred_username"),
	}, nil
}

func admitsTenant(configured, tenant, issuer string) bool {
	switch {
	case configured == "" || configured == "common":
		// A configured issuer may still name one tenant.
		return strings.Contains(issuer, tenantPlaceholder) || strings.Contains(issuer, "/"+tenant+"/")
	case configured == "organizations":
		return tenant != personalTenant
	case configured == "consumers":
		return tenant == personalTenant
	case uuid.Validate(configured) == nil:
		return tenant == configured
	}
	// What is left is a domain name, which discovery has turned into an issuer with the tenant's id.
	return strings.Contains(issuer, "/"+tenant+"/")
}
