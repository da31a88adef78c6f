package auth

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"unicode"

	"example.com/foyer/models"
)

var (
	errWrongMailCode = models.FieldError("code", "That code is not right. Use the one in the newest message.")
	errMailCodeSpent = models.Errorf(models.Invalid, "This code has expired or has been used. Ask for a new one.")
)

// mailSecrets are the token in a mail's link, and the code that can be typed instead.
type mailSecrets struct {
	token string
	code  string // empty if the request did not come from a browser
}

// awaitedCode is the stored side of a mailed code, which one browser may type in place of opening the link.
type awaitedCode struct {
	Email    string
	Kind     LinkKind
	LinkID   string // the id of the link's ticket; using the code or the link deletes it, so only one works
	CodeHash []byte
}

func awaitingCode(v Visitor) ticket[awaitedCode] { return ticket[awaitedCode]{"mail code", v.Browser} }

// awaitCode makes the secrets for a mail, and lets this browser use the code. Call it even if the mail may not include
// them, so that neither the next page nor a guess reveals whether the address has an account.
func (t *txn) awaitCode(ctx context.Context, kind LinkKind, email string) (mailSecrets, error) {
	secrets := mailSecrets{token: rand.Text()}
	if t.v.Browser == "" {
		return secrets, nil
	}
	number, err := rand.Int(rand.Reader, big.NewInt(100_000_000))
	if err != nil {
		return secrets, err
	}
	secrets.code = fmt.Sprintf("%08d", number)
	awaited := awaitedCode{
		Email: email, Kind: kind, LinkID: mailed(kind, secrets.token).id(),
		// The hash includes the browser's secret, which is not stored, so it cannot be reversed by trying every code.
		CodeHash: hash(t.v.Browser, secrets.code),
	}
	return secrets, awaitingCode(t.v).save(ctx, t, "", flowLifetime, awaited)
}

// AwaitedMailCode returns the address whose code this browser may type, or ErrExpired.
func (s *Service) AwaitedMailCode(ctx context.Context, v Visitor) (string, error) {
	awaited, err := awaitingCode(v).peek(ctx, s.read(v))
	return awaited.Email, err
}

// UseMailCode does what the link in the same mail would do, in the browser that asked for that mail.
func (s *Service) UseMailCode(ctx context.Context, v Visitor, typed string) (Outcome, error) {
	awaited, err := awaitingCode(v).peek(ctx, s.read(v))
	if err != nil {
		return Outcome{}, err
	}
	way := s.findWay(func(way wayIn) bool { return way.codeFor == awaited.Kind })
	if !way.offered {
		return Outcome{}, errNotOffered
	}
	rates := append(mailCodeGuessesAt(awaited), guessesBy(v))
	err = s.limit(ctx, rates...)
	if reached, ok := errors.AsType[*models.Error](err); ok && reached.Code == models.TooMany {
		refusal := models.Errorf(models.TooMany, "Too many wrong codes were tried. Use the link in the message.")
		refusal.RetryAfter = reached.RetryAfter
		return Outcome{}, refusal
	}
	if err != nil {
		return Outcome{}, err
	}
	return s.enter(ctx, v, way.method, func(t *txn) (Outcome, error) {
		if subtle.ConstantTimeCompare(hash(v.Browser, plainCode(typed)), awaited.CodeHash) != 1 {
			return Outcome{}, errWrongMailCode
		}
		l, err := t.takeLinkOfCode(ctx, awaited)
		if err != nil {
			return Outcome{}, err
		}
		if err := t.refund(ctx, rates...); err != nil {
			return Outcome{}, err
		}
		return way.useCode(t, ctx, l)
	})
}

func (t *txn) takeLinkOfCode(ctx context.Context, awaited awaitedCode) (link, error) {
	l, err := openTicket[link](ctx, t, awaited.LinkID)
	if errors.Is(err, ErrExpired) {
		return l, errMailCodeSpent
	}
	if err != nil {
		return l, err
	}
	return l, t.DeleteTicket(ctx, awaited.LinkID)
}

// plainCode drops the spaces, dashes and invisible characters that come along with copied text.
func plainCode(typed string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.White_Space, unicode.Dash, unicode.Cf) {
			return -1
		}
		return r
	}, models.ASCIIDigits(typed))
}
