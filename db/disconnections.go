package db

import (
	"context"

	"example.com/foyer/models"
)

// RecordDisconnection records that the identity was disconnected by its user.
func (q *Queries) RecordDisconnection(ctx context.Context, i *models.Identity) error {
	return q.exec(ctx, `
		INSERT INTO disconnections (user_id, issuer, subject) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
		i.UserID, i.Issuer, i.Subject)
}

// WasDisconnected reports whether the user ever disconnected the identity of p.
func (q *Queries) WasDisconnected(ctx context.Context, userID string, p models.Profile) (bool, error) {
	return q.exists(ctx, `SELECT 1 FROM disconnections WHERE user_id = $1 AND issuer = $2 AND subject = $3`,
		userID, p.Issuer, p.Subject)
}
