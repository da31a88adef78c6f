package auth

import (
	"context"
	"errors"
	"time"

	"example.com/foyer/models"
)

// mailRequest is what a visitor asked to have mailed.
// The mail that was sent may be of another kind, depending on whether the address has an account.
type mailRequest struct {
	link
	Kind LinkKind
}

// The session is part of the secret, so that the next person at this browser cannot repeat an account's request.
func lastMailRequest(v Visitor) ticket[mailRequest] {
	secret := v.Browser
	if v.Session != nil {
		secret += " " + v.Session.ID
	}
	return ticket[mailRequest]{"mail request", secret}
}

// keepMailRequest lets SendAgain repeat a request for an hour, or until the credentials of l's user change.
func (t *txn) keepMailRequest(ctx context.Context, kind LinkKind, l link) error {
	// Only a browser has a page with a button to send the mail again.
	if t.v.Browser == "" {
		return nil
	}
	return lastMailRequest(t.v).save(ctx, t, l.UserID, time.Hour, mailRequest{l, kind})
}

// SendAgain repeats the visitor's last request for a mail, with all of its checks and rate limits.
func (s *Service) SendAgain(ctx context.Context, v Visitor) error {
	r, err := lastMailRequest(v).peek(ctx, s.read(v))
	if errors.Is(err, ErrExpired) {
		return models.Errorf(models.Invalid, "That message can no longer be sent again. Go back and ask for a new one.")
	}
	if err != nil {
		return err
	}
	switch r.Kind {
	case LinkMagic:
		return s.SendMagicLink(ctx, v, r.Email, r.Next)
	case LinkSignUp: // feature:passwords
		return s.mailSignUp(ctx, v, r.link, mailsBy(v), mailsTo(LinkSignUp, r.Email, ""))
	case LinkReset: // feature:passwords
		return s.RequestReset(ctx, v, r.Email, r.Next)
	case LinkEmail:
		return s.RequestEmail(ctx, v, r.Email)
	case LinkReauth:
		return s.SendReauthLink(ctx, v, r.Next)
	case LinkMerge: // feature:merge
		return s.sendMergeLinkAgain(ctx, v, r.UserID)
	case LinkUndo:
		return s.sendUndoLinkAgain(ctx, v, r.ChangeID)
	default:
		return errNotOffered
	}
}
