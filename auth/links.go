package auth

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"time"

	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// LinkKind is the path of the page that a mailed link opens. Opening it changes nothing, because
// mail scanners open links. The page's button posts the token to the same path.
type LinkKind string

// The kinds of mailed link.
const (
	LinkMagic   LinkKind = "/magic-link/confirm"
	LinkEmail   LinkKind = "/settings/email/confirm"
	LinkReauth  LinkKind = "/reauth/confirm"
	LinkUndo    LinkKind = "/undo-email-change"
	LinkRecover LinkKind = "/recover"
)

func (kind LinkKind) path(token string) string { return string(kind) + "?token=" + token }

var (
	errLinkExpired = models.Errorf(models.Invalid, "This link has expired or has been used. Ask for a new one.")
	errNotOffered  = models.Errorf(models.NotFound, "That is not offered here.")
)

// link is what the token in a mailed URL stands for. Each kind of link fills in the fields that it needs.
type link struct {
	Email        string
	UserID       string
	SessionID    string
	Browser      string // feature:passwords
	Name         string
	PasswordHash string // feature:passwords
	Next         string
	ChangeID     string
}

func mailed(kind LinkKind, token string) ticket[link] { return ticket[link]{string(kind), token} }

// sendLink queues m with a new link as its button.
func (t *txn) sendLink(ctx context.Context, reader locales.Locale, kind LinkKind, l link, m models.Mail) error {
	return t.sendSecrets(ctx, reader, kind, mailSecrets{token: rand.Text()}, l, m)
}

// sendSecrets queues m with a link as its button, and with the one-time code if there is one.
func (t *txn) sendSecrets(
	ctx context.Context, reader locales.Locale, kind LinkKind, secrets mailSecrets, l link, m models.Mail,
) error {
	lifetime := time.Hour
	if kind == LinkMagic || kind == LinkReauth {
		lifetime = flowLifetime
	}
	if err := mailed(kind, secrets.token).save(ctx, t, l.UserID, lifetime, l); err != nil {
		return err
	}
	m.To, m.Link, m.Code = l.Email, t.s.Config.BaseURL+kind.path(secrets.token), secrets.code
	m.Note = linkNote(reader, lifetime, m.Code != "")
	return t.mail(ctx, reader, m)
}

// linkNote is the small print under a link. Each sentence with a number is a message, which has its own plural.
func linkNote(reader locales.Locale, lifetime time.Duration, hasCode bool) string {
	minutes := int(lifetime.Minutes())
	sentences := []string{
		reader.N("The link works once, for %d minute.", "The link works once, for %d minutes.", minutes, minutes),
	}
	if hasCode {
		minutes = int(flowLifetime.Minutes())
		sentences = append(sentences, reader.N("The code lasts %d minute. Never give it to anyone.",
			"The code lasts %d minutes. Never give it to anyone.", minutes, minutes))
	}
	sentences = append(sentences, reader.T("If you did not ask for it, ignore this message."))
	return strings.Join(sentences, " ")
}

// mailAddressWithCode mails a link and a code to an address that someone typed. send gets the address's account, or nil
// if it has none.
// It must send a mail either way, so that neither the reply nor its timing reveals whether the account exists.
func (s *Service) mailAddressWithCode(ctx context.Context, v Visitor, kind LinkKind, asked link, rates []rate,
	send func(t *txn, owner *models.User, secrets mailSecrets) error,
) error {
	return s.change(ctx, v, func(t *txn) error {
		if err := t.limit(ctx, rates...); err != nil {
			return err
		}
		if err := t.keepMailRequest(ctx, kind, asked); err != nil {
			return err
		}
		secrets, err := t.awaitCode(ctx, kind, asked.Email)
		if err != nil {
			return err
		}
		return t.chooseMail(ctx, asked.Email, func(owner *models.User) error { return send(t, owner, secrets) })
	})
}

// chooseMail calls send, unless the address has no account and cannot sign up, or its account has just changed to
// another address. Those cases get a mail that explains.
func (t *txn) chooseMail(ctx context.Context, email string, send func(owner *models.User) error) error {
	// Both lookups run for every address, so that the timing does not reveal whether it has an account.
	owner, change, err := t.accountAt(ctx, email)
	if err != nil {
		return err
	}
	mayJoin, err := t.mayJoin(ctx, email)
	if err != nil {
		return err
	}
	if owner != nil {
		return send(owner)
	}
	if err := t.checkNotHeld(ctx, email); err != nil {
		return err
	}
	switch {
	case change != nil:
		return t.remindOfUndo(ctx, change)
	case !mayJoin:
		return t.mailCannotJoin(ctx, email)
	}
	return send(nil)
}

// MailLink describes a link without using it.
func (s *Service) MailLink(ctx context.Context, v Visitor, kind LinkKind, token string) (models.MailLink, error) {
	l, err := mailed(kind, token).peek(ctx, s.read(v))
	shown := models.MailLink{Email: l.Email}
	shown.NeedsPassword = l.needsPassword(kind, v) // feature:passwords
	return shown, linkError(err)
}

func (t *txn) takeLink(ctx context.Context, kind LinkKind, token string) (link, error) {
	l, err := mailed(kind, token).take(ctx, t)
	return l, linkError(err)
}

func linkError(err error) error {
	if errors.Is(err, ErrExpired) {
		return errLinkExpired
	}
	return err
}
