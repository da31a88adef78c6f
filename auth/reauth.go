package auth

import (
	"cmp"
	"context"
	"crypto/rand"
	"time"

	"example.com/foyer/models"
)

const recentFor = 10 * time.Minute

// RequireRecent returns an error unless the person proved who they are in the last ten minutes.
func (s *Service) RequireRecent(session *models.Session) error {
	switch {
	case session == nil:
		return models.ErrSignedOut
	case s.Now().Sub(session.AuthenticatedAt) > recentFor:
		return models.ErrNeedsReauth
	}
	return nil
}

// reauthenticate runs once the signed-in user has passed a sign-in method again.
// It asks for the second factor wherever a sign-in would.
func (t *txn) reauthenticate(ctx context.Context, method, next string) (Outcome, error) {
	e := entry{UserID: t.v.Session.User.ID, Method: method, Next: next, RenewID: t.v.Session.ID}
	p, err := t.s.provider(method)
	providerSkips := err == nil && p.Config.SkipSecondFactor
	way := t.s.findWay(func(way wayIn) bool { return way.method == method })
	e.SecondFactor = way.isTwoFactors || providerSkips
	return t.signIn(ctx, e)
}

// renewSession gives the session recent authentication.
// It also replaces the token, so that a stolen copy of the cookie stops working.
func (t *txn) renewSession(ctx context.Context, e entry) (Outcome, error) {
	if _, err := t.user(ctx); err != nil {
		return Outcome{}, err
	}
	// A reauthentication counts only for the session that began it.
	if t.v.Session.ID != e.RenewID {
		return Outcome{}, ErrExpired
	}
	out := Outcome{
		Next: cmp.Or(e.Next, pathHome), Notice: "Thanks for confirming. You can make your change now.",
		Token: rand.Text(), Session: t.v.Session,
	}
	if err := t.RenewSession(ctx, e.RenewID, hash(out.Token), t.now); err != nil {
		return Outcome{}, err
	}
	return out, t.auditPhrase(ctx, e.UserID, models.EventReauthenticated, t.s.Methods.Phrase(e.Method))
}
