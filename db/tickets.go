package db

import (
	"context"
	"time"

	"example.com/foyer/models"
)

// FindTicket returns a ticket's sealed value, unless it has expired.
func (q *Queries) FindTicket(ctx context.Context, id string, now time.Time) (*[]byte, error) {
	return find(ctx, q, column[[]byte], `SELECT sealed FROM tickets WHERE id = $1 AND expires_at > $2`, id, now)
}

// SaveTicket inserts or replaces t.
func (q *Queries) SaveTicket(ctx context.Context, t *models.Ticket) error {
	return q.exec(ctx, `
		INSERT INTO tickets (id, user_id, sealed, expires_at) VALUES ($1, NULLIF($2, ''), $3, $4)
		ON CONFLICT (id) DO UPDATE SET user_id = excluded.user_id, sealed = $3, expires_at = $4`,
		t.ID, t.UserID, t.Sealed, t.ExpiresAt)
}

// DeleteTicket removes a ticket.
func (q *Queries) DeleteTicket(ctx context.Context, id string) error {
	return q.exec(ctx, `DELETE FROM tickets WHERE id = $1`, id)
}

// DeleteUserTickets cancels all of a user's pending flows, such as sign-in and reset links.
func (q *Queries) DeleteUserTickets(ctx context.Context, userID string) error {
	return q.exec(ctx, `DELETE FROM tickets WHERE user_id = $1`, userID)
}

// DeleteExpiredTickets removes the tickets that have expired.
func (q *Queries) DeleteExpiredTickets(ctx context.Context, now time.Time) error {
	return q.deleteInBatches(ctx, "tickets", "id", `expires_at <= $1`, now)
}
