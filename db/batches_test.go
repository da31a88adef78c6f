package db

import (
	"fmt"
	"testing"
	"time"
)

const insertNumbered = `
	WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < %d)
	INSERT INTO %s SELECT %s FROM numbers`

func TestASweepCommitsBatchByBatch(t *testing.T) {
	t.Parallel()
	const rows = 2*rowsPerBatch + 1
	// The last row cannot be deleted, so what is gone afterwards was deleted in earlier transactions.
	db := scratch(t,
		fmt.Sprintf(insertNumbered, rows, "tickets (id, sealed, expires_at)", `'t' || (1000 + n), '', 1`),
		`CREATE TABLE pins (ticket_id TEXT REFERENCES tickets (id))`,
		`INSERT INTO pins SELECT MAX(id) FROM tickets`)
	if db.DeleteExpiredTickets(t.Context(), time.Now()) == nil {
		t.Error("the failure of the last batch was not reported")
	}
	expectOneRow(t, db, "tickets")
}

func TestASweepSparesARowThatWasRenewedMeanwhile(t *testing.T) {
	t.Parallel()
	// Deleting the first batch's rows renews the last row, through its foreign key.
	db := scratch(t,
		`CREATE TABLE leases (id BIGINT PRIMARY KEY, expired_by BIGINT REFERENCES leases (id) ON DELETE SET NULL)`,
		fmt.Sprintf(insertNumbered, rowsPerBatch+1, "leases", `n, 1`))
	must(t, db.deleteInBatches(t.Context(), "leases", "id", `expired_by = $1`, 1))
	expectOneRow(t, db, "leases")
}

func TestASweepTakesKeysThatAreBytes(t *testing.T) {
	t.Parallel()
	db, now := scratch(t), time.Now()
	for bucket, resetAt := range map[string]time.Time{"\x00\xff": now, "\x00\xfe": now.Add(time.Hour)} {
		must(t, db.exec(t.Context(), `INSERT INTO rate_limits VALUES ($1, 1, $2)`, []byte(bucket), resetAt))
	}
	must(t, db.DeleteExpiredBuckets(t.Context(), now))
	expectOneRow(t, db, "rate_limits")
}
