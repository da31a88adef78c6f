package db

import (
	"context"
	"time"

	"example.com/foyer/models"
)

// selectSignUpInvitations takes the present time as $1.
const selectSignUpInvitations = `
	SELECT i.id, i.email, i.role, COALESCE(sender.email, ''), i.expires_at,
		COALESCE(sender.disabled OR sender.role <> '` + models.RoleAdmin + `', FALSE)
	FROM sign_up_invitations i LEFT JOIN users sender ON sender.id = i.invited_by
	WHERE i.expires_at > $1`

func signUpInvitationFields(i *models.SignUpInvitation) []any {
	return []any{&i.ID, &i.Email, &i.Role, &i.SenderEmail, &i.ExpiresAt, &i.OnHold}
}

// FindSignUpInvitationTo returns the invitation to an address, in any spelling of its domain.
func (q *Queries) FindSignUpInvitationTo(
	ctx context.Context, email string, now time.Time,
) (*models.SignUpInvitation, error) {
	return find(ctx, q, signUpInvitationFields, selectSignUpInvitations+` AND i.ascii_email = $2`,
		now, models.ASCIIEmail(email))
}

// FindSignUpInvitationByToken returns the invitation for a link's token.
func (q *Queries) FindSignUpInvitationByToken(
	ctx context.Context, tokenHash []byte, now time.Time,
) (*models.SignUpInvitation, error) {
	return find(ctx, q, signUpInvitationFields, selectSignUpInvitations+` AND i.token_hash = $2`, now, tokenHash)
}

// SaveSignUpInvitation inserts i, in place of any for the same address. senderID may be empty.
func (q *Queries) SaveSignUpInvitation(
	ctx context.Context, i models.SignUpInvitation, senderID string, tokenHash []byte,
) error {
	return q.exec(ctx, `
		INSERT INTO sign_up_invitations (id, email, ascii_email, role, token_hash, invited_by, expires_at)
		VALUES ($1, $2, $3, $4, $5, NULLIF($6, ''), $7)
		ON CONFLICT (ascii_email) DO UPDATE
		SET id = $1, email = $2, role = $4, token_hash = $5, invited_by = excluded.invited_by, expires_at = $7`,
		i.ID, i.Email, models.ASCIIEmail(i.Email), i.Role, tokenHash, senderID, i.ExpiresAt)
}

// DeleteSignUpInvitation removes an invitation.
func (q *Queries) DeleteSignUpInvitation(ctx context.Context, id string) error {
	return q.exec(ctx, `DELETE FROM sign_up_invitations WHERE id = $1`, id)
}

// DeleteSignUpInvitationsFrom removes the invitations that a user has sent.
func (q *Queries) DeleteSignUpInvitationsFrom(ctx context.Context, userID string) error {
	return q.exec(ctx, `DELETE FROM sign_up_invitations WHERE invited_by = $1`, userID)
}

// DeleteExpiredSignUpInvitations removes the invitations that have expired.
func (q *Queries) DeleteExpiredSignUpInvitations(ctx context.Context, now time.Time) error {
	return q.deleteInBatches(ctx, "sign_up_invitations", "id", `expires_at <= $1`, now)
}
