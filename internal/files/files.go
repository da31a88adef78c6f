// Package files keeps uploads in a local folder. Start with Store in this file.
// With s3.go, they can be in an S3-compatible store instead. // feature:s3
//
// Each file has a row in the database, and its content is stored under the row's id.
// A file stays for as long as one of the app's records refers to its row by a foreign key. removal.go deletes the
// others. It finds them through the database, so it never touches anything else in the same storage.
package files

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"path/filepath"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/config"
	"example.com/foyer/models"
)

// waitForRecord is how long an upload may take, and also how long it is then kept while no record refers to it.
const waitForRecord = 24 * time.Hour

var (
	errMissing = models.Errorf(models.NotFound, "That file is missing from our storage.")
	errNoRoom  = models.Errorf(models.Unavailable, "Our file storage is full, so we cannot take this file right now.")
)

// place is the storage backend that holds the content of files.
type place interface {
	put(ctx context.Context, id string, content io.Reader) error
	// open returns fs.ErrNotExist for bytes that are not there.
	open(ctx context.Context, id string) (io.ReadSeekCloser, error)
	// remove also cleans up after an interrupted put. A missing file is not an error.
	remove(ctx context.Context, id string) error
	// String describes the place without any secret.
	String() string
}

// Store keeps the bytes of files, and a row for each.
type Store struct {
	place place
	db    *db.DB
	log   *slog.Logger
	now   func() time.Time

	quota        int64  // for each owner, or 0 for none
	sqliteFolder string // empty with PostgreSQL
	spaceAt      func(folder string) diskSpace
}

// New returns the store that FILES_URL names. It does not create or contact the storage yet.
func New(cfg *config.Config, database *db.DB, log *slog.Logger, now func() time.Time) (*Store, error) {
	place, err := placeOf(cfg)
	s := &Store{place: place, db: database, log: log, now: now, quota: int64(cfg.FilesQuota), spaceAt: spaceAt}
	if !db.IsPostgres(cfg.DatabaseURL) {
		s.sqliteFolder = filepath.Dir(cfg.DatabaseURL)
	}
	return s, err
}

//nolint:unparam,nolintlint // Only a store that is not a folder can fail.
func placeOf(cfg *config.Config) (place, error) {
	if cfg.FilesFolder() == "" { // feature:s3
		return newBucket(cfg.FilesURL)
	}
	return folder(cfg.FilesFolder()), nil
}

// Add streams a file into the store. Within a day, put it in a record or keep it with KeepStoredFile,
// or it counts as abandoned. Call Add outside any transaction.
func (s *Store) Add(
	ctx context.Context, owner models.FileOwner, rules models.FileRules, name string, content io.Reader,
) (models.StoredFile, error) {
	return s.add(ctx, "", owner, rules, name, content)
}

// Receive is Add for a user's form. The upload meets the quota only in Admit.
func (s *Store) Receive(
	ctx context.Context, owner models.FileOwner, rules models.FileRules, name string, content io.Reader,
) (models.StoredFile, error) {
	return s.add(ctx, formUnderWay, owner, rules, name, content)
}

func (s *Store) add(
	ctx context.Context, senderID string, owner models.FileOwner, rules models.FileRules, name string,
	content io.Reader,
) (models.StoredFile, error) {
	if err := cmp.Or(rules.Validate(), s.checkOwner(ctx, owner)); err != nil {
		return models.StoredFile{}, err
	}
	file := models.StoredFile{ID: db.NewID(), Owner: owner, Name: models.CleanFileName(name)}
	buffered := bufio.NewReaderSize(content, sniffLength)
	start, err := buffered.Peek(sniffLength)
	if err != nil && !errors.Is(err, io.EOF) {
		return models.StoredFile{}, err
	}
	file.Type = sniff(start)
	if err := rules.Check(file.Type, int64(len(start))); err != nil {
		return models.StoredFile{}, err
	}
	source := &checkedContent{reader: buffered, rules: rules, file: &file, store: s}
	if err := source.checkRoom(); err != nil {
		return models.StoredFile{}, err
	}
	if err := s.write(ctx, senderID, source); err != nil {
		return models.StoredFile{}, err
	}
	return file, nil
}

