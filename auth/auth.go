// Package auth decides who may sign in as whom. It knows no HTTP framework and no SQL.
// Start with routing.go, which finds the account, and signin.go, where every way in ends.
package auth

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/go-webauthn/webauthn/webauthn"
	"golang.org/x/sync/singleflight"

	"example.com/foyer/auth/provider"
	"example.com/foyer/db"
	"example.com/foyer/internal/avatar"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/keyring"
	"example.com/foyer/internal/mail"
	"example.com/foyer/internal/password"
	"example.com/foyer/models"
)

// Parts are what a Service is made of.
type Parts struct {
	Config    *config.Config
	DB        *db.DB
	Keys      *keyring.Keyring
	Mail      *mail.Queue
	Providers []*provider.Provider
	Log       *slog.Logger
	Now       func() time.Time
}

// Service holds the rules. Each call that changes something is one transaction.
type Service struct {
	Parts
	Hooks   Hooks          // set before serving
	Methods models.Methods // what the config offers

	hasher    password.Hasher
	avatars   avatar.Maker
	webAuthn  *webauthn.WebAuthn
	refreshes singleflight.Group
}

// New returns the service.
func New(parts Parts) (*Service, error) {
	cfg := parts.Config
	s := &Service{Parts: parts, hasher: password.NewHasher(), avatars: avatar.NewMaker()}
	s.Hooks.FieldResolvers = map[string]FieldResolver{}
	var err error
	if s.webAuthn, err = newWebAuthn(cfg); err != nil {
		return nil, err
	}
	s.Methods = models.Methods{
		Password: cfg.Methods.Password, MagicLink: cfg.Methods.MagicLink && cfg.SendsMail(),
		Passkey: s.webAuthn != nil, TOTP: cfg.Methods.TOTP, Mail: cfg.SendsMail(),
	}
	for _, p := range parts.Providers {
		s.Methods.Providers = append(s.Methods.Providers, p.Provider)
	}
	return s, nil
}

// Visitor is whoever makes a request.
type Visitor struct {
	Browser   string // the secret in the cookie that binds a flow to one browser
	IP        string
	UserAgent string
	Session   *models.Session // nil if signed out

	operator bool
}

// Sweep deletes what has expired.
func (s *Service) Sweep(ctx context.Context) error {
	now := s.Now()
	err := errors.Join(
		s.DB.DeleteExpiredSessions(ctx, now, now.Add(-s.Config.Session.IdleTimeout)),
		s.DB.DeleteExpiredTickets(ctx, now),
		s.DB.DeleteExpiredBuckets(ctx, now),
		s.DB.DeleteEventsBefore(ctx, now.Add(-s.Config.AuditRetention)),
	)
	for _, hook := range s.Hooks.Sweeping {
		err = errors.Join(err, hook(ctx, now))
	}
	return err
}

// RotateKeys seals again, under SECRET_KEY, all that an earlier key sealed.
// It leaves alone, and counts, what no configured key opens.
func (s *Service) RotateKeys(ctx context.Context) (resealed, unreadable int, err error) {
	// A value's purpose in the keyring is the name of its table.
	for _, column := range []db.SealedColumn{
		{Table: "identities", Key: "id", Name: "sealed_tokens"},
		{Table: "credentials", Key: "user_id", Name: "sealed_totp"},
		{Table: "tickets", Key: "id", Name: "sealed"},
		{Table: "mails", Key: "id", Name: "sealed"},
	} {
		lost := map[string]bool{}
		total, err := s.DB.Reseal(ctx, column, func(row string, sealed []byte) []byte {
			plain, err := s.Keys.Open(column.Table, row, sealed)
			if err != nil {
				lost[row] = true
				return sealed
			}
			return s.Keys.Seal(column.Table, row, plain)
		})
		if err != nil {
			return resealed, unreadable, err
		}
		resealed, unreadable = resealed+total-len(lost), unreadable+len(lost)
	}
	return resealed, unreadable, nil
}
