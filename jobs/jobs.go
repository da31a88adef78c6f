// Package jobs holds the background work, a file per kind. sweep.go is the smallest, and docs/jobs.md the manual.
package jobs

import (
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/core"
	"example.com/foyer/internal/queue"
)

// worker is what every job can reach: Config, DB, Files, Jobs, Locales, Log, Mail and Now come from core.Parts.
type worker struct {
	core.Parts
	auth *auth.Service
}

// yours lists your jobs and schedules. The starter's own tests run none of them.
func (w *worker) yours() []queue.Entry {
	return []queue.Entry{
		// Your jobs go here: a queue.Job line for each kind, and a queue.Cron or queue.Every line for each schedule.
	}
}

func (w *worker) starter() []queue.Entry {
	return []queue.Entry{
		queue.Job(w.sweepExpired, queue.Unique(), queue.Tries(3), queue.TimeLimit(30*time.Minute)),
		queue.Every(time.Hour, sweepArgs{}),
		w.auth.RevocationJob(),
	}
}

// Register puts both lists on the app's queue.
func Register(accounts *auth.Service, starterOnly bool) error {
	w := &worker{Parts: accounts.Parts, auth: accounts}
	yours := w.yours()
	if starterOnly {
		yours = queue.Dormant(yours)
	}
	return w.Jobs.Register(append(w.starter(), yours...)...)
}
