package db

import (
	"context"
	"time"

	"example.com/foyer/models"
)

// SignUpInvitations returns the invitations that have not expired, newest first.
func (q *Queries) SignUpInvitations(ctx context.Context, now time.Time) ([]models.SignUpInvitation, error) {
	return list(ctx, q, signUpInvitationFields, selectSignUpInvitations+` ORDER BY i.id DESC`, now)
}

// SignUpInvitation returns the invitation with this id, unless it has expired.
func (q *Queries) SignUpInvitation(ctx context.Context, id string, now time.Time) (*models.SignUpInvitation, error) {
	return get(ctx, q, signUpInvitationFields, selectSignUpInvitations+` AND i.id = $2`, now, id)
}
