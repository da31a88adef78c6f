package db

import (
	"context"

	"example.com/foyer/models"
)

const passkeyColumns = `id, user_id, credential_id, name, record, created_at, last_used_at`

func passkeyFields(p *models.Passkey) []any {
	return []any{&p.ID, &p.UserID, &p.CredentialID, &p.Name, &p.Record, &p.CreatedAt, &p.LastUsedAt}
}

// Passkey returns one of a user's passkeys.
func (q *Queries) Passkey(ctx context.Context, userID, id string) (*models.Passkey, error) {
	return get(ctx, q, passkeyFields, `
		SELECT `+passkeyColumns+` FROM passkeys WHERE user_id = $1 AND id = $2`, userID, id)
}

// FindPasskey returns the passkey with this credential id.
func (q *Queries) FindPasskey(ctx context.Context, credentialID []byte) (*models.Passkey, error) {
	return find(ctx, q, passkeyFields, `SELECT `+passkeyColumns+` FROM passkeys WHERE credential_id = $1`, credentialID)
}

// Passkeys returns a user's passkeys, oldest first.
func (q *Queries) Passkeys(ctx context.Context, userID string) ([]models.Passkey, error) {
	return list(ctx, q, passkeyFields, `SELECT `+passkeyColumns+` FROM passkeys WHERE user_id = $1 ORDER BY id`, userID)
}

// SavePasskey inserts or updates p. Its user and credential never change.
func (q *Queries) SavePasskey(ctx context.Context, p *models.Passkey) error {
	return q.exec(ctx, `
		INSERT INTO passkeys (`+passkeyColumns+`) VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (id) DO UPDATE SET name = $4, record = $5, last_used_at = $7`,
		p.ID, p.UserID, p.CredentialID, p.Name, p.Record, p.CreatedAt, p.LastUsedAt)
}

// DeletePasskey removes a passkey.
func (q *Queries) DeletePasskey(ctx context.Context, id string) error {
	return q.exec(ctx, `DELETE FROM passkeys WHERE id = $1`, id)
}

// PasskeyHandle returns a passkey's user handle: the id of the account that it was made for, even after a merge.
func (q *Queries) PasskeyHandle(ctx context.Context, id string) (*string, error) {
	return get(ctx, q, column[string], `SELECT COALESCE(first_user_id, user_id) FROM passkeys WHERE id = $1`, id)
}
