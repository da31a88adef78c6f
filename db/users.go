package db

import (
	"context"

	"example.com/foyer/models"
)

const userColumns = `users.id, users.email, users.email_verified, users.name, users.avatar_url,
	users.role, users.disabled, users.created_at, users.ui_language, users.ui_last_language, users.ui_time_zone`

func userFields(u *models.User) []any {
	return []any{
		&u.ID, &u.Email, &u.EmailVerified, &u.Name, &u.AvatarURL,
		&u.Role, &u.Disabled, &u.CreatedAt, &u.Language, &u.LastLanguage, &u.TimeZone,
	}
}

// User returns the user with this id.
func (q *Queries) User(ctx context.Context, id string) (*models.User, error) {
	return get(ctx, q, userFields, `SELECT `+userColumns+` FROM users WHERE id = $1`, id)
}

// CreateUser inserts u.
func (q *Queries) CreateUser(ctx context.Context, u *models.User) error {
	err := q.exec(ctx, `
		INSERT INTO users (id, email, email_verified, name, avatar_url, role, disabled, created_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
		u.ID, u.Email, u.EmailVerified, u.Name, u.AvatarURL, u.Role, u.Disabled, u.CreatedAt)
	if err != nil {
		return err
	}
	return q.addUserTerms(ctx, u)
}

// UpdateUser writes all of u but its languages and time zone. Read u in the same transaction.
func (q *Queries) UpdateUser(ctx context.Context, u *models.User) error {
	err := q.exec(ctx, `
		UPDATE users SET email = $2, email_verified = $3, name = $4, avatar_url = $5, role = $6, disabled = $7
		WHERE id = $1`,
		u.ID, u.Email, u.EmailVerified, u.Name, u.AvatarURL, u.Role, u.Disabled)
	if err != nil {
		return err
	}
	return q.replaceUserTerms(ctx, u)
}

// SetUnclaimed marks or unmarks an imported user that nobody has signed in as. See FindUnclaimedUser.
func (q *Queries) SetUnclaimed(ctx context.Context, id string, unclaimed bool) error {
	return q.exec(ctx, `UPDATE users SET import_unclaimed = $2 WHERE id = $1 AND import_unclaimed <> $2`, id, unclaimed)
}

// DeleteUser removes a user and every row that refers to it.
func (q *Queries) DeleteUser(ctx context.Context, id string) error {
	return q.exec(ctx, `DELETE FROM users WHERE id = $1`, id)
}

// EnabledAdmins returns the admins who are not disabled. The role is spelled out so that its index is used.
func (q *Queries) EnabledAdmins(ctx context.Context) ([]models.User, error) {
	return list(ctx, q, userFields, `SELECT `+userColumns+` FROM users WHERE role = 'admin' AND NOT disabled`)
}

// SetUserLanguage stores the language that a user has chosen.
func (q *Queries) SetUserLanguage(ctx context.Context, userID, language string) error {
	return q.exec(ctx, `UPDATE users SET ui_language = $2 WHERE id = $1`, userID, language)
}

// SetUserLastLanguage stores the language that a user's browser asked for.
func (q *Queries) SetUserLastLanguage(ctx context.Context, userID, language string) error {
	return q.exec(ctx, `UPDATE users SET ui_last_language = $2 WHERE id = $1`, userID, language)
}

// SetUserTimeZone stores the name of a user's time zone.
func (q *Queries) SetUserTimeZone(ctx context.Context, userID, zone string) error {
	return q.exec(ctx, `UPDATE users SET ui_time_zone = $2 WHERE id = $1`, userID, zone)
}
