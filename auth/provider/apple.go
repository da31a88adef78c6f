package provider

import (
	"crypto/ecdsa"
	"encoding/json"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"example.com/foyer/internal/config"
	"example.com/foyer/models"
)

func apple(cfg config.Provider) (kind, error) {
	const site = "https://appleid.apple.com"
	k := kind{
		label: "Apple",
		endpoints: endpoints{
			Issuer: site, AuthURL: site + "/auth/authorize", TokenURL: site + "/auth/token",
			JWKSURL: site + "/auth/keys", RevokeURL: site + "/auth/revoke",
		},
		openID:       true,
		postsSecret:  true,
		responseMode: "form_post",
		scopes:       []string{"name", "email"},
		person:       applePerson,
	}
	if cfg.TeamID == "" || cfg.KeyID == "" || cfg.Key == "" {
		return k, cfg.Problem("type", "apple needs team_id, key_id and key_file")
	}
	parsed, err := parsePrivateKey(cfg.Key)
	key, ok := parsed.(*ecdsa.PrivateKey)
	if err != nil || !ok {
		return k, cfg.Problem("key_file", "must be the .p8 file that Apple gave you")
	}
	signingKey := jose.SigningKey{Algorithm: jose.ES256, Key: jose.JSONWebKey{Key: key, KeyID: cfg.KeyID}}
	signer, err := jose.NewSigner(signingKey, nil)
	// The secret is a JWT that expires. Each request gets a new one.
	k.clientSecret = func(now time.Time) (string, error) {
		return jwt.Signed(signer).Claims(jwt.Claims{
			Issuer: cfg.TeamID, Subject: cfg.ClientID, Audience: jwt.Audience{site},
			IssuedAt: jwt.NewNumericDate(now.Add(-clockSkew)), Expiry: jwt.NewNumericDate(now.Add(10 * time.Minute)),
		}).Serialize()
	}
	return k, err
}

func applePerson(x *exchange) (models.Profile, error) {
	p := models.Profile{Subject: x.user.text("sub"), Email: x.user.text("email"), Vouched: x.user.yes("email_verified")}
	// Apple sends the name only once, in an unsigned form field. Nothing else in that field is trusted.
	var user Claims
	if json.Unmarshal([]byte(x.response.User), &user) == nil {
		p.Name = user.text("name.firstName") + " " + user.text("name.lastName")
	}
	return p, nil
}
