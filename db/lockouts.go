package db

import (
	"context"
	"slices"

	"example.com/foyer/internal/sqlmigrate"
	"example.com/foyer/models"
)

func entrantFields(e *models.Entrant) []any {
	return []any{&e.ID, &e.Email, &e.EmailVerified, &e.HasSecondFactor, &e.IsUnclaimed}
}

// userHasNoWayIn stands in for the column import_unclaimed, in a database that lacks its migration.
const userHasNoWayIn = `NOT email_verified
	AND NOT EXISTS (SELECT 1 FROM credentials WHERE user_id = users.id AND password_hash <> '')
	AND NOT EXISTS (SELECT 1 FROM identities WHERE user_id = users.id)
	AND NOT EXISTS (SELECT 1 FROM passkeys WHERE user_id = users.id)`

// Entrants returns the next few enabled users after the one whose id is last. It works on a database that lacks
// later migrations, and finds none in one that has no credentials table yet.
func (db *DB) Entrants(ctx context.Context, last string) ([]models.Entrant, error) {
	tables, err := db.engine.Tables(ctx)
	if err != nil || !slices.Contains(tables, "credentials") {
		return nil, err
	}
	const addsUnclaimed = 17
	applied, err := sqlmigrate.AppliedVersions(ctx, db.engine)
	if err != nil {
		return nil, err
	}
	isUnclaimed := `import_unclaimed`
	if !slices.Contains(applied, addsUnclaimed) {
		isUnclaimed = userHasNoWayIn
	}
	return list(ctx, &db.Queries, entrantFields, `
		SELECT id, email, email_verified,
			EXISTS (SELECT 1 FROM credentials WHERE user_id = users.id AND LENGTH(sealed_totp) > 0),
			`+isUnclaimed+`
		FROM users WHERE id > $1 AND NOT disabled ORDER BY id LIMIT 1000`, last)
}
