package db

import (
	"context"
	"slices"
	"strconv"
	"time"
)

const (
	rowsPerBatch  = 200    // deleted in one transaction
	keysPerSearch = 50_000 // held in memory at once
)

// deleteInBatches deletes the rows that meet a condition, in small transactions that let other writers in between.
// key is a column with a unique index. The search holds up no writer, so the condition needs none.
//
//	err := q.deleteInBatches(ctx, "drafts", "id", `expires_at <= $1`, now)
func (q *Queries) deleteInBatches(ctx context.Context, table, key, condition string, args ...any) error {
	rows := ` FROM ` + table + ` WHERE (` + condition + `)`
	for {
		keys, err := list(ctx, q, column[any], `SELECT `+key+rows+` LIMIT `+strconv.Itoa(keysPerSearch), args...)
		if err != nil {
			return err
		}
		for some := range slices.Chunk(keys, rowsPerBatch) {
			began := time.Now()
			// The condition is checked again, since a row may have been renewed after the search.
			chosen, allArgs := inList(key, some, args...)
			if err := q.exec(ctx, `DELETE`+rows+` AND `+chosen, allArgs...); err != nil {
				return err
			}
			giveWay(began)
		}
		if len(keys) < keysPerSearch {
			return nil
		}
	}
}

// giveWay pauses for about as long as a batch took. Another process polls for SQLite's lock, and would otherwise
// never find it free.
func giveWay(batchBegan time.Time) { time.Sleep(min(time.Since(batchBegan), 100*time.Millisecond)) }
