package mail

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"example.com/foyer/internal/keyring"
	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

func TestTheMailOfNewQueueLeavesThroughRun(t *testing.T) {
	t.Parallel()
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	var sentTo string
	send := func(_ context.Context, m models.Mail) error {
		sentTo = m.To
		stop()
		return nil
	}
	database := openDatabase(t)
	q := NewQueue(database, keyring.New("key"), slog.New(slog.DiscardHandler), time.Now, send)
	check.Must(t, q.Add(ctx, &database.Queries, models.Mail{To: "ada@example.com"}))
	q.Run(ctx)
	check.Equal(t, "the recipient", sentTo, "ada@example.com")
	left, err := database.CountMails(t.Context())
	check.Must(t, err)
	check.Equal(t, "mails left", left, 0)
}
