package sqllist

import (
	"context"
	"iter"
	"strings"

	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/models"
)

// batchSize is small because a row may hold long texts, and a whole batch is in memory.
const batchSize = 50

// All yields every row that asked matches, in its order, or ends with an error. It loads a batch at a time.
func All[T any](asked models.ListQuery, load func(models.ListQuery) (models.ListPage[T], error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		asked.After, asked.Before, asked.Size, asked.Whole = "", "", batchSize, true
		for more := true; more; more = asked.After != "" {
			page, err := load(asked)
			if err != nil {
				yield(*new(T), err)
				return
			}
			asked.After = page.Next
			for _, item := range page.Items {
				if !yield(item, nil) {
					return
				}
			}
		}
	}
}

// sortedBatch returns a batch of a sorted download. Sorting again for each batch would be quadratic, so the first one
// sorts the ids of all rows. The cursor holds those that are left, joined by NUL, which no stored text has.
func sortedBatch[T any](
	ctx context.Context, q *sqlconn.Queries, fields func(*T) []any, s listStatement, query string, size int,
) (page models.ListPage[T], err error) {
	page.Query = s.asked
	left := s.asked.After
	if left == "" {
		if left, err = sortedIDs(ctx, q, s, query); err != nil {
			return page, err
		}
	}
	ids := strings.SplitN(left, "\x00", size+1)
	if len(ids) > size {
		ids, page.Next = ids[:size], ids[size]
	}
	batchSQL := s.buildBatch(query, ids)
	page.Items, err = sqlconn.ListInTurn(ctx, q, indexedHeadStart, fields, batchSQL, s.args...)
	return page, err
}

func sortedIDs(ctx context.Context, q *sqlconn.Queries, s listStatement, query string) (string, error) {
	idsSQL, err := s.buildIDs(query, models.MaxSortedDownload+1)
	if err != nil {
		return "", err
	}
	ids, err := sqlconn.ListInTurn(ctx, q, scanHeadStart, sqlconn.Column[string], idsSQL, s.args...)
	if len(ids) > models.MaxSortedDownload {
		return "", models.ErrSortedDownloadTooLong
	}
	return strings.Join(ids, "\x00"), err
}
