package db

import (
	"context"
	"time"

	"example.com/foyer/models"
)

const apiTokenColumns = `id, user_id, name, can_write, created_at, expires_at, last_used_at`

func apiTokenFields(t *models.APIToken) []any {
	return []any{&t.ID, &t.UserID, &t.Name, &t.CanWrite, &t.CreatedAt, &t.ExpiresAt, &t.LastUsedAt}
}

// APITokens returns a user's tokens that have not expired, newest first.
func (q *Queries) APITokens(ctx context.Context, userID string, now time.Time) ([]models.APIToken, error) {
	return list(ctx, q, apiTokenFields, `
		SELECT `+apiTokenColumns+` FROM account_api_tokens
		WHERE user_id = $1 AND expires_at > $2 ORDER BY id DESC`, userID, now)
}

// FindAPIToken returns the token whose secret has this hash, unless it has expired.
func (q *Queries) FindAPIToken(ctx context.Context, tokenHash []byte, now time.Time) (*models.APIToken, error) {
	return find(ctx, q, apiTokenFields, `
		SELECT `+apiTokenColumns+` FROM account_api_tokens WHERE token_hash = $1 AND expires_at > $2`, tokenHash, now)
}

// CreateAPIToken inserts t.
func (q *Queries) CreateAPIToken(ctx context.Context, t models.APIToken, tokenHash []byte) error {
	return q.exec(ctx, `
		INSERT INTO account_api_tokens (id, user_id, token_hash, name, can_write, created_at, expires_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7)`, t.ID, t.UserID, tokenHash, t.Name, t.CanWrite, t.CreatedAt, t.ExpiresAt)
}

// TouchAPIToken records a use.
func (q *Queries) TouchAPIToken(ctx context.Context, id string, now time.Time) error {
	return q.exec(ctx, `UPDATE account_api_tokens SET last_used_at = $2 WHERE id = $1`, id, now)
}

// DeleteAPIToken removes one of a user's tokens, and returns it.
func (q *Queries) DeleteAPIToken(ctx context.Context, userID, id string) (*models.APIToken, error) {
	return get(ctx, q, apiTokenFields, `
		DELETE FROM account_api_tokens WHERE user_id = $1 AND id = $2 RETURNING `+apiTokenColumns, userID, id)
}

// DeleteAPITokens removes all of a user's tokens.
func (q *Queries) DeleteAPITokens(ctx context.Context, userID string) error {
	return q.exec(ctx, `DELETE FROM account_api_tokens WHERE user_id = $1`, userID)
}

// DeleteExpiredAPITokens removes the tokens that expired by now.
func (q *Queries) DeleteExpiredAPITokens(ctx context.Context, now time.Time) error {
	return q.deleteInBatches(ctx, "account_api_tokens", "id", `expires_at <= $1`, now)
}
