package auth

import (
	"context"
	"crypto/rand"
	"slices"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// An intruder who changes the address stops the owner from getting reset links.
// So the old address can undo the change for a week, and is reserved for that account until then.
const undoLifetime = 7 * 24 * time.Hour

// openedByUndo marks a session that an undo link opened. Unlike an admin's recovery link, that proves the address.
const openedByUndo = "undo link"

var errAddressReserved = models.Errorf(models.Conflict,
	"Another account left this address less than seven days ago, and can still return to it.")

// suspectFrom returns the time from which an undo distrusts changes to the account.
// It is a day before the address changed, since an intruder may add sign-in methods first.
func suspectFrom(change *models.AddressChange) time.Time {
	return change.ChangedAt.Add(-24 * time.Hour)
}

// offerUndo tells the user's current address of the change to newEmail. This mail is not rate limited.
func (t *txn) offerUndo(ctx context.Context, user *models.User, newEmail string) error {
	earlier, err := t.FindChangeFrom(ctx, newEmail, t.now)
	if err != nil {
		return err
	}
	reader := t.reader(ctx, user)
	notice := models.Mail{
		To: user.Email, Subject: reader.T("The email address was changed"),
		Text: reader.T("The email address of your %s account was changed to %s.", t.s.Config.Name, newEmail),
	}
	// When the account returns to an earlier address, those in between may be an intruder's, so they cannot undo.
	// The earlier address keeps its undo links, since changing back does not remove what else an intruder has added.
	if earlier != nil {
		if err := t.DeleteChangesFromOtherAddresses(ctx, earlier); err != nil {
			return err
		}
		return t.mail(ctx, reader, notice)
	}
	change := &models.AddressChange{
		ID: db.NewID(), UserID: user.ID, OldEmail: user.Email, ChangedAt: t.now, ExpiresAt: t.now.Add(undoLifetime),
	}
	if err := t.CreateAddressChange(ctx, change); err != nil {
		return err
	}
	return t.mailUndo(ctx, reader, change, notice)
}

// undoPath makes an undo link. Its ticket has no user id, so that no later change to the account can cancel it.
func (t *txn) undoPath(ctx context.Context, change *models.AddressChange, lifetime time.Duration) (string, error) {
	token := rand.Text()
	return LinkUndo.path(token), mailed(LinkUndo, token).save(ctx, t, "", lifetime, link{ChangeID: change.ID})
}

func (t *txn) mailUndo(ctx context.Context, reader locales.Locale, change *models.AddressChange, m models.Mail) error {
	path, err := t.undoPath(ctx, change, change.ExpiresAt.Sub(t.now))
	if err != nil {
		return err
	}
	m.To, m.Action, m.Link = change.OldEmail, reader.T("Undo this change"), t.s.Config.BaseURL+path
	m.Note = reader.T("If this was you, sign in with the new address. If not, the link gets your account back. " +
		"It works for seven days from the change.")
	return t.mail(ctx, reader, m)
}

// remindOfUndo mails a new undo link when someone tries to sign in with an account's previous address.
func (t *txn) remindOfUndo(ctx context.Context, change *models.AddressChange) error {
	user, err := t.User(ctx, change.UserID)
	// If the account has come back to the address, there is nothing to explain.
	if err != nil || models.SameEmail(user.Email, change.OldEmail) {
		return err
	}
	reader := t.reader(ctx, user)
	return t.mailUndo(ctx, reader, change, models.Mail{
		Subject: reader.T("Your account has another address now"),
		Text: reader.T("Someone, perhaps you, tried to use this address at %s. "+
			"Its account was moved to another address in the last seven days.", t.s.Config.Name),
	})
}

func (s *Service) sendUndoLinkAgain(ctx context.Context, v Visitor, changeID string) error {
	return s.change(ctx, v, func(t *txn) error {
		change, err := t.openChange(ctx, changeID)
		if err != nil {
			return err
		}
		if err := t.limit(ctx, mailsBy(v), mailsTo(LinkUndo, change.OldEmail, "")); err != nil {
			return err
		}
		return t.remindOfUndo(ctx, change)
	})
}

// showUndo redirects straight to the undo page, for someone who has just proved that the old address is theirs.
func (t *txn) showUndo(ctx context.Context, change *models.AddressChange) (Outcome, error) {
	path, err := t.undoPath(ctx, change, flowLifetime)
	return Outcome{Next: path}, err
}

// AddressChange returns what a link would undo, without using it.
func (s *Service) AddressChange(ctx context.Context, token string) (*models.AddressChange, error) {
	return s.read(Visitor{}).changeOfLink(ctx, token)
}

func (t *txn) changeOfLink(ctx context.Context, token string) (*models.AddressChange, error) {
	l, err := mailed(LinkUndo, token).peek(ctx, t)
	if err != nil {
		return nil, linkError(err)
	}
	return t.openChange(ctx, l.ChangeID)
}

func (t *txn) openChange(ctx context.Context, id string) (*models.AddressChange, error) {
	change, err := t.FindAddressChange(ctx, id, t.now)
	if err != nil {
		return nil, err
	}
	if change == nil {
		return nil, errLinkExpired
	}
	return change, nil
}

// UndoAddressChange restores the old address and signs in. If the account has a second factor, the undo waits for it.
// The link stays valid until then, so the person can come back with their phone.
func (s *Service) UndoAddressChange(ctx context.Context, v Visitor, token string) (Outcome, error) {
	return s.enter(ctx, v, models.MethodRecovery, func(t *txn) (Outcome, error) {
		change, err := t.changeOfLink(ctx, token)
		if err != nil {
			return Outcome{}, err
		}
		suspect, err := t.SecretsExposed(ctx, change.UserID, suspectFrom(change))
		if err != nil {
			return Outcome{}, err
		}
		return t.signIn(ctx, entry{
			UserID: change.UserID, Method: models.MethodRecovery, OpenedBy: openedByUndo,
			Mailbox: change.OldEmail, UndoID: change.ID,
			// A second factor that was set up recently may be the intruder's, so it is not asked for.
			SecondFactor: slices.Contains(suspect, models.SecretTOTP),
		})
	})
}

// undo restores the address, and removes all that an intruder may have added or learned.
func (t *txn) undo(ctx context.Context, user *models.User, changeID string) error {
	change, err := t.openChange(ctx, changeID)
	if err != nil {
		return err
	}
	// The undo links of later changes are cancelled. Earlier ones stay valid, since an intruder may be using this one.
	if err := t.DeleteAddressChanges(ctx, user.ID, change.ChangedAt); err != nil {
		return err
	}
	suspect, err := t.SecretsExposed(ctx, user.ID, suspectFrom(change))
	if err != nil {
		return err
	}
	if err := t.removeSuspectSecrets(ctx, user.ID, suspect); err != nil {
		return err
	}
	if err := t.removeAddedSince(ctx, user, suspectFrom(change)); err != nil {
		return err
	}
	return t.restoreAddress(ctx, user, change.OldEmail, models.Say("By a link sent to %s", change.OldEmail))
}
