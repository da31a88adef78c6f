package auth

import (
	"cmp"
	"context"

	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// ErrNotConnected means that a user has no identity at a provider.
var ErrNotConnected = models.Errorf(models.Conflict, "That provider is not connected to your account.")

// identityAt returns a user's identity at a provider, if it is usable with the current config.
func (s *Service) identityAt(ctx context.Context, userID, name string) (*models.Identity, error) {
	identity, err := s.DB.FindUserIdentity(ctx, userID, name)
	if err != nil {
		return nil, err
	}
	if identity == nil || !s.usable(identity) {
		return nil, ErrNotConnected
	}
	return identity, nil
}

// usable is false once a provider is switched off, or its name points at another issuer.
func (s *Service) usable(identity *models.Identity) bool {
	p, err := s.provider(identity.Provider)
	return err == nil && p.Realm == identity.Issuer
}

// returnFrom handles the callback of a connect, a grant of scopes or a reauthentication. It ignores email addresses.
func (t *txn) returnFrom(ctx context.Context, why intent, a arrival) (Outcome, error) {
	user, err := t.user(ctx)
	if err != nil {
		return Outcome{}, err
	}
	known, err := t.FindIdentity(ctx, a.Profile.Issuer, a.Profile.Subject)
	if err != nil {
		return Outcome{}, err
	}
	isOwn := known != nil && known.UserID == user.ID
	switch {
	// Only a connect, which began with recent authentication, may bring a new identity.
	case why != toConnect && !isOwn:
		reason := models.Errorf(models.Forbidden,
			"That is not the %s account that is connected here.", a.Provider.Label)
		return Outcome{}, refusalOf(user.ID, reason)
	case why == toReauth:
		if err := t.updateIdentity(ctx, user, known, a); err != nil {
			return Outcome{}, err
		}
		return t.reauthenticate(ctx, a.Provider.Name, a.Next)
	// Two providers share an issuer, and the user has this identity through the other.
	case isOwn && known.Provider != a.Provider.Name && t.s.usable(known):
		label := t.s.Methods.Label(known.Provider)
		return Outcome{}, models.Errorf(models.Conflict, "That account is connected already, as %s.", label)
	case known != nil && !isOwn && t.s.Hooks.meetIdentity != nil: // feature:merge
		return t.s.Hooks.meetIdentity(ctx, t, known, a)
	}
	_, err = t.connect(ctx, user, a)
	notice := locales.Of(ctx).T("%s is connected.", a.Provider.Label)
	return Outcome{Next: cmp.Or(a.Next, pathHome), Notice: notice}, err
}

// Disconnect removes the visitor's identity at a provider, and its tokens.
func (s *Service) Disconnect(ctx context.Context, v Visitor, name string) error {
	return s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		identity, err := t.FindUserIdentity(ctx, user.ID, name)
		if err != nil {
			return err
		}
		if identity == nil {
			return ErrNotConnected
		}
		if err := t.removeIdentity(ctx, user, identity); err != nil {
			return err
		}
		if err := t.afterRemoving(ctx, user, identity.ID, s.usable(identity)); err != nil {
			return err
		}
		label := s.Methods.Label(name)
		which := describe(label, identity)
		return t.announce(ctx, user, securityNotice{
			kind:    models.EventUnlinked,
			detail:  models.Verbatim(which),
			subject: models.Say("%s was disconnected", label),
			text:    models.Say("%s was disconnected on your %s account: %s.", label, s.Config.Name, which),
		})
	})
}

// removeIdentity drops an identity and its tokens.
func (t *txn) removeIdentity(ctx context.Context, user *models.User, identity *models.Identity) error {
	if err := t.DeleteIdentity(ctx, identity.ID); err != nil {
		return err
	}
	// Without this record, its next sign-in would connect it again by its email.
	if err := t.RecordDisconnection(ctx, identity); err != nil {
		return err
	}
	if err := t.chooseAvatar(ctx, user); err != nil {
		return err
	}
	if err := t.afterDisconnect(ctx, *identity); err != nil {
		return err
	}
	return t.UpdateUser(ctx, user)
}
