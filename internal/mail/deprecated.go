package mail

import (
	"errors"
	"log/slog"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/keyring"
	"example.com/foyer/internal/queue"
	"example.com/foyer/locales"
)

// NewQueue returns a queue whose mail leaves through Run. With a nil send, it drops what it is given.
//
// Deprecated: Use New, which shares the app's job queue.
func NewQueue(database *db.DB, keys *keyring.Keyring, log *slog.Logger, now func() time.Time, send Sender) *Queue {
	jobs, jobsErr := queue.New(database, log, now)
	english, localesErr := locales.Load(nil, nil)
	q, err := New(Options{DB: database, Jobs: jobs, Keys: keys, Locales: english, Log: log, Now: now, Send: send})
	if err := errors.Join(jobsErr, localesErr, err); err != nil {
		panic(err) // No argument can cause any of these errors.
	}
	return q
}
