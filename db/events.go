package db

import (
	"context"
	"time"

	"example.com/foyer/models"
)

func eventFields(e *models.Event) []any {
	return []any{&e.ID, &e.UserID, &e.Kind, &e.Detail, &e.Wording, &e.IP, &e.UserAgent, &e.CreatedAt}
}

// CreateEvent inserts e.
func (q *Queries) CreateEvent(ctx context.Context, e *models.Event) error {
	return q.exec(ctx, `
		INSERT INTO events (id, user_id, kind, detail, detail_wording, ip, user_agent, created_at)
		VALUES ($1, (SELECT id FROM users WHERE id = $2), $3, $4, $5, $6, $7, $8)`,
		e.ID, e.UserID, string(e.Kind), e.Detail, e.Wording, e.IP, e.UserAgent, e.CreatedAt)
}

// Events returns one page of a user's events, newest first.
func (q *Queries) Events(ctx context.Context, userID, cursor string) (models.Batch[models.Event], error) {
	events, err := list(ctx, q, eventFields, `
		SELECT id, user_id, kind, detail, detail_wording, ip, user_agent, created_at FROM events
		WHERE user_id = $1 AND id < $2 ORDER BY id DESC LIMIT $3`, userID, before(cursor), pageSize+1)
	return batch(events, func(e models.Event) string { return e.ID }), err
}

// RemovalsByRecovery returns the events for the sign-in methods that an account recovery removed, at or after since.
// They are found by their time, which all the events of one transaction share.
func (q *Queries) RemovalsByRecovery(ctx context.Context, userID string, since time.Time) ([]models.Event, error) {
	return list(ctx, q, eventFields, `
		SELECT id, user_id, kind, detail, detail_wording, ip, user_agent, created_at FROM events
		WHERE user_id = $1 AND kind IN ('unlinked', 'passkey_removed', 'password_removed', 'totp_disabled')
			AND created_at IN (
				SELECT created_at FROM events WHERE user_id = $1 AND kind = 'account_recovered' AND created_at >= $2)
		ORDER BY id DESC`, userID, since)
}

// DeleteEventsBefore removes old events, oldest first and in small transactions, so that no request waits long.
// Unlike deleteInBatches, it does not read the whole table, which is the largest.
func (db *DB) DeleteEventsBefore(ctx context.Context, cutoff time.Time) error {
	for {
		began := time.Now()
		deleted, err := list(ctx, &db.Queries, column[string], `
			DELETE FROM events WHERE id IN (SELECT id FROM events ORDER BY id LIMIT 1000) AND created_at < $1
			RETURNING id`, cutoff)
		if err != nil || len(deleted) == 0 {
			return err
		}
		giveWay(began)
	}
}
