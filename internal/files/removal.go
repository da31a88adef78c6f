package files

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/models"
)

const (
	// tidyPatience is how long a request waits for files to be deleted. The sweep deletes the rest.
	tidyPatience = 5 * time.Second
	// filesPerTransaction keeps the removal of many files from holding up other writers.
	filesPerTransaction = 100
	// toleratedFailures lets the sweep skip a few files that cannot be deleted, but give up during an outage.
	toleratedFailures = 10
)

// Tidy removes the owner's files whose records were deleted, or all of them if the owner was. Call it after a DELETE.
// Inside a transaction it waits for the commit. Without the call, the next sweep does the same.
func (s *Store) Tidy(ctx context.Context, owner models.FileOwner) {
	s.afterCommit(ctx, func(ctx context.Context) error {
		exists, err := s.db.FileOwnerExists(ctx, owner)
		if err != nil {
			return err
		}
		if !exists {
			return s.disown(ctx, owner)
		}
		ids, err := s.db.UnneededFiles(ctx, &owner, s.now())
		if err != nil {
			return err
		}
		return s.deleteUnneeded(ctx, ids)
	})
}

// Release deletes these uploads at once, unless a record refers to them or they were kept with KeepStoredFile.
func (s *Store) Release(ctx context.Context, files ...models.StoredFile) {
	s.afterCommit(ctx, func(ctx context.Context) error {
		var ids []string
		for _, file := range files {
			if err := s.db.EndFileWait(ctx, file.Owner, file.ID); err != nil {
				return err
			}
			ids = append(ids, file.ID)
		}
		return s.deleteUnneeded(ctx, ids)
	})
}

// Rescue keeps an upload permanently if it is still waiting for a record, and reports whether it was.
func (s *Store) Rescue(ctx context.Context, file models.StoredFile) bool {
	ctx = context.WithoutCancel(ctx)
	waiting, err := s.db.FindWaitingFile(ctx, file.Owner, file.ID, s.now())
	if waiting != nil {
		err = s.db.KeepStoredFile(ctx, file.Owner, file.ID)
	}
	if err != nil {
		s.log.ErrorContext(ctx, "an upload may be left without a record", "error", err)
	}
	return waiting != nil
}

// Delete removes a file that no record refers to, even one that was kept with KeepStoredFile. Any other file stays.
func (s *Store) Delete(ctx context.Context, owner models.FileOwner, id string) error {
	if err := s.db.StopKeepingFile(ctx, owner, id); err != nil {
		return err
	}
	s.afterCommit(ctx, func(ctx context.Context) error { return s.deleteUnneeded(ctx, []string{id}) })
	return nil
}

// AccountDeleting is the hook that removes a user's files, and those of other owners that are deleted with the account.
func (s *Store) AccountDeleting(ctx context.Context, _ *db.Queries, _ models.User) error {
	s.afterCommit(ctx, s.disownVanished)
	return nil
}

// Sweep is the hook that removes abandoned uploads, and files whose record or owner has been deleted.
func (s *Store) Sweep(ctx context.Context, now time.Time) error {
	if local, isFolder := s.place.(folder); isFolder {
		local.dropStaleHold(now)
	}
	due, dueErr := s.db.DueFileRemovals(ctx, now)
	err := errors.Join(dueErr, s.removeBytes(ctx, due), s.db.EndWaitOfHeldFiles(ctx), s.disownVanished(ctx))
	unneeded, listErr := s.db.UnneededFiles(ctx, nil, now)
	return errors.Join(err, listErr, s.deleteUnneeded(ctx, unneeded))
}

// afterCommit runs a removal after the commit. A failure is only logged, since the sweep will try again.
func (s *Store) afterCommit(ctx context.Context, remove func(context.Context) error) {
	s.db.AfterCommit(func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), tidyPatience)
		defer cancel()
		if err := remove(ctx); err != nil {
			s.log.WarnContext(ctx, "some files are left for the sweep to remove", "error", err)
		}
	})
}

func (s *Store) disownVanished(ctx context.Context) error {
	owners, err := s.db.VanishedFileOwners(ctx)
	for _, owner := range owners {
		err = errors.Join(err, s.disown(ctx, owner))
	}
	return err
}

func (s *Store) disown(ctx context.Context, owner models.FileOwner) error {
	var ids []string
	for more := true; more; {
		var some []string
		err := s.db.Tx(ctx, func(tx *db.Queries) (err error) {
			some, err = tx.DisownSomeFiles(ctx, owner, s.now(), filesPerTransaction)
			return err
		})
		if err != nil {
			return err
		}
		ids, more = append(ids, some...), len(some) == filesPerTransaction
	}
	if err := s.removeBytes(ctx, ids); err != nil {
		return err
	}
	return s.deleteUnneeded(ctx, ids)
}

// deleteUnneeded deletes rows before bytes. From then on, a foreign key refuses any record that names the file.
func (s *Store) deleteUnneeded(ctx context.Context, ids []string) error {
	var all []string
	for some := range slices.Chunk(ids, filesPerTransaction) {
		var deleted []string
		err := s.db.Tx(ctx, func(tx *db.Queries) (err error) {
			deleted, err = tx.DeleteUnneededFiles(ctx, some, s.now())
			return err
		})
		if err != nil {
			return err
		}
		all = append(all, deleted...)
	}
	return s.removeBytes(ctx, all)
}

// removeBytes deletes the content of files whose removal has been scheduled.
func (s *Store) removeBytes(ctx context.Context, ids []string) error {
	var failures []error
	for _, id := range ids {
		err := s.place.remove(ctx, id)
		if err == nil {
			err = s.db.DeleteFileRemoval(ctx, id)
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("removing the file %s: %w", id, err))
		}
		if len(failures) > toleratedFailures {
			break
		}
	}
	return errors.Join(failures...)
}
