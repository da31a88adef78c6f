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
	"example.com/foyer/models"
)

const (
	renewEvery    = time.Second     // while a handler runs
	deadAfter     = 5 * time.Second // without a renewal, the instance that took a form counts as dead
	claimLifetime = 24 * time.Hour  // longer than an outage, after which someone may send the form again
	replyLifetime = 5 * time.Minute
)

// ErrMayBeSaved answers a form whose first handling has no known end, as after a crash.
var ErrMayBeSaved = models.Errorf(models.Conflict,
	"This form was sent before, and we cannot tell whether it was saved. Check that before you enter it again.")

// Reply is the answer that a form got. Until there is one, it is a claim, which has only RenewedAt.
type Reply struct {
	RenewedAt time.Time `json:",omitzero"`
	Status    int
	Header    http.Header
	Body      []byte
	Browser   string // the browser's secret, if it had one
	SessionID string // the session that the form left the browser in, if any
}

func (r *Reply) isClaim() bool { return r.Status == 0 }

// Send answers a repeat.
func (r *Reply) Send(c echo.Context) error {
	if r.isClaim() {
		return ErrMayBeSaved
	}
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
func (f *Form) awaitReply(ctx context.Context, find func() (*Reply, error)) (*Reply, error) {
	for {
		first, err := find()
		if err != nil || first == nil || !first.isClaim() || f.Now().Sub(first.RenewedAt) > deadAfter {
			return first, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// claimIfNew needs no flush: the handler's commit flushes the claim, and if there is none, nothing was saved.
func (f *Form) claimIfNew(ctx context.Context, form sentForm) (first *Reply, err error) {
	ctx = context.WithoutCancel(ctx) // A cancelled statement would fail the other forms in its batch.
	err = f.Writer.write(func(tx *db.Queries) (err error) {
		first, err = f.firstReply(ctx, tx, form)
		if err != nil || first != nil {
			return err
		}
		return f.save(ctx, tx, form, &Reply{RenewedAt: f.Now()}, claimLifetime)
	})
	return first, err
}

// keepClaim shows other requests that the handler is still running. After stop returns, it writes nothing more.
func (f *Form) keepClaim(ctx context.Context, form sentForm) (stop func()) {
	stopped := make(chan struct{})
	renew := func(tx *db.Queries) error { return f.save(ctx, tx, form, &Reply{RenewedAt: f.Now()}, claimLifetime) }
	go func() {
		for {
			select {
			case <-stopped:
				return
			case <-time.After(renewEvery):
				_ = f.Writer.write(renew) // At worst, a repeat gets ErrMayBeSaved.
			}
		}
	}()
	return func() { stopped <- struct{}{} }
}

func (f *Form) firstReply(ctx context.Context, tx *db.Queries, form sentForm) (*Reply, error) {
	sealed, err := tx.FindFormReply(ctx, form.id(), f.Now())
	if err != nil || sealed == nil {
		return nil, err
	}
	var reply Reply
	if len(*sealed) == 0 { // This is the claim of an older release.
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
// If a power cut undoes this, the claim remains, and a repeat gets ErrMayBeSaved.
func (f *Form) saveReply(ctx context.Context, reply *Reply) error {
	return f.Writer.write(func(tx *db.Queries) error {
		if reply == nil {
			return tx.DeleteFormReply(ctx, f.claimed.id())
		}
		return f.save(ctx, tx, f.claimed, reply, replyLifetime)
	})
}

func (f *Form) save(ctx context.Context, tx *db.Queries, form sentForm, reply *Reply, lifetime time.Duration) error {
	plain, err := json.Marshal(reply)
	if err != nil {
		return err
	}
	sealed := keyring.New(string(form)).Seal("form reply", "", plain)
	return tx.SaveFormReply(ctx, form.id(), sealed, f.Now().Add(lifetime))
}
