package auth

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// LinkMerge is mailed to the account that a merge would delete, to prove that the visitor owns its address.
const LinkMerge LinkKind = "/settings/merge/confirm"

const pathMerge = "/settings/merge"

// ErrAddressTaken is what UseEmailLink returns for an address that another account has verified.
// The same link can then be passed to ProveMergeAddress, to offer a merge.
var ErrAddressTaken = errAddressTaken

var (
	errMergeExpired = models.Errorf(models.Invalid,
		"That merge has expired, was already done, or began in another browser. Please start again.")
	errMergeDisabled = models.Errorf(models.Conflict, "The other account is disabled, so it cannot be merged.")
)

// RegisterMerging offers a merge when a user tries to add an identity or an address that another account has.
// Without it, they are refused.
func (s *Service) RegisterMerging() {
	s.Hooks.meetIdentity = offerMergeByIdentity
	s.Hooks.meetAddress = offerMergeByAddress
}

// mergeProof records that the user of a session has proved that they own another account too.
type mergeProof struct {
	OtherID   string
	Mailbox   string // the address, if the proof was a link mailed to it
	NeedsCode bool
	ExpiresAt time.Time
}

// mergeProofs returns a ticket for each account, so that a change to the credentials of either cancels the proof.
func mergeProofs(v Visitor) (forOwn, forOther ticket[mergeProof]) {
	secret := v.Browser + " " + v.Session.ID
	return ticket[mergeProof]{"merge into", secret}, ticket[mergeProof]{"merge from", secret}
}

func (t *txn) saveMergeProof(ctx context.Context, proof mergeProof) error {
	forOwn, forOther := mergeProofs(t.v)
	lifetime := proof.ExpiresAt.Sub(t.now)
	if err := forOwn.save(ctx, t, t.v.Session.User.ID, lifetime, proof); err != nil {
		return err
	}
	return forOther.save(ctx, t, proof.OtherID, lifetime, proof)
}

// mergeProof returns the visitor's proof. Their own session must have recent authentication too.
func (t *txn) mergeProof(ctx context.Context) (proof mergeProof, err error) {
	if _, err := t.user(ctx); err != nil {
		return proof, err
	}
	forOwn, forOther := mergeProofs(t.v)
	if _, err = forOwn.peek(ctx, t); err == nil {
		proof, err = forOther.peek(ctx, t)
	}
	if errors.Is(err, ErrExpired) {
		return proof, errMergeExpired
	}
	if err != nil {
		return proof, err
	}
	return proof, t.s.RequireRecent(t.v.Session)
}

// beginMerge stores the proof once the visitor has passed the other account's first factor.
func (t *txn) beginMerge(ctx context.Context, other *models.User, mailbox string, at time.Time) (Outcome, error) {
	credentials, err := t.Credentials(ctx, other.ID)
	if err != nil {
		return Outcome{}, err
	}
	return Outcome{Next: pathMerge}, t.saveMergeProof(ctx, mergeProof{
		OtherID: other.ID, Mailbox: mailbox, NeedsCode: len(credentials.SealedTOTP) > 0, ExpiresAt: at.Add(recentFor),
	})
}

// offerMergeByIdentity runs when a user tries to connect an identity that belongs to another account.
func offerMergeByIdentity(ctx context.Context, t *txn, known *models.Identity, a arrival) (Outcome, error) {
	other, err := t.User(ctx, known.UserID)
	if err != nil {
		return Outcome{}, err
	}
	if other.Disabled {
		return Outcome{}, errMergeDisabled
	}
	if err := t.updateIdentity(ctx, other, known, a); err != nil {
		return Outcome{}, err
	}
	provedAt := t.now
	if !a.AuthTime.IsZero() && a.AuthTime.Before(t.now) {
		provedAt = a.AuthTime
	}
	enough, err := t.identityCanEndAccount(ctx, other, known, a)
	if err != nil {
		return Outcome{}, err
	}
	if enough && t.now.Sub(provedAt) < recentFor {
		return t.beginMerge(ctx, other, "", provedAt)
	}
	if !t.s.mailboxOpens(other) {
		return Outcome{}, models.Errorf(models.Conflict, "That %s account is connected to a different %s account. "+
			"To merge the two, sign in to that one and connect this one from there.", a.Provider.Label, t.s.Config.Name)
	}
	if err := t.keepMailRequest(ctx, LinkMerge, link{UserID: other.ID}); err != nil {
		return Outcome{}, err
	}
	notice := locales.Of(ctx).T(
		"That connection belongs to another account. To merge the two, use the link that we sent to its address.")
	return Outcome{Next: pathCheckEmail, Notice: notice}, t.sendMergeLink(ctx, other)
}

