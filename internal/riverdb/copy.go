package riverdb

import (
	"context"
	"database/sql"

	"github.com/jackc/pgx/v5"
)

// jobsAsJSON gives the last id and the rows of the next thousand jobs, in a form from which PostgreSQL makes
// its own types: SQLite's blobs become arrays, its text becomes times, and its integer of states becomes bits.
const jobsAsJSON = `
	SELECT COALESCE(MAX(id), 0), json_group_array(json_object(
		'id', id, 'kind', kind, 'queue', queue, 'state', state, 'priority', priority,
		'attempt', attempt, 'max_attempts', max_attempts, 'attempted_by', json(attempted_by),
		'args', json(args), 'errors', json(errors), 'metadata', json(metadata), 'tags', json(tags),
		'created_at', created_at || 'Z', 'scheduled_at', scheduled_at || 'Z',
		'attempted_at', attempted_at || 'Z', 'finalized_at', finalized_at || 'Z',
		'unique_key', '\x' || NULLIF(hex(unique_key), ''),
		'unique_states',
			(unique_states >> 7 & 1) || (unique_states >> 6 & 1) || (unique_states >> 5 & 1) ||
			(unique_states >> 4 & 1) || (unique_states >> 3 & 1) || (unique_states >> 2 & 1) ||
			(unique_states >> 1 & 1) || (unique_states & 1)))
	FROM (SELECT * FROM river_job WHERE id > $1 ORDER BY id LIMIT 1000)`

// CopyJobs copies river_job from SQLite to PostgreSQL. It keeps each job's id, and makes new ids start after them.
func CopyJobs(ctx context.Context, from *sql.Tx, to pgx.Tx) error {
	for last := int64(0); ; {
		var jobs string
		if err := from.QueryRowContext(ctx, jobsAsJSON, last).Scan(&last, &jobs); err != nil {
			return err
		}
		if last == 0 {
			_, err := to.Exec(ctx, `SELECT setval('river_job_id_seq', MAX(id)) FROM river_job`)
			return err
		}
		const insert = `INSERT INTO river_job SELECT * FROM jsonb_populate_recordset(NULL::river_job, $1)`
		if _, err := to.Exec(ctx, insert, jobs); err != nil {
			return err
		}
	}
}
