package db

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"example.com/foyer/models"
)

const twoListedThings = `INSERT INTO listed_things (id, owner, name) VALUES ('2', 'ada', 'lamp'), ('1', 'ada', 'lamb')`

// searchForMinutes finds its first row at once, and then takes minutes over the second.
func searchForMinutes(ctx context.Context, db *DB, owner string) error {
	slow := `EXISTS (WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 1e9)
		SELECT 1 FROM numbers WHERE n = 0)`
	if db.postgres {
		slow = `pg_sleep(300) IS NULL`
	}
	_, err := listPage(ctx, &db.Queries, listedThingFields, models.ListQuery{Search: "lam"}, listedThingColumns(), `
		SELECT id, name, "order", done, weight FROM listed_things
		WHERE owner IN ($1, 'ada') AND (name = 'lamp' OR `+slow+`)`, owner)
	return err
}

// waitUntil gives up long before a search from searchForMinutes would end.
func waitUntil(t *testing.T, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(time.Millisecond) {
		if time.Since(start) > 30*time.Second {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

func TestSlowSearchesLetOthersThroughAndStopWhenCancelled(t *testing.T) {
	t.Parallel()
	db := scratch(t, listedThingsTable, twoListedThings)
	db.LimitConnections(4)
	pool := db.engine.Pool
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var searches sync.WaitGroup
	for i := range 2 * pool.Stats().MaxOpenConnections {
		searches.Go(func() {
			// On a slow machine a search may reach its time limit, and then starts again.
			var err error = models.ErrListTooSlow
			for errors.Is(err, models.ErrListTooSlow) {
				err = searchForMinutes(ctx, db, strconv.Itoa(i))
			}
			if !errors.Is(err, context.Canceled) {
				t.Errorf("a search ended with %v before the others got through", err)
			}
		})
	}
	waitUntil(t, "the searches want every connection", func() bool { return pool.Stats().WaitCount > 0 })
	share := pool.Stats().MaxOpenConnections / 4
	waitUntil(t, "they keep to their share", func() bool { return pool.Stats().InUse == share })

	must(t, db.Ping(t.Context()))
	for _, asked := range []models.ListQuery{{}, {Search: "lam"}, {Sort: "name", Descending: true}} {
		// On a busy machine even a small search may miss its head start, so it gets several tries.
		waitUntil(t, "a small list gets through", func() bool {
			briefly, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
			defer cancel()
			page, _ := listPage(briefly, &db.Queries, listedThingFields, asked, listedThingColumns(),
				`SELECT id, name, "order", done, weight FROM listed_things`)
			return len(page.Items) == 2
		})
	}

	cancel()
	waitUntil(t, "the searches have stopped", func() bool {
		if !db.postgres {
			return pool.Stats().InUse == 0
		}
		running, err := db.exists(t.Context(), `
			SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`)
		return err == nil && !running
	})
	searches.Wait()
}

func TestADownloadInEveryOrderHasEachRowOnce(t *testing.T) {
	t.Parallel()
	db, things := seedThings(t, 5)
	for _, asked := range []models.ListQuery{{Sort: "name"}, {Sort: "order", Descending: true}, {Sort: "weight"}} {
		asked.Size, asked.Whole = 7, true
		var got []string
		for more := true; more; more = asked.After != "" {
			page, err := listThings(t, db, asked)
			must(t, err)
			got, asked.After = append(got, idsOfThings(page.Items)...), page.Next
		}
		expectThings(t, asked, got, expectedOrder(things, asked))
	}
}

// Only a download that sorts once, at its start, is not misled by rows that move or go.
func TestASortedDownloadSortsOnce(t *testing.T) {
	t.Parallel()
	db, things := seedThings(t, 6)
	asked := models.ListQuery{Sort: "order", Size: 1, Whole: true}
	want := expectedOrder(things, asked)
	var got []string
	for more := true; more; more = asked.After != "" {
		page, err := listThings(t, db, asked)
		must(t, err)
		if asked.After == "" {
			must(t, db.exec(t.Context(), `UPDATE listed_things SET "order" = 5`))
			must(t, db.exec(t.Context(), `DELETE FROM listed_things WHERE id = $1`, want[1]))
		}
		got, asked.After = append(got, idsOfThings(page.Items)...), page.Next
	}
	expectThings(t, asked, got, slices.Delete(want, 1, 2))
}
