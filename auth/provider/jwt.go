package provider

import (
	"context"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"
)

// clockSkew is how far a provider's clock may be from ours.
const clockSkew = 2 * time.Minute

// signatureAlgorithms leaves out "none" and the HMACs, which prove nothing about the issuer.
func signatureAlgorithms() []jose.SignatureAlgorithm {
	return []jose.SignatureAlgorithm{
		jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
	}
}

// verifyJWT checks signature, issuer, audience and validity. go-oidc's key set checks the
// signature; its verifier is not used because it refuses a numeric sub and allows no skew.
func (p *Provider) verifyJWT(ctx context.Context, at *endpoints, token string, allowed ...jose.SignatureAlgorithm) (c Claims, algorithm string, err error) {
	if algorithm = headerOf(token).text("alg"); !slices.Contains(allowed, jose.SignatureAlgorithm(algorithm)) {
		return nil, "", fmt.Errorf("unexpected signature algorithm %.20q; expected %q", algorithm, allowed)
	}
	payload, err := at.keys.VerifySignature(ctx, token)
	if err != nil {
		return nil, "", err
	}
	if err := json.Unmarshal(payload, &c); err != nil {
		return nil, "", err
	}
	issuer, now := at.Issuer, p.options.Now()
	if p.kind.issuerOf != nil {
		issuer = p.kind.issuerOf(issuer, c)
	}
	switch {
	case c.text("iss") != issuer || issuer == "":
		err = fmt.Errorf("its issuer is %.200q, not %q", c.text("iss"), issuer)
	case !slices.Contains(c.list("aud"), p.Config.ClientID):
		err = errors.New("its audience is another client")
	case c.time("exp").Before(now.Add(-clockSkew)):
		err = errors.New("it has expired, or has no expiry")
	case c.time("nbf").After(now.Add(clockSkew)) || c.time("iat").After(now.Add(clockSkew)):
		err = errors.New("it is dated in the future: check this server's clock")
	}
	return c, algorithm, err
}

// headerOf spares parsing the whole token twice. The key set refuses a header that repeats a name, so both read it alike.
func headerOf(token string) (header Claims) {
	encoded, _, _ := strings.Cut(token, ".")
	if decoded, err := base64.RawURLEncoding.DecodeString(encoded); err != nil || json.Unmarshal(decoded, &header) != nil {
		return nil
	}
	return header
}

func (x *exchange) verifyIDToken() (Claims, error) {
	token := x.granted.text("id_token")
	if token == "" {
		return nil, errors.New("the provider sent none")
	}
	c, algorithm, err := x.verifyJWT(x.ctx, x.at, token, signatureAlgorithms()...)
	switch {
	case err != nil:
		return nil, err
	case c.text("nonce") != x.attempt.Nonce:
		return nil, errors.New("its nonce belongs to another attempt")
	case c.seconds("iat") == 0:
		return nil, errors.New("it has no time of issue")
	case c.text("azp") != x.Config.ClientID && (c.text("azp") != "" || len(c.list("aud")) > 1):
		return nil, errors.New("its authorized party is another client")
	case c.text("at_hash") != "" && strings.TrimRight(c.text("at_hash"), "=") != tokenHash(algorithm, x.granted.text("access_token")):
		return nil, errors.New("its at_hash belongs to another access token")
	}
	// Only a provider that can be asked for a fresh sign-in can be held to one.
	if x.kind.reauthParams["max_age"] == "" {
		return c, nil
	}
	if c.seconds("auth_time") > 0 {
		x.authTime = c.time("auth_time")
	}
	// Microsoft lists auth_time, but sends it only to an app that has registered it as an optional claim.
	promised := x.at.sendsAuthTime && x.Type != "microsoft"
	if x.attempt.Fresh && (promised || !x.authTime.IsZero()) && x.authTime.Before(x.attempt.StartedAt.Add(-clockSkew)) {
		return nil, errors.New("its auth_time shows no fresh sign-in")
	}
	return c, nil
}

// tokenHash is OpenID Connect's at_hash: the left half of the algorithm's own hash.
func tokenHash(algorithm, token string) string {
	hash := sha512.New()
	if strings.HasSuffix(algorithm, "256") {
		hash = sha256.New()
	} else if strings.HasSuffix(algorithm, "384") {
		hash = sha512.New384()
	}
	hash.Write([]byte(token))
	return base64.RawURLEncoding.EncodeToString(hash.Sum(nil)[:hash.Size()/2])
}
