package auth

import (
	"context"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/keyring"
)

// sealedColumns lists the columns that are encrypted. Each uses the name of its table as its purpose in the keyring.
func sealedColumns() []db.SealedColumn {
	return []db.SealedColumn{
		{Table: "identities", Key: "id", Name: "sealed_tokens"},
		{Table: "credentials", Key: "user_id", Name: "sealed_totp"},
		{Table: "tickets", Key: "id", Name: "sealed"},
		{Table: "mails", Key: "id", Name: "sealed"},
	}
}

// CountUnreadable counts the values that none of the keys can decrypt, by "table.column".
// It changes nothing, and works on a database that lacks later migrations.
func CountUnreadable(ctx context.Context, data *db.DB, keys *keyring.Keyring, now time.Time) (map[string]int, error) {
	counts := map[string]int{}
	for _, column := range sealedColumns() {
		lost, err := data.SealedKeys(ctx, column, func(row string, sealed []byte) bool {
			_, err := keys.Open(column.Table, row, sealed)
			return err != nil
		})
		if err != nil {
			return nil, err
		}
		for _, row := range lost {
			// An expired ticket is never read again, so it does not count.
			if column.Table == "tickets" {
				live, err := data.FindTicket(ctx, row, now)
				if err != nil {
					return nil, err
				}
				if live == nil {
					continue
				}
			}
			counts[column.Table+"."+column.Name]++
		}
	}
	return counts, nil
}

// RotateKeys encrypts every encrypted value again with the current SECRET_KEY.
// It skips, and counts, the values that no configured key can decrypt.
func (s *Service) RotateKeys(ctx context.Context) (resealed, unreadable int, err error) {
	for _, column := range sealedColumns() {
		lost := map[string]bool{}
		total, err := s.DB.Reseal(ctx, column, func(row string, sealed []byte) []byte {
			plain, err := s.Keys.Open(column.Table, row, sealed)
			if err != nil {
				lost[row] = true
				return sealed
			}
			return s.Keys.Seal(column.Table, row, plain)
		})
		if err != nil {
			return resealed, unreadable, err
		}
		resealed += total - len(lost)
		unreadable += len(lost)
	}
	return resealed, unreadable, nil
}
