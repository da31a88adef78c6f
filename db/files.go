package db

import (
	"context"
	"slices"
	"strings"
	"time"

	"example.com/foyer/models"
)

// selectFile stands in a SELECT in place of a column that refers to a file, and fills a models.StoredFile:
//
//	`SELECT id, title, ` + selectFile("brief_id") + ` FROM tasks WHERE …`
func selectFile(column string) string {
	return `(SELECT ` + fileDescription + ` FROM stored_files
		WHERE stored_files.id = ` + column + ` AND stored_files.owner_id <> '')`
}

// fileDescription is what models.StoredFile scans. The name comes last, as it alone may have spaces.
const fileDescription = `stored_files.id || ' ' || stored_files.owner_table || ' ' || stored_files.owner_id ||
	' ' || stored_files.content_type || ' ' || stored_files.size || ' ' || stored_files.name`

const selectOwnFiles = `SELECT ` + fileDescription + ` FROM stored_files WHERE owner_table = $1 AND owner_id = $2`

// CreateStoredFile adds a file, which is deleted after keptUntil unless a record refers to it by then.
func (q *Queries) CreateStoredFile(ctx context.Context, f models.StoredFile, now, keptUntil time.Time) error {
	return q.exec(ctx, `
		INSERT INTO stored_files (id, owner_table, owner_id, name, content_type, size, created_at, kept_until)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
		f.ID, f.Owner.Table, f.Owner.ID, f.Name, f.Type, f.Size, now, keptUntil)
}

// StoredFile returns a file that a record refers to, or that KeepStoredFile keeps. Any other is not found.
func (q *Queries) StoredFile(ctx context.Context, owner models.FileOwner, id string) (*models.StoredFile, error) {
	held, err := q.fileIsHeld(ctx)
	if err != nil {
		return nil, err
	}
	return get(ctx, q, column[models.StoredFile],
		selectOwnFiles+` AND id = $3 AND (kept_until IS NULL OR `+held+`)`, owner.Table, owner.ID, id)
}

// StoredFiles returns all the files that StoredFile would, oldest first.
func (q *Queries) StoredFiles(ctx context.Context, owner models.FileOwner) ([]models.StoredFile, error) {
	held, err := q.fileIsHeld(ctx)
	if err != nil {
		return nil, err
	}
	return list(ctx, q, column[models.StoredFile],
		selectOwnFiles+` AND (kept_until IS NULL OR `+held+`) ORDER BY id`, owner.Table, owner.ID)
}

// AllStoredFiles returns the files of all owners.
func (q *Queries) AllStoredFiles(ctx context.Context) ([]models.StoredFile, error) {
	// The doctor command may ask a database from before uploads.
	if tables, err := q.db.engine.Tables(ctx); err != nil || !slices.Contains(tables, "stored_files") {
		return nil, err
	}
	return list(ctx, q, column[models.StoredFile], `SELECT `+fileDescription+` FROM stored_files WHERE owner_id <> ''`)
}

// FindWaitingFile returns an upload that no record refers to yet.
func (q *Queries) FindWaitingFile(
	ctx context.Context, owner models.FileOwner, id string, now time.Time,
) (*models.StoredFile, error) {
	held, err := q.fileIsHeld(ctx)
	if err != nil {
		return nil, err
	}
	return find(ctx, q, column[models.StoredFile],
		selectOwnFiles+` AND id = $3 AND kept_until > $4 AND NOT `+held, owner.Table, owner.ID, id, now)
}

// KeepStoredFile keeps a file for as long as its owner exists, even if no record refers to it.
func (q *Queries) KeepStoredFile(ctx context.Context, owner models.FileOwner, id string) error {
	_, err := get(ctx, q, column[string], `
		UPDATE stored_files SET kept_until = NULL, sender_id = NULL WHERE owner_table = $1 AND owner_id = $2 AND id = $3
		RETURNING id`, owner.Table, owner.ID, id)
	return err
}

// StopKeepingFile undoes KeepStoredFile, so the file is deleted once no record refers to it.
func (q *Queries) StopKeepingFile(ctx context.Context, owner models.FileOwner, id string) error {
	_, err := get(ctx, q, column[string], `
		UPDATE stored_files SET kept_until = 0 WHERE owner_table = $1 AND owner_id = $2 AND id = $3
		RETURNING id`, owner.Table, owner.ID, id)
	return err
}

// EndFileWait is StopKeepingFile for an upload that is waiting for a record. It leaves any other file alone.
func (q *Queries) EndFileWait(ctx context.Context, owner models.FileOwner, id string) error {
	return q.exec(ctx, `
		UPDATE stored_files SET kept_until = 0, sender_id = NULL
		WHERE owner_table = $1 AND owner_id = $2 AND id = $3 AND kept_until > 0`, owner.Table, owner.ID, id)
}

// fileIsHeld returns the condition that some record refers to stored_files.id. It asks the database which columns have
// a foreign key to stored_files, so a new table needs no registration.
func (q *Queries) fileIsHeld(ctx context.Context) (string, error) {
	catalogue := `
		SELECT printf('"%w"', tables.name), printf('"%w"', keys."from")
		FROM sqlite_schema tables, pragma_foreign_key_list(tables.name) keys
		WHERE tables.type = 'table' AND LOWER(keys."table") = 'stored_files'`
	if q.db.postgres {
		catalogue = `
			SELECT conrelid::regclass::text, quote_ident(attname)
			FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
			WHERE contype = 'f' AND confrelid = 'stored_files'::regclass`
	}
	type reference struct{ table, column string }
	references, err := list(ctx, q, func(r *reference) []any { return []any{&r.table, &r.column} }, catalogue)
	conditions := []string{"FALSE"}
	for _, r := range references {
		holders := `SELECT 1 FROM ` + r.table + ` holder WHERE holder.` + r.column + ` = stored_files.id`
		conditions = append(conditions, `EXISTS (`+holders+`)`)
	}
	return "(" + strings.Join(conditions, " OR ") + ")", err
}
