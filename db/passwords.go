package db

import (
	"context"

	"example.com/foyer/models"
)

// UnverifiedPasswords returns the credentials of users with a password and this unverified address, oldest first.
// Only an import makes such users.
func (q *Queries) UnverifiedPasswords(ctx context.Context, email string) ([]models.Credentials, error) {
	return list(ctx, q, credentialFields, `
		SELECT user_id, password_hash, used_magic_link, sealed_totp, last_totp_step
		FROM users JOIN credentials ON user_id = users.id
		WHERE email IN ($1, $2, $3) AND NOT email_verified AND password_hash <> '' ORDER BY users.id`,
		email, models.ASCIIEmail(email), models.UnicodeEmail(email))
}
