package auth

import (
	"context"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// txn is one transaction, and the visitor who asked for it. The small helpers of this package are its methods.
type txn struct {
	*db.Queries
	s   *Service
	v   Visitor
	now time.Time

	askerID string // the signed-in user, even after v is cleared to keep their IP address out of an event
}

// change runs fn in a transaction.
func (s *Service) change(ctx context.Context, v Visitor, fn func(t *txn) error) error {
	return s.DB.Tx(ctx, func(tx *db.Queries) error { return fn(s.newTxn(tx, v)) })
}

// changeWithoutFlush is change for what a power cut may undo without harm.
func (s *Service) changeWithoutFlush(ctx context.Context, v Visitor, fn func(t *txn) error) error {
	return s.DB.TxWithoutFlush(ctx, func(tx *db.Queries) error { return fn(s.newTxn(tx, v)) })
}

func (s *Service) newTxn(tx *db.Queries, v Visitor) *txn {
	t := &txn{Queries: tx, s: s, v: v, now: s.Now()}
	if v.Session != nil {
		t.askerID = v.Session.User.ID
	}
	return t
}

// read returns a txn that is not in a database transaction, for calls that change nothing.
func (s *Service) read(v Visitor) *txn {
	return &txn{Queries: &s.DB.Queries, s: s, v: v, now: s.Now()}
}

// changeAccount is change for a signed-in visitor.
func (s *Service) changeAccount(ctx context.Context, v Visitor, fn func(t *txn, user *models.User) error) error {
	return s.change(ctx, v, func(t *txn) error {
		user, err := t.user(ctx)
		if err != nil {
			return err
		}
		return fn(t, user)
	})
}

// changeSecurely is changeAccount for changes that need recent authentication.
func (s *Service) changeSecurely(ctx context.Context, v Visitor, fn func(t *txn, user *models.User) error) error {
	return s.changeAccount(ctx, v, func(t *txn, user *models.User) error {
		if err := s.RequireRecent(t.v.Session); err != nil {
			return err
		}
		return fn(t, user)
	})
}

// user returns the signed-in user. It reads the session again, so that one that was just revoked cannot make changes.
func (t *txn) user(ctx context.Context) (*models.User, error) {
	if t.v.Session == nil {
		return nil, models.ErrSignedOut
	}
	session, err := t.FindSession(ctx, t.v.Session.ID)
	if err != nil {
		return nil, err
	}
	if !t.s.live(session) {
		return nil, models.ErrSignedOut
	}
	t.v.Session = session
	return &session.User, nil
}

// audit writes a security event, which commits or fails with its change. Its detail is shown as it is.
func (t *txn) audit(ctx context.Context, userID string, kind models.EventKind, detail string) error {
	return t.auditPhrase(ctx, userID, kind, models.Verbatim(detail))
}

// auditPhrase is audit for a detail that each reader gets in their own language.
func (t *txn) auditPhrase(ctx context.Context, userID string, kind models.EventKind, detail models.Phrase) error {
	return t.CreateEvent(ctx, &models.Event{
		ID: db.NewID(), UserID: userID, Kind: kind, Detail: detail.String(), Wording: detail.Encoded(),
		IP: t.v.IP, UserAgent: t.v.UserAgent, CreatedAt: t.now,
	})
}

// securityNotice is an audit event, and the mail that tells the account's owner about it.
type securityNotice struct {
	kind                  models.EventKind
	detail, subject, text models.Phrase
}

// announce audits a change, and notifies the account's owner by mail.
func (t *txn) announce(ctx context.Context, user *models.User, n securityNotice) error {
	if err := t.auditPhrase(ctx, user.ID, n.kind, n.detail); err != nil {
		return err
	}
	// An unverified address may be a stranger's.
	if !user.EmailVerified {
		return nil
	}
	// One account must not be able to flood the mail queue. Past the rate limit the mail is skipped, but the change
	// goes ahead, since it may be the one that locks an intruder out.
	if t.v.Session != nil {
		if allowed, err := t.withinLimit(ctx, noticesTo(t.v.Session.User.ID)); !allowed {
			return err
		}
	}
	// The visitor may be an intruder, who must not pick the language of the warning.
	reader := t.reader(locales.WithPick(ctx, ""), user)
	return t.mail(ctx, reader, models.Mail{
		To: user.Email, Subject: reader.Say(n.subject), Text: reader.Say(n.text),
		Action: reader.T("Review your activity"), Link: t.s.Config.BaseURL + "/settings/activity",
		Note: reader.T("If this was you, there is nothing to do. " +
			"If not, sign in, end your other sessions and check your ways to sign in."),
	})
}

// reader returns the Locale in which to mail a user, or someone with no account if user is nil.
func (t *txn) reader(ctx context.Context, user *models.User) locales.Locale {
	// When an admin or another user causes the mail, their browser's language says nothing about the recipient.
	if user != nil && t.askerID != "" && t.askerID != user.ID {
		return t.s.Locales.ForUser(user)
	}
	return t.s.Locales.ForAsker(ctx, user)
}

// mail queues m, whose texts are in the reader's language.
// All mail about an account is urgent: it either answers a request, or warns of a change that may be an intruder's.
func (t *txn) mail(ctx context.Context, reader locales.Locale, m models.Mail) error {
	m.Language, m.Urgent = reader.Language(), true
	return t.s.Mail.Add(ctx, t.Queries, m)
}