// sendMergeLink checks the rate limits, and then calls mailMergeLink.
func (t *txn) sendMergeLink(ctx context.Context, other *models.User) error {
	if err := t.limit(ctx, mailsBy(t.v), mailsTo(LinkMerge, other.Email, t.v.Session.User.ID)); err != nil {
		return err
	}
	return t.mailMergeLink(ctx, other)
}

func (s *Service) sendMergeLinkAgain(ctx context.Context, v Visitor, otherID string) error {
	return s.changeSecurely(ctx, v, func(t *txn, _ *models.User) error {
		other, err := t.User(ctx, otherID)
		if err != nil {
			return err
		}
		return t.sendMergeLink(ctx, other)
	})
}

// identityCanEndAccount reports whether signing in with an identity is enough proof to merge its account away.
// It must be the identity that created the account, or one that vouches for the account's address.
// Any other may have been connected by an intruder who once had access, however long ago.
func (t *txn) identityCanEndAccount(
	ctx context.Context, other *models.User, known *models.Identity, a arrival,
) (bool, error) {
	p, err := t.s.provider(a.Provider.Name)
	if err != nil {
		return false, err
	}
	owner, err := t.FindEmailOwner(ctx, a.Email)
	if err != nil {
		return false, err
	}
	// The config blocks this identity from signing in, so it does not count as proof here either.
	if owner != nil && owner.ID != other.ID && t.s.Config.OnEmailConflict == "block" {
		return false, nil
	}
	madeIt := known.CreatedAt.Equal(other.CreatedAt)
	vouches := owner != nil && owner.ID == other.ID && provesAddress(p, a.Profile)
	return madeIt || vouches, nil
}

// mailboxOpens reports whether the user can sign in by a mailed link, such as a magic link or a reset link.
func (s *Service) mailboxOpens(user *models.User) bool {
	return user.EmailVerified && !user.Disabled && s.Methods.MailboxOpens()
}

// offerMergeByAddress runs when a user asks to change to an address that another account has verified.
func offerMergeByAddress(ctx context.Context, t *txn, email string) (offered bool, err error) {
	other, err := t.FindEmailOwner(ctx, email)
	if err != nil || other == nil || !t.s.mailboxOpens(other) {
		return false, err
	}
	return true, t.mailMergeLink(ctx, other)
}

// mailMergeLink mails the other account a link that works only when signed in to the visitor's account.
// A change to the other account's credentials cancels it.
func (t *txn) mailMergeLink(ctx context.Context, other *models.User) error {
	token := rand.Text()
	l := link{Email: other.Email, UserID: t.v.Session.User.ID}
	if err := mailed(LinkMerge, token).save(ctx, t, other.ID, time.Hour, l); err != nil {
		return err
	}
	reader := t.reader(ctx, other)
	return t.mail(ctx, reader, models.Mail{
		To: other.Email, Subject: reader.T("Merge your accounts?"),
		Text: reader.T("This address has a %s account. Someone, perhaps you, asked from another account to use it. "+
			"If both are yours, you can merge this one into the other. Nothing has changed yet.", t.s.Config.Name),
		Action: reader.T("Review the merge"), Link: t.s.Config.BaseURL + LinkMerge.path(token),
		Note: reader.T("The link works once, for 60 minutes, in the account that asked. Never pass it on. " +
			"If you did not ask for it, check the ways to sign in to your account."),
	})
}

// ProveMergeAddress uses a LinkMerge, or a LinkEmail whose address another account has verified since it was sent.
func (s *Service) ProveMergeAddress(ctx context.Context, v Visitor, kind LinkKind, token string) (Outcome, error) {
	var out Outcome
	err := s.changeAccount(ctx, v, func(t *txn, user *models.User) error {
		l, err := t.takeLink(ctx, kind, token)
		if err != nil {
			return err
		}
		// Otherwise a stranger could ask for the link, and the owner's click would hand them the account.
		if l.UserID != user.ID {
			return models.Errorf(models.Forbidden,
				"This link is for another account. If you asked for it, sign in to that one.")
		}
		other, err := t.FindEmailOwner(ctx, l.Email)
		switch {
		case err != nil:
			return err
		case other == nil || other.ID == user.ID:
			return errLinkExpired
		case !s.mailboxOpens(other):
			return errAddressTaken
		}
		out, err = t.beginMerge(ctx, other, l.Email, t.now)
		return err
	})
	return out, err
}

// CancelMerge drops the visitor's proof.
func (s *Service) CancelMerge(ctx context.Context, v Visitor) error {
	return s.changeAccount(ctx, v, func(t *txn, _ *models.User) error {
		forOwn, forOther := mergeProofs(v)
		return errors.Join(forOwn.drop(ctx, t), forOther.drop(ctx, t))
	})
}
