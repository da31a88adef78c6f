package db

import (
	"context"
	"math"
	"time"

	"example.com/foyer/models"
)

// DisownFiles is DisownSomeFiles for all of an owner's files.
//
// Deprecated: Use [Queries.DisownSomeFiles], so that the transaction stays short.
func (q *Queries) DisownFiles(ctx context.Context, owner models.FileOwner, now time.Time) ([]string, error) {
	return q.DisownSomeFiles(ctx, owner, now, math.MaxInt32)
}
