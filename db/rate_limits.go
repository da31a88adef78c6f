package db

import (
	"context"
	"time"
)

// FindFullBucket returns when a bucket resets, if it has been used limit times.
func (q *Queries) FindFullBucket(ctx context.Context, bucket []byte, limit int, now time.Time) (*time.Time, error) {
	return find(ctx, q, column[time.Time], `
		SELECT reset_at FROM rate_limits WHERE bucket = $1 AND used >= $2 AND reset_at > $3`, bucket, limit, now)
}

// UseBucket counts one use. The first use in a window sets its end.
func (q *Queries) UseBucket(ctx context.Context, bucket []byte, now, resetAt time.Time) error {
	return q.exec(ctx, `
		INSERT INTO rate_limits (bucket, used, reset_at) VALUES ($1, 1, $3)
		ON CONFLICT (bucket) DO UPDATE SET
			used = CASE WHEN rate_limits.reset_at > $2 THEN rate_limits.used + 1 ELSE 1 END,
			reset_at = CASE WHEN rate_limits.reset_at > $2 THEN rate_limits.reset_at ELSE $3 END`, bucket, now, resetAt)
}

// RefundBucket takes back one use.
func (q *Queries) RefundBucket(ctx context.Context, bucket []byte) error {
	return q.exec(ctx, `UPDATE rate_limits SET used = used - 1 WHERE bucket = $1 AND used > 0`, bucket)
}

// DeleteBucket resets a rate limit.
func (q *Queries) DeleteBucket(ctx context.Context, bucket []byte) error {
	return q.exec(ctx, `DELETE FROM rate_limits WHERE bucket = $1`, bucket)
}

// DeleteExpiredBuckets removes the buckets whose window has ended.
func (q *Queries) DeleteExpiredBuckets(ctx context.Context, now time.Time) error {
	return q.deleteInBatches(ctx, "rate_limits", "bucket", `reset_at <= $1`, now)
}
