package auth

import (
	"cmp"
	"context"
	"encoding/json"
	"net"
	"net/url"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"example.com/foyer/db"
	"example.com/foyer/internal/config"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

var errBadPasskey = models.Errorf(models.Invalid, "That passkey did not work. Try again, or use another way.")

func (s *Service) addPasskeys() (err error) {
	if s.webAuthn, err = newWebAuthn(s.Config); err != nil {
		return err
	}
	s.Methods.Passkey = s.webAuthn != nil
	s.ways = append(s.ways, wayIn{
		method: models.MethodPasskey, offered: s.Methods.Passkey, isTwoFactors: true, describe: (*txn).describePasskeys,
	})
	return nil
}

func (t *txn) describePasskeys(ctx context.Context, user *models.User, _ *models.Credentials, a *models.Access) error {
	passkeys, err := t.Passkeys(ctx, user.ID)
	a.Passkeys = passkeys
	if t.s.Methods.Passkey {
		a.WaysIn += len(passkeys)
	}
	return err
}

// newWebAuthn returns nil where passkeys are off, or cannot work: browsers tie them to a domain name.
func newWebAuthn(cfg *config.Config) (*webauthn.WebAuthn, error) {
	base, err := url.Parse(cfg.BaseURL)
	if err != nil {
		return nil, err
	}
	isDomain := net.ParseIP(base.Hostname()) == nil && protocol.ValidateRPID(base.Hostname()) == nil
	if !isDomain || !cfg.Methods.Passkey {
		return nil, nil
	}
	return webauthn.New(&webauthn.Config{
		RPID: base.Hostname(), RPDisplayName: cfg.Name, RPOrigins: []string{cfg.BaseURL},
		AuthenticatorSelection: protocol.AuthenticatorSelection{
			ResidentKey: protocol.ResidentKeyRequirementRequired, RequireResidentKey: new(true),
			// A passkey skips the second factor, so it must be unlocked by a PIN, a face or a finger.
			UserVerification: protocol.VerificationRequired,
		},
	})
}

// keyHolder adapts a user to the webauthn.User interface.
type keyHolder struct {
	*models.User
	credentials webauthn.Credentials
}

func (h keyHolder) WebAuthnID() []byte                         { return []byte(h.ID) }
func (h keyHolder) WebAuthnName() string                       { return h.Email }
func (h keyHolder) WebAuthnDisplayName() string                { return h.DisplayName() }
func (h keyHolder) WebAuthnCredentials() []webauthn.Credential { return h.credentials }

func newKeyHolder(user *models.User, passkeys ...models.Passkey) (keyHolder, error) {
	h := keyHolder{user, make(webauthn.Credentials, len(passkeys))}
	for i, passkey := range passkeys {
		if err := json.Unmarshal(passkey.Record, &h.credentials[i]); err != nil {
			return h, err
		}
	}
	return h, nil
}

// ceremony returns the ticket of a WebAuthn challenge, which one browser may answer once.
func ceremony(v Visitor, purpose, challenge string) ticket[*webauthn.SessionData] {
	return ticket[*webauthn.SessionData]{"passkey " + purpose, v.Browser + " " + challenge}
}

// BeginAddPasskey returns the options for navigator.credentials.create.
func (s *Service) BeginAddPasskey(ctx context.Context, v Visitor) (options *protocol.CredentialCreation, err error) {
	if !s.Methods.Passkey {
		return nil, errNotOffered
	}
	err = s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		if err := t.limit(ctx, actionsOf(v.Session.ID, "passkey")); err != nil {
			return err
		}
		passkeys, err := t.Passkeys(ctx, user.ID)
		if err != nil {
			return err
		}
		holder, err := newKeyHolder(user, passkeys...)
		if err != nil {
			return err
		}
		excludeOwn := webauthn.WithExclusions(holder.credentials.CredentialDescriptors())
		var session *webauthn.SessionData
		options, session, err = s.webAuthn.BeginRegistration(holder, excludeOwn)
		if err != nil {
			return err
		}
		return ceremony(v, "add", session.Challenge).save(ctx, t, user.ID, flowLifetime, session)
	})
	return options, err
}

