package provider

import (
	"cmp"
	"context"
	"crypto"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"

	"example.com/foyer/internal/config"
)

// jarm holds the settings to verify and decrypt an authorization response that comes as a JWT, which OAuth calls JARM.
type jarm struct {
	algorithm jose.SignatureAlgorithm
	key       crypto.PrivateKey // nil unless responses are encrypted
}

func newJARM(cfg config.Provider, mode string) (jarm, error) {
	j := jarm{algorithm: jose.SignatureAlgorithm(cmp.Or(cfg.JARMAlg, "RS256"))}
	var err error
	switch {
	case !strings.HasSuffix(mode, "jwt") && cfg.JARMAlg+cfg.JARMKeyFile != "":
		err = cfg.Problem("response_mode", "must be jwt, query.jwt or form_post.jwt for the jarm_ keys to apply")
	case strings.HasSuffix(mode, "jwt") && cfg.Type != "oidc":
		err = cfg.Problem("response_mode", "the jwt modes need type oidc")
	case !slices.Contains(signatureAlgorithms(), j.algorithm):
		err = cfg.Problem("jarm_alg", "must be a public-key algorithm such as RS256, PS256 or ES256")
	case cfg.JARMKeyFile != "":
		if j.key, err = parsePrivateKey(cfg.JARMKey); err != nil {
			err = cfg.Problem("jarm_key_file", err.Error())
		}
	}
	return j, err
}

func (p *Provider) openJARM(ctx context.Context, token string) (Claims, error) {
	at, err := p.endpoints(ctx)
	if err != nil {
		return nil, err
	}
	if p.jarm.key != nil {
		keyAlgorithms := []jose.KeyAlgorithm{
			jose.RSA_OAEP, jose.RSA_OAEP_256,
			jose.ECDH_ES, jose.ECDH_ES_A128KW, jose.ECDH_ES_A192KW, jose.ECDH_ES_A256KW,
		}
		ciphers := []jose.ContentEncryption{
			jose.A128CBC_HS256, jose.A192CBC_HS384, jose.A256CBC_HS512,
			jose.A128GCM, jose.A192GCM, jose.A256GCM,
		}
		encrypted, err := jose.ParseEncryptedCompact(token, keyAlgorithms, ciphers)
		if err != nil {
			return nil, err
		}
		signed, err := encrypted.Decrypt(p.jarm.key)
		if err != nil {
			return nil, err
		}
		token = string(signed)
	}
	claims, err := p.verifyJWT(ctx, at, token, p.jarm.algorithm)
	if err == nil && claims.text("state") == "" {
		return nil, errors.New("it lacks a state")
	}
	return claims, err
}

func parsePrivateKey(text string) (crypto.PrivateKey, error) {
	for block, rest := pem.Decode([]byte(text)); block != nil; block, rest = pem.Decode(rest) {
		switch block.Type {
		case "PRIVATE KEY":
			return x509.ParsePKCS8PrivateKey(block.Bytes)
		case "RSA PRIVATE KEY":
			return x509.ParsePKCS1PrivateKey(block.Bytes)
		case "EC PRIVATE KEY":
			return x509.ParseECPrivateKey(block.Bytes)
		}
	}
	return nil, errors.New("holds no unencrypted private key in PEM form")
}
