package auth

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"example.com/foyer/internal/userfile"
)

// An import writes in short transactions, called turns, and pauses between them so that the app can write too.
// SQLite does not queue writers: one that is blocked retries at growing intervals, so the pause must be long enough for
// it to find the database free.
const (
	importTurnTime = 200 * time.Millisecond
	importPause    = 30 * time.Millisecond

	importBatchSize   = 25 // accounts that are looked up together
	importTurnBatches = 40 // the most batches in one turn
)

// ImportCount says how many of a file's users are new, how many are here already, and how many rows have faults.
type ImportCount struct{ New, Existing, Faulty int }

// importBatches reads a file from its start.
func (s *Service) importBatches(file *userfile.File) iter.Seq2[[]importedAccount, error] {
	return func(yield func([]importedAccount, error) bool) {
		var batch []importedAccount
		for row, err := range file.Rows() {
			if err != nil {
				// The rows before the error may have faults to show.
				if yield(batch, nil) {
					yield(nil, err)
				}
				return
			}
			if len(batch) == importBatchSize {
				if !yield(batch, nil) {
					return
				}
				batch = nil
			}
			batch = append(batch, s.prepareImport(row))
		}
		yield(batch, nil)
	}
}

// CheckImport reads a whole file and writes nothing. It passes each row to seen, with all its faults in Fault.
func (s *Service) CheckImport(ctx context.Context, file *userfile.File, seen func(userfile.Row)) (ImportCount, error) {
	var count ImportCount
	t, lines := s.read(Operator()), s.findFirstLines(file)
	for batch, err := range s.importBatches(file) {
		if err != nil {
			return count, err
		}
		allNew, err := t.areAllNew(ctx, batch)
		if err != nil {
			return count, err
		}
		for _, account := range batch {
			var exists bool
			var conflict error
			if !allNew {
				exists, conflict = t.isHereAlready(ctx, account)
			}
			if conflict != nil && !errors.Is(conflict, errImportedIdentityTaken) {
				return count, conflict
			}
			row := account.row
			row.Fault = errors.Join(row.Fault, lines.duplicates(account), conflict)
			switch {
			case row.Fault != nil:
				count.Faulty++
			case exists:
				count.Existing++
			default:
				count.New++
			}
			seen(row)
		}
	}
	return count, nil
}

// firstLines has the first two line numbers of each address and identity. Its keys are short hashes, to save memory.
type firstLines map[[12]byte][2]int32

// findFirstLines reads the file in an extra pass, so that the first row of a duplicate is reported too.
// It is as suspect as the second: it may be a stranger's, or lack the other row's ban.
func (s *Service) findFirstLines(file *userfile.File) firstLines {
	lines := firstLines{}
	for row, err := range file.Rows() {
		if err != nil {
			break // CheckImport meets the same error, and reports it after the faults of earlier rows.
		}
		for _, key := range s.prepareImport(row).uniqueKeys() {
			pair := lines[key.hash]
			if free := slices.Index(pair[:], 0); free >= 0 {
				pair[free] = int32(row.Line)
				lines[key.hash] = pair
			}
		}
	}
	return lines
}

// duplicates returns a fault if another row has the account's address or one of its identities.
func (lines firstLines) duplicates(account importedAccount) (faults error) {
	for _, key := range account.uniqueKeys() {
		if pair := lines[key.hash]; pair[1] != 0 {
			faults = errors.Join(faults, fmt.Errorf("lines %d and %d have this %s", pair[0], pair[1], key.what))
		}
	}
	return faults
}

// uniqueKey is something that only one row of a file may have.
type uniqueKey struct {
	what string
	hash [12]byte
}

func (a importedAccount) uniqueKeys() (keys []uniqueKey) {
	if a.user.Email != "" {
		keys = append(keys, uniqueKey{"address", [12]byte(a.emailHash())})
	}
	for _, identity := range a.identities {
		keys = append(keys, uniqueKey{"identity", [12]byte(hash(identity.Issuer, identity.Subject))})
	}
	return keys
}

// Import makes the accounts of a file that CheckImport has read, and calls progress after each commit.
// A row with a fault stops it, unless the file was told to leave that row out.
// Each account is made whole or not at all, so an import that stops can be run again.
func (s *Service) Import(ctx context.Context, file *userfile.File, progress func(ImportCount)) (ImportCount, error) {
	var count ImportCount
	var waiting [][]importedAccount
	takeTurn := func() error {
		done, batches, err := s.importTurn(ctx, waiting)
		if err != nil {
			return err
		}
		waiting = waiting[batches:]
		count.New += done.New
		count.Existing += done.Existing
		progress(count)
		time.Sleep(importPause)
		return ctx.Err()
	}
	for batch, err := range s.importBatches(file) {
		if err != nil {
			return count, err
		}
		if waiting = append(waiting, batch); len(waiting) == importTurnBatches {
			if err := takeTurn(); err != nil {
				return count, err
			}
		}
	}
	for len(waiting) > 0 {
		if err := takeTurn(); err != nil {
			return count, err
		}
	}
	return count, nil
}

// importTurn stores as many batches as it can in one short transaction, and returns their number.
func (s *Service) importTurn(ctx context.Context, all [][]importedAccount) (done ImportCount, batches int, err error) {
	// A turn is too short to be worth cancelling, and SQLite's driver starts a goroutine per cancellable statement.
	ctx = context.WithoutCancel(ctx)
	err = s.change(ctx, Operator(), func(t *txn) error {
		done, batches = ImportCount{}, 0
		for began := time.Now(); batches < len(all) && time.Since(began) < importTurnTime; batches++ {
			if err := t.importBatch(ctx, all[batches], &done); err != nil {
				return err
			}
		}
		return nil
	})
	return done, batches, err
}

// importBatch checks again, since people may have signed up, or the file may have changed, since CheckImport.
func (t *txn) importBatch(ctx context.Context, batch []importedAccount, done *ImportCount) error {
	allNew, err := t.areAllNew(ctx, batch)
	if err != nil {
		return err
	}
	for _, account := range batch {
		exists, err := false, account.row.Fault
		if err == nil && !allNew {
			exists, err = t.isHereAlready(ctx, account)
		}
		if exists {
			done.Existing++
		} else if err == nil {
			done.New++
			err = t.importAccount(ctx, account)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", account.row.Line, err)
		}
	}
	return nil
}
