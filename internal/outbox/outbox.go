// Package mail queues messages in the database and sends them in the background.
//
// Start with Queue.Add, which queues a mail in the transaction of the change that causes it. job.go and smtp.go
// send it, and refusals.go tells a failure that is worth another try from one that is not.
package outbox

import (
	"context"
	"encoding/json"
	"log/slog"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/keyring"
	"example.com/foyer/internal/queue"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// Lane is the lane of the job queue that is kept for mail, so that no slow job holds it up.
const Lane = "mail"

// Sender delivers one mail.
type Sender func(context.Context, models.Mail) error

// Options are what a Queue is made of.
type Options struct {
	DB      *db.DB
	Jobs    *queue.Queue
	Keys    *keyring.Keyring
	Locales *locales.Catalogue
	Log     *slog.Logger
	Now     func() time.Time

	Send          Sender // if nil, mail is dropped, unless it is SentElsewhere
	SentElsewhere bool   // another process has the means to send
}

// Queue sends each mail at least once. A mail is a sealed row of its own, and a job that names the row.
type Queue struct {
	with Options
	wake chan struct{}
}

// New returns a queue, and registers the job that sends its mail.
func New(o Options) (*Queue, error) {
	q := &Queue{with: o, wake: make(chan struct{}, 1)}
	return q, o.Jobs.Register(q.job())
}

// Add queues m in the transaction of the change that causes it. It is sealed, because it may hold a link.
func (q *Queue) Add(ctx context.Context, tx *db.Queries, m models.Mail) error {
	m, err := q.translated(ctx, tx, m)
	if err != nil || q.with.Send == nil && !q.with.SentElsewhere {
		return err
	}
	id := db.NewID()
	queued := &models.QueuedMail{ID: id, Sealed: q.seal(id, m)}
	return tx.InTx(ctx, func(tx *db.Queries) error {
		if err := tx.CreateMail(ctx, queued, leftToItsJob()); err != nil {
			return err
		}
		return q.addJob(ctx, tx, delivery{Mail: id, Summary: q.seal(id, summaryOf(m))})
	})
}

func (q *Queue) seal(id string, m models.Mail) []byte {
	plain, _ := json.Marshal(m) // A struct of strings cannot fail.
	return q.with.Keys.Seal("mails", id, plain)
}

func (q *Queue) open(id string, sealed []byte) (m models.Mail, err error) {
	plain, err := q.with.Keys.Open("mails", id, sealed)
	if err == nil {
		err = json.Unmarshal(plain, &m)
	}
	return m, err
}

func (q *Queue) addJob(ctx context.Context, tx *db.Queries, job delivery) error {
	tx.AfterCommit(func() {
		select {
		case q.wake <- struct{}{}:
		default:
		}
	})
	return q.with.Jobs.Add(ctx, tx, job)
}

// leftToItsJob is the due time in the row of a mail that has a job. An earlier version of the app, which may be
// running beside this one during a deploy, sends the rows that come due.
func leftToItsJob() time.Time { return time.Date(9999, time.January, 1, 0, 0, 0, 0, time.UTC) }

// Adopt gives a job to each mail that an earlier version of the app has queued, until ctx ends.
func (q *Queue) Adopt(ctx context.Context) { q.repeat(ctx, 5*time.Second, nil, q.adoptNext) }

func (q *Queue) adoptNext(ctx context.Context) (more bool, err error) {
	// There is hardly ever one, and a read is cheaper than a transaction.
	if queued, err := q.with.DB.FindDueMail(ctx, q.with.Now()); err != nil || queued == nil {
		return false, err
	}
	err = q.with.DB.Tx(ctx, func(tx *db.Queries) error {
		queued, err := tx.FindDueMail(ctx, q.with.Now())
		if err != nil || queued == nil {
			return err
		}
		if err := tx.PostponeMail(ctx, queued, leftToItsJob()); err != nil {
			return err
		}
		return q.addJob(ctx, tx, delivery{Mail: queued.ID})
	})
	return err == nil, err
}

// Run sends mail, and runs no other job, until ctx ends. It is for a process without workers, such as a test's.
func (q *Queue) Run(ctx context.Context) {
	if q.with.Send != nil {
		q.repeat(ctx, time.Second, q.wake, q.sendNext)
	}
}

// sendNext tries the next mail that is due. It reports whether there may be another.
func (q *Queue) sendNext(ctx context.Context) (more bool, err error) {
	if waiting, err := q.with.DB.CountMails(ctx); err != nil || waiting == 0 {
		return false, err
	}
	if ran, err := q.with.Jobs.RunNext(ctx, Lane); ran {
		return true, nil // The job has logged its own error.
	} else if err != nil {
		return false, err
	}
	return q.adoptNext(ctx)
}

// repeat calls step until ctx ends, and rests whenever step has no more to do.
func (q *Queue) repeat(
	ctx context.Context, rest time.Duration, wake <-chan struct{}, step func(context.Context) (bool, error),
) {
	for ctx.Err() == nil {
		more, err := step(ctx)
		if err != nil && ctx.Err() == nil {
			q.with.Log.Error("mail is delayed", "error", err)
		}
		if !more {
			select {
			case <-ctx.Done():
			case <-wake:
			case <-time.After(rest):
			}
		}
	}
}
