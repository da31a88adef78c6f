// The secrets of a sign-in method stay in the database when its feature is removed, and work again if it comes back.
// So this file belongs to no feature: a recovery must still delete an intruder's secrets, and an account with a second
// factor must still be protected.

package auth

import (
	"context"
	"slices"
	"time"

	"example.com/foyer/models"
)

// openedByReset marks a session that a reset link opened. It ends if the address changes or the password is removed.
const openedByReset = "password reset"

var errUncheckableFactor = models.Errorf(models.Forbidden, "This account has two-factor authentication, "+
	"which this app no longer offers. Contact us, and we will let you in again.")

func (t *txn) removeSecrets(ctx context.Context, userID string, secrets ...models.Secret) error {
	credentials, err := t.Credentials(ctx, userID)
	if err != nil {
		return err
	}
	if slices.Contains(secrets, models.SecretPassword) {
		credentials.PasswordHash = ""
	}
	if slices.Contains(secrets, models.SecretTOTP) {
		credentials.SealedTOTP = nil
	}
	if slices.Contains(secrets, models.SecretRecoveryCodes) {
		if err := t.DeleteRecoveryCodes(ctx, userID); err != nil {
			return err
		}
	}
	return t.SaveCredentials(ctx, credentials)
}

func (t *txn) removePasskeysSince(ctx context.Context, userID string, since time.Time) error {
	names, err := t.DeletePasskeysSince(ctx, userID, since)
	if err != nil {
		return err
	}
	for _, name := range names {
		if err := t.audit(ctx, userID, models.EventPasskeyRemoved, name); err != nil {
			return err
		}
	}
	return nil
}

// ClearTOTP is for a user who has lost both their authenticator and their recovery codes,
// or whose second factor the app can no longer check.
func (s *Service) ClearTOTP(ctx context.Context, admin Visitor, userID string) error {
	return s.administer(ctx, admin, userID, func(t *txn, user *models.User, by models.Phrase) error {
		return t.disableTOTP(ctx, user, by)
	})
}

// disableTOTP turns the second factor off. by says who did it, and is empty if it was the user.
func (t *txn) disableTOTP(ctx context.Context, user *models.User, by models.Phrase) error {
	credentials, err := t.Credentials(ctx, user.ID)
	if err != nil || len(credentials.SealedTOTP) == 0 {
		return err
	}
	if err := t.removeSecrets(ctx, user.ID, models.SecretTOTP, models.SecretRecoveryCodes); err != nil {
		return err
	}
	text := models.Say("Two-factor authentication was turned off on your %s account.", t.s.Config.Name)
	if by.Format != "" {
		text = models.Say("Two-factor authentication was turned off on your %s account: %s.", t.s.Config.Name, by)
	}
	return t.announce(ctx, user, securityNotice{
		kind:    models.EventTOTPDisabled,
		detail:  by,
		subject: models.Say("Two-factor authentication was turned off"),
		text:    text,
	})
}
