package auth

import (
	"bytes"
	"context"

	"example.com/foyer/models"
)

// PendingLink returns the identity that is waiting to be connected in this browser.
//
// Deprecated: Use [Service.PendingConnection].
func (s *Service) PendingLink(ctx context.Context, v Visitor) (models.PendingConnection, error) {
	return s.PendingConnection(ctx, v)
}

// ConfirmLink adds the held identity to the visitor's account.
//
// Deprecated: Use [Service.ConfirmConnection].
func (s *Service) ConfirmLink(ctx context.Context, v Visitor, shown string) (Outcome, error) {
	return s.ConfirmConnection(ctx, v, shown)
}

// Export returns the visitor's data as JSON.
//
// Deprecated: Use [Service.StartExport], which does not hold it all in memory.
func (s *Service) Export(ctx context.Context, v Visitor) ([]byte, error) {
	write, err := s.StartExport(ctx, v)
	if err != nil {
		return nil, err
	}
	var data bytes.Buffer
	if err := write(&data); err != nil {
		return nil, err
	}
	return data.Bytes(), nil
}

// ConfirmEmail verifies the visitor's address, or moves the account to a new one.
//
// Deprecated: Use [Service.UseEmailLink].
func (s *Service) ConfirmEmail(ctx context.Context, v Visitor, token string) error {
	_, err := s.UseEmailLink(ctx, v, token)
	return err
}
