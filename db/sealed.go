package db

import (
	"context"
	"slices"
)

// SealedColumn is a column of values that the keyring encrypted. Each is bound to its row's Key column.
type SealedColumn struct{ Table, Key, Name string }

type sealedRow struct {
	key    string
	sealed []byte
}

func sealedFields(r *sealedRow) []any { return []any{&r.key, &r.sealed} }

// sealedRows returns the next few values in c after the row whose key is last.
func (q *Queries) sealedRows(ctx context.Context, c SealedColumn, last string) ([]sealedRow, error) {
	return list(ctx, q, sealedFields, `
		SELECT `+c.Key+`, `+c.Name+` FROM `+c.Table+`
		WHERE `+c.Key+` > $1 AND LENGTH(`+c.Name+`) > 0 ORDER BY 1 LIMIT 200`, last)
}

// SealedKeys returns the keys of the rows whose value in c matches. It only reads, and finds none in a table
// that a pending migration has yet to make.
func (db *DB) SealedKeys(
	ctx context.Context, c SealedColumn, matches func(key string, sealed []byte) bool,
) (keys []string, err error) {
	tables, err := db.engine.Tables(ctx)
	if err != nil || !slices.Contains(tables, c.Table) {
		return nil, err
	}
	for last := ""; ; {
		rows, err := db.sealedRows(ctx, c, last)
		if err != nil || len(rows) == 0 {
			return keys, err
		}
		for _, r := range rows {
			if matches(r.key, r.sealed) {
				keys = append(keys, r.key)
			}
		}
		last = rows[len(rows)-1].key
	}
}

// Reseal replaces every value in c by the result of change, and returns their number.
// It works in small transactions, so the app can keep running.
func (db *DB) Reseal(
	ctx context.Context, c SealedColumn, change func(key string, sealed []byte) []byte,
) (total int, err error) {
	update := `UPDATE ` + c.Table + ` SET ` + c.Name + ` = $2 WHERE ` + c.Key + ` = $1`
	for last := ""; ; {
		var rows []sealedRow
		err := db.Tx(ctx, func(tx *Queries) (err error) {
			rows, err = tx.sealedRows(ctx, c, last)
			for _, r := range rows {
				if err := tx.exec(ctx, update, r.key, change(r.key, r.sealed)); err != nil {
					return err
				}
			}
			return err
		})
		if err != nil || len(rows) == 0 {
			return total, err
		}
		total, last = total+len(rows), rows[len(rows)-1].key
	}
}
