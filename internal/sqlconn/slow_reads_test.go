package sqlconn

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

func TestAnOwnersSlowReadsTakeOnePlaceAndHaveATimeLimit(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		db := scratchFile(t)
		db.Pool.SetMaxOpenConns(4) // This leaves one slot for slow reads.
		slowly := func(value *string) []any {
			time.Sleep(3 * time.Second)
			return []any{value}
		}
		read := func(owner string) error {
			_, err := ListInTurn(t.Context(), &db.Queries, 0, slowly, `SELECT $1`, owner)
			return err
		}
		results := make(chan error, 8)
		for range cap(results) {
			go func() { results <- read("ada") }()
		}
		synctest.Wait()
		check.Must(t, read("grace"))

		tooSlow := 0
		for range cap(results) {
			if errors.Is(<-results, models.ErrListTooSlow) {
				tooSlow++
			}
		}
		check.Equal(t, "reads that were not among the three that fit in ten seconds", tooSlow, 6)
	})
}
