package db

import "context"

// ReplaceRecoveryCodes replaces all of a user's recovery codes with these.
func (q *Queries) ReplaceRecoveryCodes(ctx context.Context, userID string, hashes [][]byte) error {
	if err := q.DeleteRecoveryCodes(ctx, userID); err != nil {
		return err
	}
	for _, hash := range hashes {
		err := q.exec(ctx, `INSERT INTO recovery_codes (user_id, code_hash) VALUES ($1, $2)`, userID, hash)
		if err != nil {
			return err
		}
	}
	return nil
}

// UseRecoveryCode removes a code, and reports whether it was there.
func (q *Queries) UseRecoveryCode(ctx context.Context, userID string, hash []byte) (bool, error) {
	used, err := find(ctx, q, column[string], `
		DELETE FROM recovery_codes WHERE user_id = $1 AND code_hash = $2 RETURNING user_id`, userID, hash)
	return used != nil, err
}

// CountRecoveryCodes returns how many codes a user has left.
func (q *Queries) CountRecoveryCodes(ctx context.Context, userID string) (int, error) {
	return q.count(ctx, `SELECT COUNT(*) FROM recovery_codes WHERE user_id = $1`, userID)
}
