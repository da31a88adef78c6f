// Package core holds the parts that the whole app shares. Apps reach them as fields: s.DB in a handler,
// w.DB in a job and a.DB in a hook.
package core

import (
	"log/slog"
	"time"

	"example.com/foyer/auth/provider"
	"example.com/foyer/db"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/files"
	"example.com/foyer/internal/keyring"
	"example.com/foyer/internal/outbox"
	"example.com/foyer/internal/queue"
	"example.com/foyer/locales"
)

// Parts are made once, by app.New.
type Parts struct {
	Config    *config.Config
	DB        *db.DB
	Files     *files.Store
	Jobs      *queue.Queue
	Keys      *keyring.Keyring
	Locales   *locales.Catalogue // nil for English alone
	Mail      *outbox.Queue
	Providers []*provider.Provider
	Log       *slog.Logger
	Now       func() time.Time
}
