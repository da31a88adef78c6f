package app

import (
	"context"

	"example.com/foyer/auth"
)

func (a *App) measureJobsAndSignIns() {
	a.Jobs.Metrics = a.Metrics
	a.Metrics.WatchJobs(a.DB.CountQueuedJobs)

	hooks := &a.Auth.Hooks
	hooks.SignedIn = append(hooks.SignedIn, func(_ context.Context, e auth.SignedIn) error {
		a.Metrics.SignIn(e.Method, "success")
		return nil
	})
	hooks.SignInRefused = append(hooks.SignInRefused, func(_ context.Context, e auth.SignInRefused) error {
		a.Metrics.SignIn(e.Method, "refused")
		return nil
	})
}
