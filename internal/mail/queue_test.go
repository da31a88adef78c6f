package mail

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"testing"
	"time"

	"github.com/emersion/go-smtp"

	"example.com/foyer/db"
	"example.com/foyer/internal/keyring"
	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// waiting is a queue that holds one mail, and tries it only when the test says so.
type waiting struct {
	t    *testing.T
	db   *db.DB
	jobs *queue.Queue
	mail *Queue
	now  time.Time
	send Sender
}

func openDatabase(t *testing.T) *db.DB {
	t.Helper()
	database, err := db.Open(t.Context(), filepath.Join(t.TempDir(), "app.db"))
	check.Must(t, err)
	t.Cleanup(func() { _ = database.Close() })
	return database
}

func queueOne(t *testing.T) *waiting {
	t.Helper()
	w := &waiting{t: t, db: openDatabase(t), now: time.Now()}
	log, clock := slog.New(slog.DiscardHandler), func() time.Time { return w.now }
	english, err := locales.Load(nil, nil)
	check.Must(t, err)
	w.jobs, err = queue.New(w.db, log, clock)
	check.Must(t, err)
	w.mail, err = New(Options{
		DB: w.db, Jobs: w.jobs, Keys: keyring.New("key"), Locales: english, Log: log, Now: clock,
		Send: func(ctx context.Context, m models.Mail) error { return w.send(ctx, m) },
	})
	check.Must(t, err)
	check.Must(t, w.mail.Add(t.Context(), &w.db.Queries, models.Mail{To: "ada@example.com"}))
	return w
}

// try lets time pass and tries the mail. It fails the test unless the mail is then kept, or gone, as wanted.
func (w *waiting) try(after time.Duration, send Sender, wantKept bool) {
	w.t.Helper()
	w.now, w.send = w.now.Add(after), send
	tried, failure := w.jobs.RunNext(w.t.Context(), Lane)
	queued, err := w.db.CountMails(w.t.Context())
	if kept := queued == 1; err != nil || !tried || kept != wantKept {
		w.t.Fatalf("tried: %t; kept: %t, want %t; %v", tried, kept, wantKept, errors.Join(failure, err))
	}
}

func down(context.Context, models.Mail) error { return errors.New("connection refused") }

func refusing(t *testing.T, step string, code int) Sender {
	return relay{step: step, refusal: &smtp.SMTPError{Code: code, Message: "no"}}.start(t, "app@example.com")
}

func TestAMailIsDroppedAfterADayOfRefusals(t *testing.T) {
	t.Parallel()
	for code, step := range map[int]string{450: "RCPT", 451: "DATA", 452: "MAIL", 550: "RCPT", 554: "DATA"} {
		t.Run(fmt.Sprint(code), func(t *testing.T) {
			t.Parallel()
			mail, refuse := queueOne(t), refusing(t, step, code)
			mail.try(0, refuse, true)
			mail.try(23*time.Hour, refuse, true)
			mail.try(time.Hour, refuse, false)
		})
	}
}

func TestAnOutageCountsAsNoRefusal(t *testing.T) {
	t.Parallel()
	mail, refuse := queueOne(t), refusing(t, "DATA", 554)
	mail.try(0, refuse, true)
	for range 300 {
		mail.try(time.Hour, down, true)
	}
	mail.try(time.Hour, refuse, true)
	mail.try(23*time.Hour, refuse, true)
	mail.try(time.Hour, refuse, false)
}

func TestAnUrgentMailThatFailedStaysAheadOfTheRest(t *testing.T) {
	t.Parallel()
	w := queueOne(t)
	for _, m := range []models.Mail{{To: "kim@example.com"}, {To: "link@example.com", Urgent: true}} {
		check.Must(t, w.mail.Add(t.Context(), &w.db.Queries, m))
	}
	var tried []models.Mail
	// The first try of the link and of Ada's mail fails.
	for _, outcome := range []error{errors.New("down"), nil, errors.New("down"), nil, nil} {
		w.now = w.now.Add(time.Hour)
		w.send = func(_ context.Context, m models.Mail) error {
			tried = append(tried, m)
			return outcome
		}
		_, err := w.jobs.RunNext(t.Context(), Lane)
		check.Must(t, err)
	}
	for i, want := range []string{"link", "link", "ada", "kim", "ada"} {
		check.Equal(t, fmt.Sprint("try ", i), tried[i].To, want+"@example.com")
	}
	check.Equal(t, "the id in the second try", tried[1].ID, tried[0].ID)
}
