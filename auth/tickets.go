package auth

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"

	"example.com/foyer/models"
)

const flowLifetime = 15 * time.Minute

// ErrExpired means that a step of a flow was already taken, came too late, or came from another browser.
var ErrExpired = models.Errorf(models.Invalid,
	"That sign-in has expired, was already used, or began in another browser. Please start again.")

// ticket carries a T from one request of a flow to a later one, as an encrypted row that expires.
// The row is found by the hash of a secret, such as a cookie or a mailed token. The secret itself is not stored.
type ticket[T any] struct {
	kind   string
	secret string
}

func (k ticket[T]) id() string { return base64.RawURLEncoding.EncodeToString(hash(k.kind, k.secret)) }

// save stores the value. If userID is set, a change to that user's credentials cancels the ticket.
func (k ticket[T]) save(ctx context.Context, t *txn, userID string, lifetime time.Duration, value T) error {
	// Everyone who lacks a secret would otherwise share one ticket.
	if k.secret == "" {
		return ErrExpired
	}
	plain, err := json.Marshal(value)
	if err != nil {
		return err
	}
	id := k.id()
	sealed := t.s.Keys.Seal("tickets", id, plain)
	return t.SaveTicket(ctx, &models.Ticket{ID: id, UserID: userID, Sealed: sealed, ExpiresAt: t.now.Add(lifetime)})
}

// peek returns the value, or ErrExpired.
func (k ticket[T]) peek(ctx context.Context, t *txn) (T, error) { return openTicket[T](ctx, t, k.id()) }

func openTicket[T any](ctx context.Context, t *txn, id string) (value T, err error) {
	sealed, err := t.FindTicket(ctx, id, t.now)
	if err != nil {
		return value, err
	}
	if sealed == nil {
		return value, ErrExpired
	}
	plain, err := t.s.Keys.Open("tickets", id, *sealed)
	if err != nil {
		return value, ErrExpired.Because(err)
	}
	err = json.Unmarshal(plain, &value)
	return value, err
}

// take returns the value and deletes the ticket, so that it works once.
func (k ticket[T]) take(ctx context.Context, t *txn) (T, error) {
	value, err := k.peek(ctx, t)
	if err != nil {
		return value, err
	}
	return value, k.drop(ctx, t)
}

func (k ticket[T]) drop(ctx context.Context, t *txn) error {
	return t.DeleteTicket(ctx, k.id())
}

// hash is for random secrets, which need no salt or stretching.
func hash(parts ...string) []byte {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return sum[:]
}
