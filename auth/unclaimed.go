package auth

import (
	"context"

	"example.com/foyer/models"
)

// An account is "unclaimed" if it was imported with an unverified address, and nobody has signed in to it yet.
// Whoever proves that they own the address "claims" it, just as a reset would have let them in to the old system.

// accountAt returns the account that the owner of email may sign in to: the one that has verified it, or else an
// unclaimed one. It also returns any change away from that address that can still be undone.
func (t *txn) accountAt(ctx context.Context, email string) (*models.User, *models.AddressChange, error) {
	// All three lookups run for every address, so that the timing does not reveal whether it has an account.
	owner, err := t.FindEmailOwner(ctx, email)
	if err != nil {
		return nil, nil, err
	}
	change, err := t.FindChangeFrom(ctx, email, t.now)
	if err != nil {
		return nil, nil, err
	}
	unclaimed, err := t.FindUnclaimedUser(ctx, email)
	// The address is reserved while a change can be undone, so an unclaimed account cannot be claimed by it then.
	if owner != nil || change != nil {
		return owner, change, err
	}
	return unclaimed, nil, err
}

// claim gives an unclaimed account to the person who has proved its address, and returns what to tell them.
// If they proved it with one of its imported identities, keepID names that one.
func (t *txn) claim(ctx context.Context, user *models.User, keepID string) (notice string, err error) {
	// While a sign-in waited for its second factor, the address may have gone to another account.
	current, _, err := t.accountAt(ctx, user.Email)
	if err != nil {
		return "", err
	}
	if current == nil || current.ID != user.ID {
		return "", ErrExpired
	}
	if err := t.endImportedWaysIn(ctx, user.ID, keepID); err != nil {
		return "", err
	}
	if user.Role, err = t.takeInvitation(ctx, user.Email, user.Role); err != nil {
		return "", err
	}
	user.EmailVerified = true
	if err := t.UpdateUser(ctx, user); err != nil {
		return "", err
	}
	text := models.Say("Your %s account came from an earlier system, and its address is now verified. "+
		"Any other way to sign in that it had there no longer works.", t.s.Config.Name)
	return t.reader(ctx, user).Say(text), t.announce(ctx, user, securityNotice{
		kind:    models.EventEmailVerified,
		detail:  models.Verbatim(user.Email),
		subject: models.Say("Email verified"),
		text:    text,
	})
}

// endImportedWaysIn removes the imported password and identities, except keepID, since a stranger may have signed up
// with this address in the old system.
// No disconnection is recorded, so an identity that vouches for the address can connect again.
func (t *txn) endImportedWaysIn(ctx context.Context, userID, keepID string) error {
	identities, err := t.Identities(ctx, userID)
	if err != nil {
		return err
	}
	for _, identity := range identities {
		if identity.ID == keepID {
			continue
		}
		if err := t.DeleteIdentity(ctx, identity.ID); err != nil {
			return err
		}
		fire(ctx, t, t.s.Hooks.Unlinked, identity)
		which := describe(t.s.Methods.Label(identity.Provider), &identity)
		if err := t.audit(ctx, userID, models.EventUnlinked, which); err != nil {
			return err
		}
	}
	if err := t.removeSecrets(ctx, userID, models.SecretPassword); err != nil {
		return err
	}
	return t.shutOut(ctx, userID, "")
}
