package repeats

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"maps"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/db"
	"example.com/foyer/internal/keyring"
)

const (
	formClaimLifetime = 2 * time.Minute // after this, the instance that took a form counts as dead
	formReplyLifetime = 5 * time.Minute
)

// Reply is the answer that a form got.
type Reply struct {
	Status    int // 0 while the form is being handled
	Header    http.Header
	Body      []byte
	Browser   string // the browser's secret, if it had one
	SessionID string // the session that the form left the browser in, if any
}

// Send answers a repeat.
func (r *Reply) Send(c echo.Context) error {
	maps.Copy(c.Response().Header(), r.Header)
	return c.HTMLBlob(r.Status, r.Body)
}

// sentForm is the fingerprint of a form. It is never stored, and it is the key that encrypts the reply.
// So only someone who has the form can read a secret in that reply, such as a session's token.
type sentForm string

func (f sentForm) id() []byte {
	sum := sha256.Sum256([]byte(f))
	return sum[:]
}

// awaitReply calls find again for as long as another request is still handling the form.
func awaitReply(ctx context.Context, find func() (*Reply, error)) (*Reply, error) {
	for {
		first, err := find()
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

func (f *Form) claimIfNew(ctx context.Context, form sentForm) (first *Reply, err error) {
	err = f.DB.Tx(ctx, func(tx *db.Queries) (err error) {
		first, err = f.firstReply(ctx, tx, form)
		if err != nil || first != nil {
			return err
		}
		return tx.SaveFormReply(ctx, form.id(), nil, f.Now().Add(formClaimLifetime))
	})
	return first, err
}

func (f *Form) firstReply(ctx context.Context, tx *db.Queries, form sentForm) (*Reply, error) {
	sealed, err := tx.FindFormReply(ctx, form.id(), f.Now())
	if err != nil || sealed == nil {
		return nil, err
	}
	var reply Reply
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
	if reply.Browser != "" && reply.Browser != f.Browser {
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

// saveReply replaces the claim with reply. With nil, it lets a repeat be handled afresh.
func (f *Form) saveReply(ctx context.Context, reply *Reply) error {
	form := f.claimed
	if reply == nil {
		return f.DB.DeleteFormReply(ctx, form.id())
	}
	plain, err := json.Marshal(reply)
	if err != nil {
		return err
	}
	sealed := keyring.New(string(form)).Seal("form reply", "", plain)
	return f.DB.SaveFormReply(ctx, form.id(), sealed, f.Now().Add(formReplyLifetime))
}
