package auth

import (
	"context"

	"example.com/foyer/models"
)

func (s *Service) addMagicLinks() {
	s.Methods.MagicLink = s.Config.Methods.MagicLink && s.Methods.Mail
	s.ways = append(s.ways, wayIn{
		method: models.MethodMagicLink, offered: s.Methods.MagicLink, describe: (*txn).describeMagicLink,
		opensBy: LinkMagic, codeFor: LinkMagic, useCode: (*txn).useMagicLink,
	})
}

func (t *txn) describeMagicLink(_ context.Context, user *models.User, c *models.Credentials, a *models.Access) error {
	a.UsedMagicLink = c.UsedMagicLink
	// A provider may vouch for an address whose mail nobody reads, so this method counts only once it has been used.
	if t.s.Methods.MagicLink && a.UsedMagicLink && user.EmailVerified {
		a.WaysIn++
	}
	return nil
}

// noteMailboxIsRead records that the user has used a mailed link.
// From then on, the magic link counts as one of their sign-in methods.
func (t *txn) noteMailboxIsRead(ctx context.Context, userID string) error {
	credentials, err := t.Credentials(ctx, userID)
	if err != nil || credentials.UsedMagicLink || !t.s.Methods.MagicLink {
		return err
	}
	credentials.UsedMagicLink = true
	return t.SaveCredentials(ctx, credentials)
}

// SendMagicLink mails a link that signs in, or signs up, on any device, and a code that does so in this browser.
func (s *Service) SendMagicLink(ctx context.Context, v Visitor, typed, next string) error {
	if !s.Methods.MagicLink {
		return errNotOffered
	}
	email, err := models.ParseEmail(typed)
	if err != nil {
		return err
	}
	rates := []rate{mailsBy(v), mailsTo(LinkMagic, email, "")}
	send := func(t *txn, owner *models.User, secrets mailSecrets) error {
		l := link{Email: email, Next: next}
		if owner != nil {
			l.UserID = owner.ID
		}
		reader := t.reader(ctx, owner)
		return t.sendSecrets(ctx, reader, LinkMagic, secrets, l, models.Mail{
			Subject: reader.T("Sign in to %s", s.Config.Name), Action: reader.T("Sign in"),
			Text: reader.T("Use this link to sign in to %s. If you have no account yet, it makes one.", s.Config.Name),
		})
	}
	return s.mailAddressWithCode(ctx, v, LinkMagic, link{Email: email, Next: next}, rates, send)
}

// UseMagicLink signs in to the account that has verified the link's address, or signs up if there is none.
// It never signs in to an account that has the address unverified, unless that is unclaimed (see unclaimed.go).
func (s *Service) UseMagicLink(ctx context.Context, v Visitor, token string) (Outcome, error) {
	if !s.Methods.MagicLink {
		return Outcome{}, errNotOffered
	}
	return s.enter(ctx, v, models.MethodMagicLink, func(t *txn) (Outcome, error) {
		l, err := t.takeLink(ctx, LinkMagic, token)
		if err != nil {
			return Outcome{}, err
		}
		return t.useMagicLink(ctx, l)
	})
}

func (t *txn) useMagicLink(ctx context.Context, l link) (Outcome, error) {
	owner, _, err := t.accountAt(ctx, l.Email)
	if err != nil {
		return Outcome{}, err
	}
	e := entry{Method: models.MethodMagicLink, Mailbox: l.Email, Remember: true, Next: l.Next}
	if owner == nil {
		return t.signUpByMail(ctx, l, e)
	}
	e.UserID = owner.ID
	return t.signIn(ctx, e)
}

// SendReauthLink mails a link that counts as recent authentication for the visitor's session.
func (s *Service) SendReauthLink(ctx context.Context, v Visitor, next string) error {
	return s.changeAccount(ctx, v, func(t *txn, user *models.User) error {
		if !s.Methods.MagicLink || !user.EmailVerified {
			return errNotOffered
		}
		if err := t.limit(ctx, mailsBy(v), mailsTo(LinkReauth, user.Email, v.Session.ID)); err != nil {
			return err
		}
		l := link{Email: user.Email, UserID: user.ID, SessionID: v.Session.ID, Next: next}
		if err := t.keepMailRequest(ctx, LinkReauth, l); err != nil {
			return err
		}
		reader := t.reader(ctx, user)
		return t.sendLink(ctx, reader, LinkReauth, l, models.Mail{
			Subject: reader.T("Confirm that it is you"), Action: reader.T("Confirm"),
			Text: reader.T("Open this link in the browser where you are signed in to %s.", s.Config.Name),
		})
	})
}

// UseReauthLink works only in the session that asked, so that the owner's click cannot reauthenticate a stolen session.
func (s *Service) UseReauthLink(ctx context.Context, v Visitor, token string) (out Outcome, err error) {
	err = s.changeAccount(ctx, v, func(t *txn, _ *models.User) error {
		l, err := t.takeLink(ctx, LinkReauth, token)
		if err != nil {
			return err
		}
		if l.SessionID != v.Session.ID {
			return models.Errorf(models.Forbidden, "Open this link in the browser where you asked for it.")
		}
		out, err = t.reauthenticate(ctx, models.MethodMagicLink, l.Next)
		return err
	})
	return out, err
}
