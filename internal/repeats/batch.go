package repeats

import (
	"context"

	"example.com/foyer/db"
)

// Writer stores the claims and replies of one instance. Those that wait at the same time share a transaction, since two
// more for each form would keep SQLite's one writer as busy as the forms' own saves do.
type Writer struct {
	db      *db.DB
	waiting chan pendingWrite
	turn    chan struct{} // full while someone writes a batch
}

type pendingWrite struct {
	run  func(tx *db.Queries) error
	done chan error
}

// NewWriter returns a Writer.
func NewWriter(database *db.DB) *Writer {
	return &Writer{db: database, waiting: make(chan pendingWrite, 64), turn: make(chan struct{}, 1)}
}

// write returns when run has committed, without a flush. An error from run fails the whole batch.
func (w *Writer) write(run func(tx *db.Queries) error) error {
	done := make(chan error, 1)
	w.waiting <- pendingWrite{run, done}
	select {
	case err := <-done:
		return err
	case w.turn <- struct{}{}:
		defer func() { <-w.turn }()
		w.writeBatch()
		return <-done
	}
}

func (w *Writer) writeBatch() {
	var batch []pendingWrite
	for range len(w.waiting) {
		batch = append(batch, <-w.waiting)
	}
	if batch == nil {
		return
	}
	err := w.db.TxWithoutFlush(context.Background(), func(tx *db.Queries) error {
		for _, write := range batch {
			if err := write.run(tx); err != nil {
				return err
			}
		}
		return nil
	})
	for _, write := range batch {
		write.done <- err
	}
}
