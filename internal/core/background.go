package core

import (
	"context"
	"time"

	"example.com/foyer/db"
)

// WriteInBackground stores a note that a page must not wait for, such as when its session was last used. If the
// database is busy, it returns after a moment, and tries for a little longer by itself. A failure is only logged.
func WriteInBackground(ctx context.Context, p Parts, what string, write func(context.Context, *db.Queries) error) {
	ctx, finish := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	go func() {
		defer finish()
		if err := p.DB.TxWithoutFlush(ctx, func(tx *db.Queries) error { return write(ctx, tx) }); err != nil {
			p.Log.WarnContext(ctx, what+" was not recorded", "error", err)
		}
	}()
	select {
	case <-ctx.Done():
	case <-time.After(100 * time.Millisecond):
	}
}
