package commands

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"example.com/foyer/auth"
	"example.com/foyer/internal/app"
	"example.com/foyer/internal/core"
)

func secret(_ context.Context, c *call) error {
	c.say("%s%s", rand.Text(), rand.Text())
	return nil
}

func rotateKeys(ctx context.Context, c *call) error {
	return c.withApp(ctx, func(a *app.App) error {
		resealed, unreadable, err := a.Auth.RotateKeys(ctx)
		if err != nil {
			return err
		}
		c.say("Values now encrypted under SECRET_KEY: %d.", resealed)
		if unreadable > 0 {
			const remedy = "add their key to PREVIOUS_SECRET_KEYS and run this again"
			return fmt.Errorf("values that no key opens, left as they were: %d; %s", unreadable, remedy)
		}
		c.say("PREVIOUS_SECRET_KEYS can go in 15 minutes, when the sign-ins under way have ended.")
		return nil
	})
}

// checkKeys fails if the database holds values that no configured key opens, as an old backup may.
func checkKeys(ctx context.Context, parts core.Parts) error {
	counts, err := auth.CountUnreadable(ctx, parts.DB, parts.Keys, parts.Now())
	if err != nil || len(counts) == 0 {
		return err
	}
	var places []string
	for column, count := range counts {
		places = append(places, fmt.Sprintf("%d in %s", count, column))
	}
	slices.Sort(places)
	return fmt.Errorf("values that no key opens: %s", strings.Join(places, ", "))
}
