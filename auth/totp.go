package auth

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"image/png"
	"strings"
	"time"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/totp"
	"golang.org/x/text/unicode/norm"

	"example.com/foyer/models"
)

const (
	stepSeconds        = 30
	recoveryCodeLength = 16 // characters, without the dashes
)

var errWrongCode = models.FieldError("code", "That code is wrong, or has been used. Try the next one.")

// ErrTOTPIsOn refuses a second set-up, whose key would silently replace the one in the user's app.
var ErrTOTPIsOn = models.Errorf(models.Conflict, "Two-factor authentication is on already.")

func (s *Service) addTOTP() {
	s.Methods.TOTP = s.Config.Methods.TOTP
	// Users who already have a second factor are still asked for it when the config switches TOTP off.
	s.askSecondFactor = (*txn).awaitSecondFactor
}

// totpSetup is the ticket that keeps the otpauth URL until a correct code shows that the authenticator app has it.
func totpSetup(v Visitor) ticket[string] { return ticket[string]{"totp setup", v.Session.ID} }

// TOTPSetup returns the secret to enrol. It stays the same when the page is loaded again.
func (s *Service) TOTPSetup(ctx context.Context, v Visitor) (models.TOTPSetup, error) {
	var key *otp.Key
	err := s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		if !s.Methods.TOTP {
			return errNotOffered
		}
		if err := t.checkTOTPIsOff(ctx, user.ID); err != nil {
			return err
		}
		url, err := totpSetup(v).peek(ctx, t)
		if errors.Is(err, ErrExpired) {
			key, err = totp.Generate(totp.GenerateOpts{Issuer: s.Config.Name, AccountName: user.Email})
		} else if err == nil {
			key, err = otp.NewKeyFromURL(url)
		}
		if err != nil {
			return err
		}
		return totpSetup(v).save(ctx, t, user.ID, 2*flowLifetime, key.URL())
	})
	if err != nil {
		return models.TOTPSetup{}, err
	}
	picture, err := key.Image(400, 400)
	if err != nil {
		return models.TOTPSetup{}, err
	}
	var encoded bytes.Buffer
	err = png.Encode(&encoded, picture)
	return models.TOTPSetup{Secret: key.Secret(), QRCode: encoded.Bytes()}, err
}

func (t *txn) checkTOTPIsOff(ctx context.Context, userID string) error {
	credentials, err := t.Credentials(ctx, userID)
	if err == nil && len(credentials.SealedTOTP) > 0 {
		return ErrTOTPIsOn
	}
	return err
}

// EnableTOTP turns the second factor on, and returns the recovery codes, which are shown once.
func (s *Service) EnableTOTP(ctx context.Context, v Visitor, code string) (recoveryCodes []string, err error) {
	err = s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		if err := t.checkTOTPIsOff(ctx, user.ID); err != nil {
			return err
		}
		url, err := totpSetup(v).take(ctx, t)
		if errors.Is(err, ErrExpired) {
			return models.Errorf(models.Invalid, "That setup has ended. To set it up again, scan this new code.")
		}
		if err != nil {
			return err
		}
		key, err := otp.NewKeyFromURL(url)
		if err != nil {
			return err
		}
		credentials, err := t.Credentials(ctx, user.ID)
		if err != nil {
			return err
		}
		credentials.SealedTOTP = s.Keys.Seal("credentials", user.ID, []byte(key.Secret()))
		credentials.LastTOTPStep = 0
		if err := t.useCode(ctx, credentials, code); err != nil {
			return err
		}
		if err := t.RecordExposure(ctx, user.ID, models.SecretTOTP, t.now); err != nil {
			return err
		}
		if recoveryCodes, err = t.newRecoveryCodes(ctx, user.ID); err != nil {
			return err
		}
		// Anyone who is already signed in with one factor could otherwise turn it off again.
		if err := t.shutOut(ctx, user.ID, v.Session.ID); err != nil {
			return err
		}
		return t.announce(ctx, user, securityNotice{
			kind:    models.EventTOTPEnabled,
			subject: models.Say("Two-factor authentication was turned on"),
			text:    models.Say("Two-factor authentication was turned on on your %s account.", s.Config.Name),
		})
	})
	return recoveryCodes, err
}

// DisableTOTP turns the second factor off.
func (s *Service) DisableTOTP(ctx context.Context, v Visitor) error {
	return s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		return t.disableTOTP(ctx, user, models.Phrase{})
	})
}

// NewRecoveryCodes replaces the visitor's recovery codes.
func (s *Service) NewRecoveryCodes(ctx context.Context, v Visitor) (codes []string, err error) {
	err = s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		credentials, err := t.Credentials(ctx, user.ID)
		if err != nil {
			return err
		}
		if len(credentials.SealedTOTP) == 0 {
			return models.Errorf(models.Conflict, "Turn on two-factor authentication first.")
		}
		if codes, err = t.newRecoveryCodes(ctx, user.ID); err != nil {
			return err
		}
		return t.announce(ctx, user, securityNotice{
			kind:    models.EventRecoveryCodesMade,
			subject: models.Say("New recovery codes were made"),
			text:    models.Say("New recovery codes were made on your %s account.", s.Config.Name),
		})
	})
	return codes, err
}

// newRecoveryCodes makes ten codes. Each has 80 random bits, so a fast hash is enough to protect it.
func (t *txn) newRecoveryCodes(ctx context.Context, userID string) ([]string, error) {
	var codes []string
	var hashes [][]byte
	for range 10 {
		code := strings.ToLower(rand.Text())[:recoveryCodeLength]
		codes = append(codes, code[:4]+"-"+code[4:8]+"-"+code[8:12]+"-"+code[12:])
		hashes = append(hashes, hash(userID, code))
	}
	if err := t.RecordExposure(ctx, userID, models.SecretRecoveryCodes, t.now); err != nil {
		return nil, err
	}
	return codes, t.ReplaceRecoveryCodes(ctx, userID, hashes)
}

// useCode checks a TOTP code, allowing one time step of clock drift either way.
// Each step is accepted only once, so a code cannot be replayed.
func (t *txn) useCode(ctx context.Context, credentials *models.Credentials, code string) error {
	secret, err := t.s.Keys.Open("credentials", credentials.UserID, credentials.SealedTOTP)
	if err != nil {
		const advice = "Codes from your app cannot be checked right now. Use a recovery code."
		return models.FieldError("code", advice).Because(err)
	}
	now := t.now.Unix() / stepSeconds
	for step := max(now-1, credentials.LastTOTPStep+1); step <= now+1; step++ {
		expected, err := totp.GenerateCode(string(secret), time.Unix(step*stepSeconds, 0))
		if err != nil {
			return err
		}
		if subtle.ConstantTimeCompare([]byte(expected), []byte(compact(code))) == 1 {
			credentials.LastTOTPStep = step
			return t.SaveCredentials(ctx, credentials)
		}
	}
	return errWrongCode
}

// compact normalises a typed code: it drops spaces and dashes, and converts to lower case and ASCII digits.
func compact(code string) string {
	return strings.ToLower(plainCode(norm.NFKC.String(code)))
}
