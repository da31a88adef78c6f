package auth

import (
	"bytes"
	"context"
	"crypto/rand"
	"io"

	"example.com/foyer/models"
)

// Rename changes the visitor's name.
func (s *Service) Rename(ctx context.Context, v Visitor, name string) error {
	return s.changeAccount(ctx, v, func(t *txn, user *models.User) (err error) {
		if user.Name, err = models.ParseName(name); err != nil {
			return err
		}
		return t.UpdateUser(ctx, user)
	})
}

// SetAvatar makes an uploaded picture the visitor's, in place of any provider's.
func (s *Service) SetAvatar(ctx context.Context, v Visitor, upload []byte) error {
	return s.SetAvatarFromFile(ctx, v, bytes.NewReader(upload), int64(len(upload)))
}

// SetAvatarFromFile is SetAvatar for an upload that can stay on disk while it waits to be decoded.
func (s *Service) SetAvatarFromFile(ctx context.Context, v Visitor, file io.ReaderAt, size int64) error {
	if err := s.LimitAction(ctx, v, "avatar"); err != nil {
		return err
	}
	png, err := s.avatars.Make(ctx, io.NewSectionReader(file, 0, size))
	if err != nil {
		return err
	}
	return s.changeAccount(ctx, v, func(t *txn, user *models.User) error {
		// Each picture gets a new, unguessable URL, so browsers can cache it forever.
		id := rand.Text()
		if err := t.SaveAvatar(ctx, id, user.ID, png); err != nil {
			return err
		}
		user.AvatarURL = models.UploadedAvatarPath + id
		return t.UpdateUser(ctx, user)
	})
}

// RemoveAvatar goes back to a provider's picture, or to initials.
func (s *Service) RemoveAvatar(ctx context.Context, v Visitor) error {
	return s.changeAccount(ctx, v, func(t *txn, user *models.User) error {
		if err := t.DeleteAvatar(ctx, user.ID); err != nil {
			return err
		}
		user.AvatarURL = ""
		if err := t.chooseAvatar(ctx, user); err != nil {
			return err
		}
		return t.UpdateUser(ctx, user)
	})
}

// DeleteAccount removes the visitor's account and all the data that belongs to it.
func (s *Service) DeleteAccount(ctx context.Context, v Visitor) error {
	return s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		if err := runHooks(ctx, t, s.Hooks.Deleting, *user); err != nil {
			return err
		}
		identities, err := t.Identities(ctx, user.ID)
		if err != nil {
			return err
		}
		for _, identity := range identities {
			if err := t.afterDisconnect(ctx, identity); err != nil {
				return err
			}
		}
		if err := t.DeleteUser(ctx, user.ID); err != nil {
			return err
		}
		// This audit event outlives the account, so it holds only the id, and no IP address or user agent.
		t.v = Visitor{}
		if err := t.audit(ctx, "", models.EventAccountDeleted, user.ID); err != nil || !user.EmailVerified {
			return err
		}
		reader := t.reader(ctx, user)
		return t.mail(ctx, reader, models.Mail{
			To:      user.Email,
			Subject: reader.T("Your account was deleted"),
			Text:    reader.T("Your %s account and its data have been deleted.", s.Config.Name),
		})
	})
}
