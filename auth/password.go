package auth

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"example.com/foyer/internal/password"
	"example.com/foyer/models"
)

func (s *Service) addPasswords() {
	s.hasher = password.NewHasher()
	s.Methods.Password = s.Config.Methods.Password
	s.ways = append(s.ways, wayIn{
		method: models.MethodPassword, offered: s.Methods.Password, describe: (*txn).describePassword,
		opensBy: LinkReset, codeFor: LinkSignUp, useCode: (*txn).useSignUpLink,
	})
}

func (t *txn) describePassword(_ context.Context, user *models.User, c *models.Credentials, a *models.Access) error {
	a.HasPassword = c.PasswordHash != ""
	if !t.s.Methods.Password || !a.HasPassword {
		return nil
	}
	// An imported password works even before the address is verified.
	a.CanSignIn = true
	if user.EmailVerified {
		a.WaysIn++
	}
	return nil
}

func passwordGuessesAt(account string) rate {
	return rate{name: "passwords", uses: 10, window: 15 * time.Minute, key: account}
}

// knownBrowser returns the ticket that marks a browser as having entered the current password before.
func knownBrowser(v Visitor, passwordHash string) ticket[bool] {
	return ticket[bool]{"known browser", v.Browser + " " + passwordHash}
}

// rememberBrowser notes that the visitor has just shown that they know the password.
func (t *txn) rememberBrowser(ctx context.Context, c *models.Credentials) error {
	if err := t.RecordExposure(ctx, c.UserID, models.SecretPassword, t.now); err != nil {
		return err
	}
	return knownBrowser(t.v, c.PasswordHash).save(ctx, t, "", 180*24*time.Hour, true)
}

// SignInWithPassword signs in with an address and a password. A wrong password and an address with no account get the
// same error after the same work, so neither reveals whether the account exists.
func (s *Service) SignInWithPassword(
	ctx context.Context, v Visitor, typed, guess string, remember bool, next string,
) (Outcome, error) {
	email, err := models.ParseEmail(typed)
	if err != nil {
		return Outcome{}, err
	}
	wrong := models.Errorf(models.Invalid, "That email address and password do not match.")
	tally := models.ASCIIEmail(email)
	stored, err := s.read(v).passwordsAt(ctx, email)
	if err != nil {
		return Outcome{}, err
	}
	out, err := s.withPassword(ctx, v, stored, guess, tally, wrong, func(t *txn, userID string) (Outcome, error) {
		// The account's address may have changed while the password was being hashed.
		user, err := t.User(ctx, userID)
		if err != nil {
			return Outcome{}, err
		}
		if !models.SameEmail(user.Email, email) {
			return Outcome{}, wrong
		}
		return t.signIn(ctx, entry{UserID: userID, Method: models.MethodPassword, Remember: remember, Next: next})
	})
	if errors.Is(err, wrong) {
		err = cmp.Or(s.remindIfLeft(ctx, v, email), err)
	}
	return out, err
}

// remindIfLeft runs after a refused password. If an account has just changed away from this address, it mails the undo
// link there. The page never offers it, since an intruder may know the password too.
func (s *Service) remindIfLeft(ctx context.Context, v Visitor, email string) error {
	return s.change(ctx, v, func(t *txn) error {
		change, err := t.FindChangeFrom(ctx, email, t.now)
		if err != nil || change == nil {
			return err
		}
		// Reaching the limit is not an error, or the reply would differ from that for any other address.
		if allowed, err := t.withinLimit(ctx, mailsTo(LinkUndo, email, "")); !allowed {
			return err
		}
		return t.remindOfUndo(ctx, change)
	})
}

