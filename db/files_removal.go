package db

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"example.com/foyer/models"
)

// EndWaitOfHeldFiles ends the grace period of uploads that have a record, so each is deleted with its record.
func (q *Queries) EndWaitOfHeldFiles(ctx context.Context) error {
	held, err := q.fileIsHeld(ctx)
	if err != nil {
		return err
	}
	return q.exec(ctx, `UPDATE stored_files SET kept_until = 0, sender_id = NULL WHERE kept_until > 0 AND `+held)
}

// UnneededFiles returns the ids of files with no record whose grace period is over. A nil owner means all.
func (q *Queries) UnneededFiles(ctx context.Context, owner *models.FileOwner, now time.Time) ([]string, error) {
	held, err := q.fileIsHeld(ctx)
	if err != nil {
		return nil, err
	}
	query := `SELECT id FROM stored_files WHERE kept_until <= $1 AND NOT ` + held
	if owner == nil {
		return list(ctx, q, column[string], query, now)
	}
	return list(ctx, q, column[string], query+` AND owner_table = $2 AND owner_id = $3`, now, owner.Table, owner.ID)
}

// DeleteUnneededFiles deletes those of these files that are still unneeded, and returns their ids.
// Call it in a transaction, since it also schedules the removal of their bytes.
func (q *Queries) DeleteUnneededFiles(ctx context.Context, ids []string, now time.Time) (deleted []string, err error) {
	held, err := q.fileIsHeld(ctx)
	if err != nil {
		return nil, err
	}
	for _, id := range ids {
		row, err := list(ctx, q, column[string], `
			DELETE FROM stored_files WHERE id = $1 AND kept_until <= $2 AND NOT `+held+` RETURNING id`, id, now)
		if err != nil {
			return nil, err
		}
		deleted = append(deleted, row...)
	}
	return deleted, q.ScheduleFileRemoval(ctx, now, deleted...)
}

// VanishedFileOwners returns the owners that still have files, although their own row was deleted.
func (q *Queries) VanishedFileOwners(ctx context.Context) (vanished []models.FileOwner, err error) {
	ownerTables, err := list(ctx, q, column[string], `
		SELECT DISTINCT owner_table FROM stored_files WHERE owner_id <> ''`)
	if err != nil {
		return nil, err
	}
	tables, err := q.db.engine.Tables(ctx)
	if err != nil {
		return nil, err
	}
	for _, table := range ownerTables {
		// A table that is missing may only have been renamed, so its owners do not count as deleted.
		if !slices.Contains(tables, table) {
			continue
		}
		ids, err := list(ctx, q, column[string], `
			SELECT DISTINCT owner_id FROM stored_files WHERE owner_table = $1
			AND NOT EXISTS (SELECT 1 FROM `+pgx.Identifier{table}.Sanitize()+` o WHERE o.id = stored_files.owner_id)`,
			table)
		if err != nil {
			return nil, err
		}
		for _, id := range ids {
			vanished = append(vanished, models.FileOwner{Table: table, ID: id})
		}
	}
	return vanished, nil
}

// FileOwnerExists reports whether the owner has a row.
func (q *Queries) FileOwnerExists(ctx context.Context, owner models.FileOwner) (bool, error) {
	return q.exists(ctx, `SELECT 1 FROM `+pgx.Identifier{owner.Table}.Sanitize()+` WHERE id = $1`, owner.ID)
}

// DisownSomeFiles blanks some of an owner's files, schedules the removal of their bytes and returns their ids. Call it
// in a transaction. It does not delete the rows, because a record that outlives the owner may still refer to one.
func (q *Queries) DisownSomeFiles(
	ctx context.Context, owner models.FileOwner, now time.Time, most int,
) ([]string, error) {
	ids, err := list(ctx, q, column[string], `
		UPDATE stored_files SET owner_table = '', owner_id = '', name = '', sender_id = NULL, kept_until = $3
		WHERE id IN (SELECT id FROM stored_files WHERE owner_table = $1 AND owner_id = $2 LIMIT $4)
		RETURNING id`, owner.Table, owner.ID, now, most)
	if err != nil {
		return nil, err
	}
	return ids, q.ScheduleFileRemoval(ctx, now, ids...)
}

// ScheduleFileRemoval schedules the removal of these files' bytes from storage.
func (q *Queries) ScheduleFileRemoval(ctx context.Context, due time.Time, ids ...string) error {
	for _, id := range ids {
		err := q.exec(ctx, `
			INSERT INTO file_removals (id, due_at) VALUES ($1, $2)
			ON CONFLICT (id) DO UPDATE SET due_at = excluded.due_at`, id, due)
		if err != nil {
			return err
		}
	}
	return nil
}

// DueFileRemovals returns the ids of the files whose bytes are due for removal.
func (q *Queries) DueFileRemovals(ctx context.Context, now time.Time) ([]string, error) {
	return list(ctx, q, column[string], `SELECT id FROM file_removals WHERE due_at <= $1`, now)
}

// DeleteFileRemoval deletes a removal that is done or cancelled.
func (q *Queries) DeleteFileRemoval(ctx context.Context, id string) error {
	return q.exec(ctx, `DELETE FROM file_removals WHERE id = $1`, id)
}
