package models

import "time"

// QueueState is the state of a QueuedJob.
type QueueState string

// The states. A job that has succeeded has none, since nothing shows it.
const (
	QueueWaiting QueueState = "waiting"
	QueueRunning QueueState = "running"
	QueueFailed  QueueState = "failed"
)

// QueuedJob is a background job that has not yet succeeded.
type QueuedJob struct {
	ID       int64
	Kind     string
	Args     string // JSON
	State    QueueState
	Time     time.Time // when it is due, began or failed, according to its state
	Tries    int
	Error    string // of the last try
	CanRetry bool

	Summary       []string // to show in place of Args, if its kind has one
	Postponements int      // the runs that used up none of its tries
}