// ReauthWithPassword is recent authentication by password.
func (s *Service) ReauthWithPassword(ctx context.Context, v Visitor, guess, next string) (Outcome, error) {
	if v.Session == nil {
		return Outcome{}, models.ErrSignedOut
	}
	self, wrong := v.Session.User, models.FieldError("password", "That is not your password.")
	own, err := s.DB.Credentials(ctx, self.ID)
	if err != nil {
		return Outcome{}, err
	}
	stored := []models.Credentials{*own}
	return s.withPassword(ctx, v, stored, guess, self.ID, wrong, func(t *txn, _ string) (Outcome, error) {
		if _, err := t.user(ctx); err != nil {
			return Outcome{}, err
		}
		return t.reauthenticate(ctx, models.MethodPassword, next)
	})
}

// withPassword calls then if guess matches one of the stored passwords, and otherwise returns wrong. stored must not be
// empty. tally is the key for the rate limit on guesses.
func (s *Service) withPassword(ctx context.Context, v Visitor, stored []models.Credentials, guess, tally string,
	wrong error, then func(t *txn, userID string) (Outcome, error),
) (Outcome, error) {
	if !s.Methods.Password {
		return Outcome{}, errNotOffered
	}
	// A known browser has its own rate limit, so a stranger's guesses do not lock the owner out.
	isNewTo := func(c models.Credentials) bool {
		known, _ := knownBrowser(v, c.PasswordHash).peek(ctx, s.read(v))
		return !known
	}
	if !slices.ContainsFunc(stored, isNewTo) {
		tally += " " + v.Browser
	}
	if err := s.limit(ctx, startsBy(v), guessesBy(v), passwordGuessesAt(tally)); err != nil {
		return Outcome{}, err
	}
	// The hash is slow, so it runs before the transaction, which then checks that nothing has changed.
	matched, err := s.matchPassword(ctx, guess, stored)
	if err != nil {
		return Outcome{}, err
	}
	return s.enter(ctx, v, models.MethodPassword, func(t *txn) (Outcome, error) {
		if matched == nil {
			return Outcome{}, refusalOf(stored[0].UserID, wrong)
		}
		current, err := t.Credentials(ctx, matched.UserID)
		if err != nil {
			return Outcome{}, err
		}
		if current.PasswordHash != matched.PasswordHash {
			return Outcome{}, refusalOf(current.UserID, wrong)
		}
		if err := t.refund(ctx, guessesBy(v), passwordGuessesAt(tally)); err != nil {
			return Outcome{}, err
		}
		if err := t.rememberBrowser(ctx, current); err != nil {
			return Outcome{}, err
		}
		return then(t, current.UserID)
	})
}

// passwordsAt returns the password hashes to try for email: first that of the account that has verified it, then those
// of imported accounts that have it unverified.
// If there is no account, it returns one empty hash, so that the check takes the same time.
func (t *txn) passwordsAt(ctx context.Context, email string) ([]models.Credentials, error) {
	imported, err := t.UnverifiedPasswords(ctx, email)
	if err != nil {
		return nil, err
	}
	owner, err := t.FindEmailOwner(ctx, email)
	if err != nil {
		return nil, err
	}
	if owner == nil && len(imported) > 0 {
		return imported, nil
	}
	if owner == nil {
		owner = &models.User{}
	}
	own, err := t.Credentials(ctx, owner.ID)
	return append([]models.Credentials{*own}, imported...), err
}

// matchPassword returns the first of stored whose password is guess, or nil.
func (s *Service) matchPassword(
	ctx context.Context, guess string, stored []models.Credentials,
) (*models.Credentials, error) {
	for _, c := range stored {
		matches, err := s.hasher.Matches(ctx, guess, c.PasswordHash)
		switch {
		case err != nil:
			return nil, err
		case matches && password.ShouldReplace(c.PasswordHash, guess):
			return s.replaceForeignHash(ctx, guess, c)
		case matches:
			return &c, nil
		}
	}
	return nil, nil
}

