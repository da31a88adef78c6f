package auth

import (
	"context"

	"example.com/foyer/models"
)

// SignOutEverywhere ends all of a user's sessions.
func (s *Service) SignOutEverywhere(ctx context.Context, admin Visitor, userID string) error {
	return s.administer(ctx, admin, userID, func(t *txn, _ *models.User, by models.Phrase) error {
		if err := t.shutOut(ctx, userID, ""); err != nil {
			return err
		}
		return t.auditPhrase(ctx, userID, models.EventSignedOutEverywhere, by)
	})
}

// WithdrawSignUpInvitation cancels an invitation.
func (s *Service) WithdrawSignUpInvitation(ctx context.Context, admin Visitor, id string) error {
	return s.changeInvitations(ctx, admin, func(t *txn, adminID string) error {
		invitation, err := t.SignUpInvitation(ctx, id, t.now)
		if err != nil {
			return err
		}
		if err := t.DeleteSignUpInvitation(ctx, id); err != nil {
			return err
		}
		return t.auditInvitation(ctx, adminID, models.EventSignUpInvitationWithdrawn, *invitation)
	})
}
