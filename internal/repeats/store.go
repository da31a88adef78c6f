package repeats

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"net/http"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/keyring"
)

const (
	formClaimLifetime = 2 * time.Minute // after this, the instance that took a form counts as dead
	formReplyLifetime = 5 * time.Minute
)

// formReply is the answer that a form got.
type formReply struct {
	Status    int // 0 while the form is being handled
	Header    http.Header
	Body      []byte
	Browser   string // the browser's secret, if it had one
	SessionID string // the session that the form left the browser in, if any
}

// sentForm is the fingerprint of a form. It is never stored, and it is the key that seals the reply.
// So a session's token or recovery codes in that reply open only for someone who has the form.
type sentForm string

func (f sentForm) id() []byte {
	sum := sha256.Sum256([]byte(f))
	return sum[:]
}

// claimForm returns the reply that this browser got for the same form, and waits for it if need be.
// If it returns nil, the form is new: handle it, and call releaseForm.
func (s *server) claimForm(ctx context.Context, form sentForm, browser string) (first *formReply, err error) {
	for {
		err = s.DB.Tx(ctx, func(tx *db.Queries) (err error) {
			first, err = s.firstReply(ctx, tx, form, browser)
			if err != nil || first != nil {
				return err
			}
			return tx.SaveFormReply(ctx, form.id(), nil, s.Now().Add(formClaimLifetime))
		})
		if err != nil || first == nil || first.Status != 0 {
			return first, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
}

func (s *server) firstReply(ctx context.Context, tx *db.Queries, form sentForm, browser string) (*formReply, error) {
	sealed, err := tx.FindFormReply(ctx, form.id(), s.Now())
	if err != nil || sealed == nil {
		return nil, err
	}
	var reply formReply
	if len(*sealed) == 0 {
		return &reply, nil
	}
	plain, err := keyring.New(string(form)).Open("form reply", "", *sealed)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(plain, &reply); err != nil {
		return nil, err
	}
	if reply.Browser != "" && reply.Browser != browser {
		return nil, nil
	}
	// A reply ends with its session, so that signing out leaves nothing to fetch again.
	if reply.SessionID != "" {
		if session, err := tx.FindSession(ctx, reply.SessionID); err != nil || session == nil {
			return nil, err
		}
	}
	return &reply, nil
}

// releaseForm keeps reply for repeats of the form. With nil, it lets the next one be handled afresh.
func (s *server) releaseForm(ctx context.Context, form sentForm, reply *formReply) error {
	if reply == nil {
		return s.DB.DeleteFormReply(ctx, form.id())
	}
	plain, err := json.Marshal(reply)
	if err != nil {
		return err
	}
	sealed := keyring.New(string(form)).Seal("form reply", "", plain)
	return s.DB.SaveFormReply(ctx, form.id(), sealed, s.Now().Add(formReplyLifetime))
}
