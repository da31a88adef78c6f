package db

import (
	"context"
	"time"

	"example.com/foyer/models"
)

const selectAddressChanges = `SELECT id, user_id, old_email, changed_at, expires_at FROM address_changes`

func addressChangeFields(c *models.AddressChange) []any {
	return []any{&c.ID, &c.UserID, &c.OldEmail, &c.ChangedAt, &c.ExpiresAt}
}

// FindAddressChange returns a change, unless it has expired.
func (q *Queries) FindAddressChange(ctx context.Context, id string, now time.Time) (*models.AddressChange, error) {
	return find(ctx, q, addressChangeFields, selectAddressChanges+` WHERE id = $1 AND expires_at > $2`, id, now)
}

// FindChangeFrom returns the change that moved an account away from email, unless it has expired.
func (q *Queries) FindChangeFrom(ctx context.Context, email string, now time.Time) (*models.AddressChange, error) {
	return find(ctx, q, addressChangeFields, selectAddressChanges+`
		WHERE old_ascii_email = $1 AND expires_at > $2 ORDER BY changed_at`, models.ASCIIEmail(email), now)
}

// CreateAddressChange inserts c.
func (q *Queries) CreateAddressChange(ctx context.Context, c *models.AddressChange) error {
	return q.exec(ctx, `
		INSERT INTO address_changes (id, user_id, old_email, old_ascii_email, changed_at, expires_at)
		VALUES ($1, $2, $3, $4, $5, $6)`,
		c.ID, c.UserID, c.OldEmail, models.ASCIIEmail(c.OldEmail), c.ChangedAt, c.ExpiresAt)
}

// DeleteAddressChanges removes a user's changes from since onwards.
func (q *Queries) DeleteAddressChanges(ctx context.Context, userID string, since time.Time) error {
	return q.exec(ctx, `DELETE FROM address_changes WHERE user_id = $1 AND changed_at >= $2`, userID, since)
}

// DeleteChangesFromOtherAddresses removes the changes of c's user since c, except those from the same address.
func (q *Queries) DeleteChangesFromOtherAddresses(ctx context.Context, c *models.AddressChange) error {
	return q.exec(ctx, `DELETE FROM address_changes WHERE user_id = $1 AND changed_at >= $2 AND old_ascii_email <> $3`,
		c.UserID, c.ChangedAt, models.ASCIIEmail(c.OldEmail))
}

// DeleteExpiredAddressChanges removes the changes that have expired.
func (q *Queries) DeleteExpiredAddressChanges(ctx context.Context, now time.Time) error {
	return q.deleteInBatches(ctx, "address_changes", "id", `expires_at <= $1`, now)
}
