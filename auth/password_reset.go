package auth

import (
	"context"

	"example.com/foyer/models"
)

// LinkReset is the page on which to choose a new password.
const LinkReset LinkKind = "/reset-password"

// RequestReset mails a reset link for the account that has verified the address.
// An account that has the address unverified gets none, unless it is unclaimed (see unclaimed.go).
func (s *Service) RequestReset(ctx context.Context, v Visitor, typed, next string) error {
	if !s.Methods.Password || !s.Methods.Mail {
		return errNotOffered
	}
	email, err := models.ParseEmail(typed)
	if err != nil {
		return err
	}
	send := func(t *txn, owner *models.User) error {
		reader := t.reader(ctx, owner)
		if owner == nil {
			return t.sendLink(ctx, reader, LinkSignUp, link{Email: email, Next: next}, models.Mail{
				Subject: reader.T("There is no %s account for this address", s.Config.Name),
				Action:  reader.T("Make an account"),
				Text: reader.T("Someone, perhaps you, asked to reset a password, " +
					"but no account has confirmed this address. You may have signed up with another."),
			})
		}
		return t.sendLink(ctx, reader, LinkReset, link{Email: email, UserID: owner.ID, Next: next}, models.Mail{
			Subject: reader.T("Reset your password"), Action: reader.T("Choose a new password"),
			Text: reader.T("Use this link to choose a new password for your %s account.", s.Config.Name),
		})
	}
	return s.change(ctx, v, func(t *txn) error {
		if err := t.limit(ctx, mailsBy(v), mailsTo(LinkReset, email, "")); err != nil {
			return err
		}
		if err := t.keepMailRequest(ctx, LinkReset, link{Email: email, Next: next}); err != nil {
			return err
		}
		// This mail has no code, so the next page must not ask for that of an earlier one.
		if err := awaitingCode(v).drop(ctx, t); err != nil {
			return err
		}
		return t.chooseMail(ctx, email, func(owner *models.User) error { return send(t, owner) })
	})
}

// ResetPassword sets a new password and signs in.
// If the account has a second factor, the password changes only after that has been given.
func (s *Service) ResetPassword(ctx context.Context, v Visitor, token, chosen string) (Outcome, error) {
	reset := func(t *txn, l link, owner *models.User) (Outcome, error) {
		if owner == nil || owner.ID != l.UserID {
			return Outcome{}, errLinkExpired
		}
		return t.signIn(ctx, entry{
			UserID: l.UserID, Method: models.MethodPassword, OpenedBy: openedByReset, Mailbox: l.Email,
			PasswordHash: l.PasswordHash, Next: l.Next,
		})
	}
	return s.withPasswordLink(ctx, v, LinkReset, token, chosen, reset)
}

func (t *txn) reset(ctx context.Context, user *models.User, passwordHash string) error {
	if err := t.forgetIntruder(ctx, user); err != nil {
		return err
	}
	return t.setPassword(ctx, user, passwordHash, "")
}

func (t *txn) pageAfterReset(ctx context.Context, user *models.User, next string) (string, error) {
	// A reset keeps the other sign-in methods, so the owner is asked to check them for any that an intruder added.
	access, err := t.access(ctx, user)
	if len(access.IDs()) > 0 {
		next = reviewFirst(next)
	}
	return next, err
}
