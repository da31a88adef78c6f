package outbox

import (
	"context"
	"errors"
	"fmt"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/queue"
	"example.com/foyer/models"
)

const (
	timeLimit   = time.Minute    // after which a mail whose sender was killed is tried again
	giveUpAfter = 24 * time.Hour // of nothing but refusals
)

var (
	errUndeliverable = errors.New("undeliverable") // no later try would get through
	errRefused       = errors.New("refused")       // a later one may, once the server or the config is mended
)

// delivery is the job that sends one mail.
type delivery struct {
	Mail    string // its id
	Summary []byte // sealed, and kept here because the row of a dropped mail is deleted
}

func (delivery) Kind() string { return "foyer.mail" }

func (q *Queue) job() queue.Entry {
	// One worker keeps mail in order, and to one connection.
	workers := 1
	if q.with.Send == nil {
		workers = 0
	}
	drop := func(ctx context.Context, tx *db.Queries, job delivery) error { return tx.DeleteMail(ctx, job.Mail) }
	return queue.Job(q.try, queue.Lane(Lane, workers), queue.TimeLimit(timeLimit), queue.Tries(queue.MaxTries),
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
	// An outage says nothing about this mail, so its day of refusals starts over.
	if !errors.Is(err, errRefused) {
		queued.RefusedSince = time.Time{}
	} else if queued.RefusedSince.IsZero() {
		queued.RefusedSince = now()
	}
	refusedTooLong := errors.Is(err, errRefused) && now().Sub(queued.RefusedSince) >= giveUpAfter
	if errors.Is(err, errUndeliverable) || refusedTooLong {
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

func (q *Queue) deliver(ctx context.Context, queued *models.QueuedMail) error {
	m, err := q.open(queued.ID, queued.Sealed)
	if err != nil {
		return fmt.Errorf("%w: %w", errRefused, err)
	}
	return q.with.Send(ctx, m)
}
