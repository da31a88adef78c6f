package db

import (
	"context"
	"time"

	"example.com/foyer/models"
)

func credentialFields(c *models.Credentials) []any {
	return []any{&c.UserID, &c.PasswordHash, &c.UsedMagicLink, &c.SealedTOTP, &c.LastTOTPStep}
}

// Credentials returns a user's credentials. They are empty if the user has no row.
func (q *Queries) Credentials(ctx context.Context, userID string) (*models.Credentials, error) {
	c, err := find(ctx, q, credentialFields, `
		SELECT user_id, password_hash, used_magic_link, sealed_totp, last_totp_step
		FROM credentials WHERE user_id = $1`, userID)
	if c == nil {
		c = &models.Credentials{UserID: userID}
	}
	return c, err
}

// SaveCredentials writes all of c. Read c in the same transaction.
func (q *Queries) SaveCredentials(ctx context.Context, c *models.Credentials) error {
	return q.exec(ctx, `
		INSERT INTO credentials (user_id, password_hash, used_magic_link, sealed_totp, last_totp_step)
		VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (user_id) DO UPDATE
		SET password_hash = $2, used_magic_link = $3, sealed_totp = $4, last_totp_step = $5`,
		c.UserID, c.PasswordHash, c.UsedMagicLink, c.SealedTOTP, c.LastTOTPStep)
}

// DeleteRecoveryCodes removes all of a user's recovery codes.
func (q *Queries) DeleteRecoveryCodes(ctx context.Context, userID string) error {
	return q.exec(ctx, `DELETE FROM recovery_codes WHERE user_id = $1`, userID)
}

// DeletePasskeysSince removes the passkeys that a user added from since onwards, and returns their names.
func (q *Queries) DeletePasskeysSince(ctx context.Context, userID string, since time.Time) ([]string, error) {
	return list(ctx, q, column[string], `
		DELETE FROM passkeys WHERE user_id = $1 AND created_at >= $2 RETURNING name`, userID, since)
}