// AddPasskey stores the browser's answer to BeginAddPasskey, which asked for recent authentication.
func (s *Service) AddPasskey(ctx context.Context, v Visitor, name, answer string) error {
	if !s.Methods.Passkey {
		return errNotOffered
	}
	parsed, err := parseNewPasskey(answer)
	if err != nil {
		return errBadPasskey.Because(err)
	}
	return s.changeAccount(ctx, v, func(t *txn, user *models.User) error {
		session, err := ceremony(v, "add", parsed.Response.CollectedClientData.Challenge).take(ctx, t)
		if err != nil {
			return err
		}
		credential, err := s.webAuthn.CreateCredential(keyHolder{User: user}, *session, parsed)
		if err != nil {
			return errBadPasskey.Because(err)
		}
		taken, err := t.FindPasskey(ctx, credential.ID)
		if err != nil {
			return err
		}
		if taken != nil {
			return models.Errorf(models.Conflict, "That passkey has been added already.")
		}
		passkey := &models.Passkey{
			ID: db.NewID(), UserID: user.ID, CredentialID: credential.ID, CreatedAt: t.now,
			Name: cmp.Or(models.CleanLine(name, models.MaxNameLength), locales.Of(ctx).T("Passkey")),
		}
		if err := t.savePasskey(ctx, passkey, credential); err != nil {
			return err
		}
		return t.announce(ctx, user, securityNotice{
			kind:    models.EventPasskeyAdded,
			detail:  models.Verbatim(passkey.Name),
			subject: models.Say("A passkey was added"),
			text:    models.Say("A passkey was added on your %s account: %s.", s.Config.Name, passkey.Name),
		})
	})
}

func (t *txn) savePasskey(ctx context.Context, passkey *models.Passkey, credential *webauthn.Credential) (err error) {
	if passkey.Record, err = json.Marshal(credential); err != nil {
		return err
	}
	return t.SavePasskey(ctx, passkey)
}

// RenamePasskey changes the name of one of the visitor's passkeys.
func (s *Service) RenamePasskey(ctx context.Context, v Visitor, id, name string) error {
	return s.changeAccount(ctx, v, func(t *txn, user *models.User) error {
		passkey, err := t.Passkey(ctx, user.ID, id)
		if err != nil {
			return err
		}
		if passkey.Name, err = models.ParseName(name); err != nil {
			return err
		}
		return t.SavePasskey(ctx, passkey)
	})
}

// RemovePasskey removes one of the visitor's passkeys.
func (s *Service) RemovePasskey(ctx context.Context, v Visitor, id string) error {
	return s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		passkey, err := t.Passkey(ctx, user.ID, id)
		if err != nil {
			return err
		}
		if err := t.DeletePasskey(ctx, id); err != nil {
			return err
		}
		if err := t.afterRemoving(ctx, user, id, s.Methods.Passkey); err != nil {
			return err
		}
		return t.announce(ctx, user, securityNotice{
			kind:    models.EventPasskeyRemoved,
			detail:  models.Verbatim(passkey.Name),
			subject: models.Say("A passkey was removed"),
			text:    models.Say("A passkey was removed on your %s account: %s.", s.Config.Name, passkey.Name),
		})
	})
}

// The app asks for no WebAuthn extension, yet browsers and password managers send extension results in many shapes,
// which go-webauthn refuses. They are unsigned and unused here, so each parser below discards them with a field that
// shadows the one in the embedded response.

func parseNewPasskey(answer string) (*protocol.ParsedCredentialCreationData, error) {
	var response struct {
		protocol.CredentialCreationResponse
		Ignored json.RawMessage `json:"clientExtensionResults"`
	}
	if err := json.Unmarshal([]byte(answer), &response); err != nil {
		return nil, err
	}
	return response.Parse()
}

func parsePasskeyUse(answer string) (*protocol.ParsedCredentialAssertionData, error) {
	var response struct {
		protocol.CredentialAssertionResponse
		Ignored json.RawMessage `json:"clientExtensionResults"`
	}
	if err := json.Unmarshal([]byte(answer), &response); err != nil {
		return nil, err
	}
	return response.Parse()
}
