package db

import (
	"context"
	"math"
	"time"

	"example.com/foyer/internal/sqlbackup"
	"example.com/foyer/models"
)

// Backup writes a consistent copy of a SQLite file, which may be in use, to a new file.
//
// Deprecated: It leaves out the uploaded files. Use the command "backup".
func Backup(ctx context.Context, path, to string) error { return sqlbackup.Backup(ctx, path, to) }

// DisownFiles is DisownSomeFiles for all of an owner's files.
//
// Deprecated: Use [Queries.DisownSomeFiles], so that the transaction stays short.
func (q *Queries) DisownFiles(ctx context.Context, owner models.FileOwner, now time.Time) ([]string, error) {
	return q.DisownSomeFiles(ctx, owner, now, math.MaxInt32)
}
