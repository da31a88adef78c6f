package provider

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"

	"example.com/foyer/internal/config"
	"example.com/foyer/models"
)

const facebookGraph = "https://graph.facebook.com"

// facebook uses URLs without an API version, for which Facebook picks the oldest version that the app may call.
func facebook(cfg config.Provider) kind {
	k := kind{
		label: "Facebook",
		endpoints: endpoints{
			Issuer: "https://www.facebook.com", AuthURL: "https://www.facebook.com/dialog/oauth",
			TokenURL: facebookGraph + "/oauth/access_token", UserURL: facebookGraph + "/me",
			RevokeURL: facebookGraph + "/me/permissions",
		},
		postsSecret:   true,
		scopes:        []string{"public_profile", "email"},
		reauthParams:  map[string]string{"auth_type": "reauthenticate"},
		person:        facebookPerson,
		revoke:        facebookRevoke,
		consentParams: map[string]string{"auth_type": "rerequest"},
	}
	// The fields get a call of their own, since one unknown field fails the whole call.
	userURL := cmp.Or(cfg.UserinfoURL, k.UserURL)
	fields := url.QueryEscape(strings.Join(cfg.Fields, ","))
	k.fieldsURL = cmp.Or(cfg.FieldsEndpoint, userURL+"?fields="+fields)
	return k
}

// facebookPerson vouches for no email, because Facebook does not say whether one is verified.
func facebookPerson(x *exchange) (p models.Profile, err error) {
	proof := facebookProof(x, x.granted.text("access_token"))
	x.user, err = x.get(x.at.UserURL + proof + "&fields=id,name,email,picture,permissions")
	// Its token reply does not say which scopes the person declined.
	var permissions []Claims
	if json.Unmarshal(x.user.find("permissions.data"), &permissions) == nil {
		var granted []string
		for _, permission := range permissions {
			if permission.text("status") == "granted" {
				granted = append(granted, permission.text("permission"))
			}
		}
		x.granted.set("scope", strings.Join(granted, " "))
	}
	p = models.Profile{Subject: x.user.text("id"), Email: x.user.text("email"), Name: x.user.text("name")}
	// The picture's URL in the reply expires. This one redirects to the current picture each time.
	if x.user.text("picture.data.url") != "" && !x.user.yes("picture.data.is_silhouette") {
		p.AvatarURL = facebookGraph + "/" + url.PathEscape(p.Subject) + "/picture?type=large"
	}
	return p, err
}

func facebookRevoke(x *exchange, tokens Tokens) error {
	r, err := http.NewRequestWithContext(x.ctx, http.MethodDelete, x.at.RevokeURL+facebookProof(x, tokens.Access), nil)
	if err != nil {
		return err
	}
	r.Header.Set("Authorization", "Bearer "+tokens.Access)
	_, err = send(newClient(x.limited), r)
	return err
}

// facebookProof returns the appsecret_proof query, which proves that a call comes from this app.
func facebookProof(x *exchange, accessToken string) string {
	mac := hmac.New(sha256.New, []byte(x.Config.ClientSecret))
	mac.Write([]byte(accessToken))
	proof := hex.EncodeToString(mac.Sum(nil))
	x.secrets = append(x.secrets, proof)
	return "?appsecret_proof=" + proof
}
