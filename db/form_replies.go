package db

import (
	"context"
	"time"
)

// FindFormReply returns a form's sealed reply, unless it has expired. It is empty while the form is being handled.
func (q *Queries) FindFormReply(ctx context.Context, id []byte, now time.Time) (*[]byte, error) {
	return find(ctx, q, column[[]byte], `SELECT sealed FROM form_replies WHERE id = $1 AND expires_at > $2`, id, now)
}

// SaveFormReply inserts or replaces a reply.
func (q *Queries) SaveFormReply(ctx context.Context, id, sealed []byte, expiresAt time.Time) error {
	return q.exec(ctx, `
		INSERT INTO form_replies (id, sealed, expires_at) VALUES ($1, $2, $3)
		ON CONFLICT (id) DO UPDATE SET sealed = $2, expires_at = $3`, id, sealed, expiresAt)
}

// DeleteFormReply removes a reply.
func (q *Queries) DeleteFormReply(ctx context.Context, id []byte) error {
	return q.exec(ctx, `DELETE FROM form_replies WHERE id = $1`, id)
}

// DeleteExpiredFormReplies removes the replies that have expired.
func (q *Queries) DeleteExpiredFormReplies(ctx context.Context, now time.Time) error {
	return q.deleteInBatches(ctx, "form_replies", "id", `expires_at <= $1`, now)
}