// write stores the bytes, and then the row.
func (s *Store) write(ctx context.Context, senderID string, source *checkedContent) error {
	id, due := source.file.ID, s.now().Add(waitForRecord)
	// The removal is scheduled before the first byte is written, so that the sweep cleans up after a crash.
	if err := s.db.ScheduleFileRemoval(ctx, due, id); err != nil {
		return err
	}
	err := s.place.put(ctx, id, source)
	if err == nil && s.now().After(due) {
		err = errors.New("the upload took so long that the sweep may have removed it")
	}
	if source.failure != nil || err != nil {
		s.discard(ctx, id)
		return cmp.Or(source.failure, unavailable(source.rules.Field, err))
	}
	err = s.db.Tx(ctx, func(tx *db.Queries) error {
		if err := tx.DeleteFileRemoval(ctx, id); err != nil {
			return err
		}
		if err := tx.CreateStoredFile(ctx, *source.file, s.now(), s.now().Add(waitForRecord)); err != nil {
			return err
		}
		if senderID != "" {
			return tx.SetFileSender(ctx, *source.file, senderID)
		}
		return s.checkQuota(ctx, tx, source.rules.Field, source.file.Owner, 0)
	})
	// After any other error the commit may have gone through, so the sweep decides.
	if refusal, ok := errors.AsType[*models.Error](err); ok && refusal.Code == models.TooLarge {
		s.discard(ctx, id)
	}
	return err
}

// discard removes bytes that got no row.
func (s *Store) discard(ctx context.Context, id string) {
	s.afterCommit(ctx, func(ctx context.Context) error {
		return cmp.Or(s.db.ScheduleFileRemoval(ctx, s.now(), id), s.removeBytes(ctx, []string{id}))
	})
}

// checkOwner refuses an owner that does not exist. The sweep would otherwise delete the file as an orphan.
func (s *Store) checkOwner(ctx context.Context, owner models.FileOwner) error {
	exists, err := s.db.FileOwnerExists(ctx, owner)
	if err == nil && !exists {
		return fmt.Errorf("a file's owner must exist, but the table %s has no id %q", owner.Table, owner.ID)
	}
	return err
}

// checkedContent counts a file's bytes and stops at the size limit or when the disk runs short.
// It records its own errors, so that they are not mistaken for errors of the storage.
type checkedContent struct {
	reader  io.Reader
	rules   models.FileRules
	file    *models.StoredFile
	store   *Store
	failure error
}

func (c *checkedContent) Read(into []byte) (int, error) {
	n, err := c.reader.Read(into)
	// Other uploads fill the disk too, so it is measured again and again.
	const step = 256 << 10
	if c.file.Size%step+int64(n) >= step {
		err = cmp.Or(c.checkRoom(), err)
	}
	c.file.Size += int64(n)
	if c.file.Size > c.rules.MaxBytes {
		err = c.rules.Check(c.file.Type, c.file.Size)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		c.failure = err
	}
	return n, err
}

func (c *checkedContent) checkRoom() error {
	if err := c.store.checkReserve(1); err != nil {
		return errNoRoom.At(c.rules.Field).Because(err)
	}
	return nil
}

// Open returns the bytes of a file that a query has found for its owner. Close them when done.
func (s *Store) Open(ctx context.Context, file models.StoredFile) (io.ReadSeekCloser, error) {
	if !file.Exists() {
		return nil, models.ErrNotFound
	}
	content, err := s.place.open(ctx, file.ID)
	if errors.Is(err, fs.ErrNotExist) {
		s.log.ErrorContext(ctx, "a file is missing from the store", "file", file.ID, "store", s.place.String())
		return nil, errMissing
	}
	if err != nil {
		return nil, unavailable("", err)
	}
	return content, nil
}

func unavailable(field string, cause error) error {
	const message = "We cannot reach our file storage right now. Try again in a moment."
	return &models.Error{Code: models.Unavailable, Message: message, Field: field, Cause: cause}
}

// Check writes, reads and removes a test file, and returns a description of the storage. It needs no database.
func Check(ctx context.Context, cfg *config.Config) (where string, err error) {
	place, err := placeOf(cfg)
	if err != nil {
		return "", err
	}
	id := "trial-" + db.NewID()
	// A store may take a small file in one request, and fail at one that comes in parts.
	trial := make([]byte, 2<<20)
	if err := place.put(ctx, id, bytes.NewReader(trial)); err != nil {
		return "", err
	}
	content, err := place.open(ctx, id)
	if err == nil {
		_, err = io.ReadAll(content)
		err = errors.Join(err, content.Close())
	}
	return place.String(), errors.Join(err, place.remove(ctx, id))
}
