package app

import (
	"context"

	"example.com/foyer/auth"
	"example.com/foyer/internal/sqllist"
	"example.com/foyer/models"
)

// ExportList adds every row of a user's list to "Download my data", as a section of this name.
func ExportList[T any](
	a *App, name string,
	load func(ctx context.Context, userID string, asked models.ListQuery) (models.ListPage[T], error),
) {
	rows := func(ctx context.Context, user models.User, add func(row any) error) error {
		loadOwn := func(asked models.ListQuery) (models.ListPage[T], error) { return load(ctx, user.ID, asked) }
		for item, err := range sqllist.All(models.ListQuery{}, loadOwn) {
			if err != nil {
				return err
			}
			// The pointer lets encoding/json find a MarshalJSON of either receiver.
			if err := add(&item); err != nil {
				return err
			}
		}
		return nil
	}
	a.Auth.Hooks.ExportingRows = append(a.Auth.Hooks.ExportingRows, auth.ExportedRows{Name: name, Rows: rows})
}
