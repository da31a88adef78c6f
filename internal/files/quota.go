package files

import (
	"context"
	"errors"
	"slices"

	"example.com/foyer/db"
	"example.com/foyer/models"
)

// These cap the uploads that one user's refused forms keep for another try.
const (
	maxWaitingBytes = 64 << 20
	maxWaitingFiles = 20
)

// formUnderWay is the sender of an upload until its form is answered, so that neither a quota nor the cap counts it.
const formUnderWay = "under way"

// Admit counts a form's upload against its owner's quota, or returns an error for the field.
// Only now is it known which file the upload replaces. Call Admit outside any transaction.
func (s *Store) Admit(ctx context.Context, field string, file, replaced models.StoredFile) error {
	if s.quota == 0 {
		return nil
	}
	// The sum and the change share a transaction, so that parallel uploads cannot each take the same room.
	err := s.db.Tx(ctx, func(tx *db.Queries) error {
		if err := tx.SetFileSender(ctx, file, ""); err != nil || file.Size <= replaced.Size {
			return err
		}
		return s.checkQuota(ctx, tx, field, file.Owner, replaced.Size)
	})
	return models.Beside(err, models.ErrNotFound, field, "We no longer have that file. Choose it again.")
}

// checkQuota refuses if the owner's files are over the quota, even without the bytes that are about to be freed.
func (s *Store) checkQuota(
	ctx context.Context, tx *db.Queries, field string, owner models.FileOwner, freed int64,
) error {
	if s.quota == 0 {
		return nil
	}
	used, err := tx.FileBytesUsed(ctx, owner, s.now())
	if err != nil || used-freed <= s.quota {
		return err
	}
	refusal := models.Errorf(models.TooLarge,
		"That file would go over the storage limit of %s. Delete some files, or choose a smaller one.",
		models.SayByteSize(s.quota))
	return refusal.At(field)
}

// KeepWaiting puts the uploads of a form that was not saved in its user's name. That undoes Admit, so that an abandoned
// form uses up nobody's quota.
func (s *Store) KeepWaiting(ctx context.Context, userID string, files []models.StoredFile) {
	s.afterCommit(ctx, func(ctx context.Context) error {
		for _, file := range files {
			if err := s.db.SetFileSender(ctx, file, userID); err != nil && !errors.Is(err, models.ErrNotFound) {
				return err
			}
		}
		return nil
	})
}

// CapWaiting removes a user's oldest waiting uploads that are beyond the cap. It spares those of the newest form.
func (s *Store) CapWaiting(ctx context.Context, userID string, newest []models.StoredFile) {
	s.afterCommit(ctx, func(ctx context.Context) error {
		room, count := int64(maxWaitingBytes), len(newest)
		if s.quota > 0 {
			room = min(room, s.quota)
		}
		for _, file := range newest {
			room -= file.Size
		}
		waiting, err := s.db.FilesWaitingFor(ctx, userID)
		var excess []models.StoredFile
		for _, file := range waiting {
			if slices.Contains(newest, file) {
				continue
			}
			room -= file.Size
			count++
			if room < 0 || count > maxWaitingFiles {
				excess = append(excess, file)
			}
		}
		s.Release(ctx, excess...)
		return err
	})
}
