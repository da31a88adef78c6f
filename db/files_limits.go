package db

import (
	"context"
	"time"

	"example.com/foyer/models"
)

// SetFileSender makes an upload wait in a user's name. With "", it counts against its owner's quota instead.
func (q *Queries) SetFileSender(ctx context.Context, file models.StoredFile, userID string) error {
	_, err := get(ctx, q, column[string], `
		UPDATE stored_files SET sender_id = NULLIF($4, '') WHERE owner_table = $1 AND owner_id = $2 AND id = $3
		RETURNING id`, file.Owner.Table, file.Owner.ID, file.ID, userID)
	return err
}

// FilesWaitingFor returns the uploads that wait in a user's name, whoever owns them, newest first.
func (q *Queries) FilesWaitingFor(ctx context.Context, userID string) ([]models.StoredFile, error) {
	held, err := q.fileIsHeld(ctx)
	if err != nil {
		return nil, err
	}
	return list(ctx, q, column[models.StoredFile], `
		SELECT `+fileDescription+` FROM stored_files WHERE sender_id = $1 AND kept_until > 0 AND NOT `+held+`
		ORDER BY kept_until DESC, id DESC`, userID)
}

// FileBytesUsed returns the size of the owner's files that are in use, or about to be.
func (q *Queries) FileBytesUsed(ctx context.Context, owner models.FileOwner, now time.Time) (int64, error) {
	held, err := q.fileIsHeld(ctx)
	if err != nil {
		return 0, err
	}
	used, err := get(ctx, q, column[int64], `
		SELECT CAST(COALESCE(SUM(size), 0) AS BIGINT) FROM stored_files WHERE owner_table = $1 AND owner_id = $2
		AND (kept_until IS NULL OR kept_until > $3 AND sender_id IS NULL OR `+held+`)`, owner.Table, owner.ID, now)
	if err != nil {
		return 0, err
	}
	return *used, nil
}
