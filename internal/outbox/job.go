package outbox

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/riverqueue/river"

	"example.com/foyer/db"
	"example.com/foyer/internal/queue"
	"example.com/foyer/models"
)

// TimeLimit is how long one try may take. If the process is killed, the mail is tried again after this time.
const TimeLimit = time.Minute

// giveUpAfter is how long the server may keep refusing a mail.
const giveUpAfter = 24 * time.Hour

// A Sender wraps one of these errors when the fault lies with the mail. Any other error counts as an outage.
var (
	ErrUndeliverable = errors.New("undeliverable") // no later try would get through
	ErrRefused       = errors.New("refused")       // a later try may, once the server or the config is fixed
)

// delivery is the job that sends one mail.
type delivery struct {
	Mail    string // its id
	Summary []byte // encrypted, and kept here because the row of a dropped mail is deleted
	CanWait bool   `json:"-"`
}

func (delivery) Kind() string { return "foyer.mail" }

// InsertOpts gives River the job's priority, where 1 runs first. A postponed job drops by one, to 2 or to 4.
func (d delivery) InsertOpts() river.InsertOpts {
	if d.CanWait {
		return river.InsertOpts{Priority: 3}
	}
	return river.InsertOpts{Priority: 1}
}

func (q *Queue) job() queue.Entry {
	// One worker keeps mail of one priority in order, and to one connection.
	workers := 1
	if q.with.Send == nil {
		workers = 0
	}
	drop := func(ctx context.Context, tx *db.Queries, job delivery) error { return tx.DeleteMail(ctx, job.Mail) }
	return queue.Job(q.try, queue.Lane(Lane, workers), queue.TimeLimit(TimeLimit), queue.Tries(queue.MaxTries),
		queue.FailsForGood(), queue.OnCancel(drop), queue.Summary(q.summarize))
}

// try sends a mail and deletes it, or else postpones it. Postponing uses up no try, so an outage may last for ever.
func (q *Queue) try(ctx context.Context, job delivery) error {
	database, now := q.with.DB, q.with.Now
	queued, err := database.FindQueuedMail(ctx, job.Mail)
	if err != nil || queued == nil {
		return err // Without a row it was sent, and the process died before it could end the job.
	}
	err = q.deliver(ctx, queued)
	// A shutdown must not lose the record of what was sent.
	ctx = context.WithoutCancel(ctx)
	if err == nil {
		return database.DeleteMail(ctx, queued.ID)
	}
	// An outage says nothing about this mail, so the 24 hours of refusals start over.
	if !errors.Is(err, ErrRefused) {
		queued.RefusedSince = time.Time{}
	} else if queued.RefusedSince.IsZero() {
		queued.RefusedSince = now()
	}
	refusedTooLong := errors.Is(err, ErrRefused) && now().Sub(queued.RefusedSince) >= giveUpAfter
	if errors.Is(err, ErrUndeliverable) || refusedTooLong {
		q.with.Log.Error("mail was refused for good", "mail", queued.ID, "error", err)
		if err := database.DeleteMail(ctx, queued.ID); err != nil {
			return err
		}
		return queue.GiveUp(err)
	}
	queued.Tries++
	err = errors.Join(err, database.PostponeMail(ctx, queued, leftToItsJob()))
	q.with.Log.Error("mail is delayed", "mail", queued.ID, "error", err)
	wait := min(time.Second<<min(queued.Tries, 10), 5*time.Minute)
	return queue.Postpone(wait, err)
}

// summarize returns the recipient and the subject of a job's mail, or nothing if no key opens them.
func (q *Queue) summarize(ctx context.Context, job delivery) []string {
	// Prefer the mail's row: a key rotation encrypts it again, and a job from an earlier version has no summary.
	sealed := job.Summary
	if queued, err := q.with.DB.FindQueuedMail(ctx, job.Mail); err == nil && queued != nil {
		sealed = queued.Sealed
	}
	m, err := q.open(job.Mail, sealed)
	if err != nil {
		return nil
	}
	summary := q.summaryOf(m)
	return []string{summary.To, summary.Subject}
}

func (q *Queue) deliver(ctx context.Context, queued *models.QueuedMail) error {
	m, err := q.open(queued.ID, queued.Sealed)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrRefused, err)
	}
	m.ID = queued.ID
	return q.with.Send(ctx, m)
}