// replaceForeignHash replaces an imported hash with our own, once the password has matched it.
// The password itself does not change, so no notice is sent.
func (s *Service) replaceForeignHash(
	ctx context.Context, guess string, old models.Credentials,
) (*models.Credentials, error) {
	ours, err := s.hasher.Hash(ctx, guess)
	if err != nil {
		return nil, err
	}
	var current *models.Credentials
	err = s.change(ctx, Visitor{}, func(t *txn) (err error) {
		current, err = t.Credentials(ctx, old.UserID)
		if err != nil || current.PasswordHash != old.PasswordHash {
			return err
		}
		current.PasswordHash = ours
		return t.SaveCredentials(ctx, current)
	})
	if err != nil || current.PasswordHash == ours {
		return current, err
	}
	// Another sign-in or a change of password came first, and the guess must match what that stored.
	return s.matchPassword(ctx, guess, []models.Credentials{*current})
}

// newPassword checks the strength of a chosen password, and hashes it.
func (s *Service) newPassword(ctx context.Context, chosen, email string) (string, error) {
	if !s.Methods.Password {
		return "", errNotOffered
	}
	if err := password.Judge(chosen, email); err != nil {
		return "", err
	}
	return s.hasher.Hash(ctx, chosen)
}

// SetPassword sets a first password, or changes it.
func (s *Service) SetPassword(ctx context.Context, v Visitor, chosen string) error {
	if err := s.RequireRecent(v.Session); err != nil {
		return err
	}
	if err := s.limit(ctx, actionsOf(v.Session.ID, "password")); err != nil {
		return err
	}
	passwordHash, err := s.newPassword(ctx, chosen, v.Session.User.Email)
	if err != nil {
		return err
	}
	return s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		credentials, err := t.Credentials(ctx, user.ID)
		if err != nil {
			return err
		}
		// An unverified address may be a stranger's, so its account can only change a password that was imported.
		if !user.EmailVerified && credentials.PasswordHash == "" {
			return models.Errorf(models.Forbidden, "Verify your email address before you set a password.")
		}
		// feature:totp
		// Whoever knew the old password may have used up the rate limit on second-factor codes.
		if err := t.forget(ctx, codeGuessesAt(entry{UserID: user.ID})...); err != nil {
			return err
		}
		return t.setPassword(ctx, user, passwordHash, v.Session.ID)
	})
}

// setPassword stores the password and notifies the user. It also ends their other sessions and cancels their pending
// links, which may belong to someone who knew the old password.
func (t *txn) setPassword(ctx context.Context, user *models.User, passwordHash, keepSessionID string) error {
	if err := t.storePassword(ctx, user, passwordHash); err != nil {
		return err
	}
	if err := t.shutOut(ctx, user.ID, keepSessionID); err != nil {
		return err
	}
	return t.announce(ctx, user, securityNotice{
		kind:    models.EventPasswordSet,
		subject: models.Say("A new password was set"),
		text:    models.Say("A new password was set on your %s account.", t.s.Config.Name),
	})
}

func (t *txn) storePassword(ctx context.Context, user *models.User, passwordHash string) error {
	credentials, err := t.Credentials(ctx, user.ID)
	if err != nil {
		return err
	}
	credentials.PasswordHash = passwordHash
	if err := t.SaveCredentials(ctx, credentials); err != nil {
		return err
	}
	return t.rememberBrowser(ctx, credentials)
}

// RemovePassword removes the visitor's password, unless it is their last sign-in method.
func (s *Service) RemovePassword(ctx context.Context, v Visitor) error {
	return s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		credentials, err := t.Credentials(ctx, user.ID)
		if err != nil || credentials.PasswordHash == "" {
			return err
		}
		credentials.PasswordHash = ""
		if err := t.SaveCredentials(ctx, credentials); err != nil {
			return err
		}
		if err := t.DeleteSessionsOpenedBy(ctx, user.ID, openedByReset, v.Session.ID); err != nil {
			return err
		}
		if err := t.afterRemoving(ctx, user, models.MethodPassword, s.Methods.Password); err != nil {
			return err
		}
		return t.announce(ctx, user, securityNotice{
			kind:    models.EventPasswordRemoved,
			subject: models.Say("The password was removed"),
			text:    models.Say("The password was removed on your %s account.", s.Config.Name),
		})
	})
}
