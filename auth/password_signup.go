package auth

import (
	"context"
	"errors"

	"example.com/foyer/internal/password"
	"example.com/foyer/models"
)

// LinkSignUp verifies the address of someone who signs up with a password.
const LinkSignUp LinkKind = "/signup/confirm"

// RequestSignUp mails a link and a code. The account is created only when one of them has verified the address.
func (s *Service) RequestSignUp(ctx context.Context, v Visitor, typedName, typedEmail, chosen, next string) error {
	if !s.Methods.Password || !s.Methods.Mail {
		return errNotOffered
	}
	email, emailErr := models.ParseEmail(typedEmail)
	var name string
	var nameErr error
	if models.CleanLine(typedName, 1) != "" {
		name, nameErr = models.ParseName(typedName)
	}
	if err := errors.Join(nameErr, emailErr, password.Judge(chosen, email)); err != nil {
		return err
	}
	// The rate limit comes first, so that a refused request does not cost a hash.
	if err := s.limit(ctx, mailsBy(v), mailsTo(LinkSignUp, email, "")); err != nil {
		return err
	}
	passwordHash, err := s.hasher.Hash(ctx, chosen)
	if err != nil {
		return err
	}
	l := link{Email: email, Name: name, PasswordHash: passwordHash, Browser: v.Browser, Next: next}
	return s.mailSignUp(ctx, v, l)
}

// mailSignUp checks the given rate limits, and mails the sign-up link l.
// An address that already has an account gets a reset link instead.
func (s *Service) mailSignUp(ctx context.Context, v Visitor, l link, rates ...rate) error {
	email, next := l.Email, l.Next
	send := func(t *txn, owner *models.User, secrets mailSecrets) error {
		reader := t.reader(ctx, owner)
		if owner != nil && owner.EmailVerified {
			return t.sendLink(ctx, reader, LinkReset, link{Email: email, UserID: owner.ID, Next: next}, models.Mail{
				Subject: reader.T("You already have a %s account", s.Config.Name),
				Action:  reader.T("Choose a new password"),
				Text: reader.T("Someone, perhaps you, tried to sign up with this address. Nothing has changed. " +
					"Sign in as you did before, or choose a new password."),
			})
		}
		return t.sendSecrets(ctx, reader, LinkSignUp, secrets, l, models.Mail{
			Subject: reader.T("Confirm your email address"), Action: reader.T("Confirm and continue"),
			Text: reader.T("Confirm this address to finish making your %s account.", s.Config.Name),
		})
	}
	return s.mailAddressWithCode(ctx, v, LinkSignUp, l, rates, send)
}

// ConfirmSignUp creates the account. Anyone can begin a sign-up for any address, so the name and password from the form
// are used only in the browser that sent it. In any other browser, the person chooses a password again.
func (s *Service) ConfirmSignUp(ctx context.Context, v Visitor, token, chosen string) (Outcome, error) {
	signUp := func(t *txn, l link, _ *models.User) (Outcome, error) { return t.useSignUpLink(ctx, l) }
	return s.withPasswordLink(ctx, v, LinkSignUp, token, chosen, signUp)
}

func (t *txn) useSignUpLink(ctx context.Context, l link) (Outcome, error) {
	owner, err := t.FindEmailOwner(ctx, l.Email)
	if err != nil {
		return Outcome{}, err
	}
	if owner != nil {
		return Outcome{}, models.Errorf(models.Conflict,
			"This address has an account by now. Sign in to it, or reset its password.")
	}
	return t.signUpByMail(ctx, l, entry{Method: models.MethodPassword, Next: l.Next})
}

// withPasswordLink uses up a link and passes it to then, with a PasswordHash that this visitor chose.
func (s *Service) withPasswordLink(ctx context.Context, v Visitor, kind LinkKind, token, chosen string,
	then func(t *txn, l link, owner *models.User) (Outcome, error),
) (Outcome, error) {
	if !s.Methods.Password {
		return Outcome{}, errNotOffered
	}
	shown, err := s.MailLink(ctx, v, kind, token)
	if err != nil {
		return Outcome{}, err
	}
	var passwordHash string
	if shown.NeedsPassword {
		if err := s.limit(ctx, guessesBy(v)); err != nil {
			return Outcome{}, err
		}
		if passwordHash, err = s.newPassword(ctx, chosen, shown.Email); err != nil {
			return Outcome{}, err
		}
	}
	return s.enter(ctx, v, models.MethodPassword, func(t *txn) (Outcome, error) {
		l, err := t.takeLink(ctx, kind, token)
		if err != nil {
			return Outcome{}, err
		}
		if shown.NeedsPassword {
			l.Name, l.PasswordHash = "", passwordHash
		}
		owner, _, err := t.accountAt(ctx, l.Email)
		if err != nil {
			return Outcome{}, err
		}
		return then(t, l, owner)
	})
}

func (l link) needsPassword(kind LinkKind, v Visitor) bool {
	// Anyone can begin a sign-up for any address, so its password counts only in the browser that chose it.
	choseHere := l.PasswordHash != "" && l.Browser == v.Browser
	return kind == LinkReset || (kind == LinkSignUp && !choseHere)
}

func (s *Service) useInvitationWithPassword(
	ctx context.Context, v Visitor, token, email, chosen string,
) (Outcome, error) {
	if err := s.limit(ctx, guessesBy(v)); err != nil {
		return Outcome{}, err
	}
	passwordHash, err := s.newPassword(ctx, chosen, email)
	if err != nil {
		return Outcome{}, err
	}
	l := link{Email: email, PasswordHash: passwordHash}
	return s.useInvitation(ctx, v, token, l, entry{Method: models.MethodPassword})
}
