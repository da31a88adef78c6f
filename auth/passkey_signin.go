package auth

import (
	"context"
	"errors"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"example.com/foyer/models"
)

// BeginPasskey returns the options for navigator.credentials.get. They name no account.
func (s *Service) BeginPasskey(ctx context.Context, v Visitor) (*protocol.CredentialAssertion, error) {
	if !s.Methods.Passkey {
		return nil, errNotOffered
	}
	options, session, err := s.webAuthn.BeginDiscoverableLogin()
	if err != nil {
		return nil, err
	}
	return options, s.change(ctx, v, func(t *txn) error {
		if err := t.limit(ctx, startsBy(v)); err != nil {
			return err
		}
		return ceremony(v, "use", session.Challenge).save(ctx, t, "", flowLifetime, session)
	})
}

// SignInWithPasskey takes the browser's answer to BeginPasskey.
func (s *Service) SignInWithPasskey(ctx context.Context, v Visitor, answer, next string) (Outcome, error) {
	return s.withPasskey(ctx, v, answer, func(t *txn, passkey *models.Passkey) (Outcome, error) {
		return t.signIn(ctx, entry{
			UserID: passkey.UserID, Method: models.MethodPasskey, OpenedBy: passkey.ID, Remember: true, Next: next,
			// Unlocking the passkey took a PIN, a face or a finger.
			SecondFactor: true,
		})
	})
}

// ReauthWithPasskey is recent authentication by one of the visitor's own passkeys.
func (s *Service) ReauthWithPasskey(ctx context.Context, v Visitor, answer, next string) (Outcome, error) {
	return s.withPasskey(ctx, v, answer, func(t *txn, passkey *models.Passkey) (Outcome, error) {
		user, err := t.user(ctx)
		if err != nil {
			return Outcome{}, err
		}
		if passkey.UserID != user.ID {
			reason := models.Errorf(models.Forbidden, "That passkey belongs to another account.")
			return Outcome{}, refusalOf(user.ID, reason)
		}
		return t.reauthenticate(ctx, models.MethodPasskey, next)
	})
}

// withPasskey calls then with the passkey that signed the browser's answer.
func (s *Service) withPasskey(
	ctx context.Context, v Visitor, answer string, then func(*txn, *models.Passkey) (Outcome, error),
) (Outcome, error) {
	if !s.Methods.Passkey {
		return Outcome{}, errNotOffered
	}
	parsed, err := parsePasskeyUse(answer)
	if err != nil {
		return Outcome{}, errBadPasskey.Because(err)
	}
	// The challenge is deleted in a transaction of its own, so that it works once even if the answer is refused.
	var session *webauthn.SessionData
	err = s.change(ctx, v, func(t *txn) (err error) {
		session, err = ceremony(v, "use", parsed.Response.CollectedClientData.Challenge).take(ctx, t)
		return err
	})
	if err != nil {
		return Outcome{}, err
	}
	return s.enter(ctx, v, models.MethodPasskey, func(t *txn) (Outcome, error) {
		passkey, err := t.FindPasskey(ctx, parsed.RawID)
		if err != nil {
			return Outcome{}, err
		}
		if passkey == nil {
			return Outcome{}, models.Errorf(models.Invalid, "That passkey is not known here. It may have been removed.")
		}
		if err := t.usePasskey(ctx, passkey, session, parsed); err != nil {
			return Outcome{}, refusalOf(passkey.UserID, err)
		}
		return then(t, passkey)
	})
}

// usePasskey checks the answer's signature, and records the use.
func (t *txn) usePasskey(
	ctx context.Context, passkey *models.Passkey,
	session *webauthn.SessionData, answer *protocol.ParsedCredentialAssertionData,
) error {
	handle, err := t.PasskeyHandle(ctx, passkey.ID)
	if err != nil {
		return err
	}
	holder, err := newKeyHolder(&models.User{ID: *handle}, *passkey)
	if err != nil {
		return err
	}
	findHolder := func(_, _ []byte) (webauthn.User, error) { return holder, nil }
	credential, err := t.s.webAuthn.ValidateDiscoverableLogin(findHolder, *session, answer)
	if err != nil {
		return errBadPasskey.Because(err)
	}
	// A signature counter that goes backwards reveals a cloned passkey. Synced passkeys are copies by design.
	if credential.Authenticator.CloneWarning && !credential.Flags.BackupEligible {
		return errBadPasskey.Because(errors.New("its counter ran backwards"))
	}
	passkey.LastUsedAt = t.now
	return t.savePasskey(ctx, passkey, credential)
}
