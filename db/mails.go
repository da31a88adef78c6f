package db

import (
	"context"
	"time"

	"example.com/foyer/models"
)

func mailFields(m *models.QueuedMail) []any {
	return []any{&m.ID, &m.Sealed, &m.Tries, &m.RefusedSince}
}

// FindQueuedMail returns a mail that has yet to be sent.
func (q *Queries) FindQueuedMail(ctx context.Context, id string) (*models.QueuedMail, error) {
	return find(ctx, q, mailFields, `SELECT id, sealed, tries, refused_since FROM mails WHERE id = $1`, id)
}

// FindDueMail returns the next mail that has no job to send it. Those that have failed go last.
func (q *Queries) FindDueMail(ctx context.Context, now time.Time) (*models.QueuedMail, error) {
	return find(ctx, q, mailFields, `
		SELECT id, sealed, tries, refused_since FROM mails WHERE due_at <= $1 ORDER BY tries, due_at, id LIMIT 1`, now)
}

// CreateMail queues m.
func (q *Queries) CreateMail(ctx context.Context, m *models.QueuedMail, due time.Time) error {
	return q.exec(ctx, `INSERT INTO mails (id, sealed, tries, due_at) VALUES ($1, $2, 0, $3)`, m.ID, m.Sealed, due)
}

// PostponeMail records m's failed attempts, and when the next is due.
func (q *Queries) PostponeMail(ctx context.Context, m *models.QueuedMail, due time.Time) error {
	return q.exec(ctx, `UPDATE mails SET tries = $2, refused_since = $3, due_at = $4 WHERE id = $1`,
		m.ID, m.Tries, m.RefusedSince, due)
}

// DeleteMail takes a mail off the queue.
func (q *Queries) DeleteMail(ctx context.Context, id string) error {
	return q.exec(ctx, `DELETE FROM mails WHERE id = $1`, id)
}

// CountMails returns the length of the queue.
func (q *Queries) CountMails(ctx context.Context) (int, error) {
	return q.count(ctx, `SELECT COUNT(*) FROM mails`)
}
