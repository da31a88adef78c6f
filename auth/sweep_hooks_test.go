package auth_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
)

func TestAPanicInASweepingHookIsReportedAndStopsNoOther(t *testing.T) {
	// The app sweeps in the background too, so these hooks go on a service of their own.
	service, err := auth.New(testkit.StartStarter(t).Auth.Parts)
	testkit.Must(t, err)
	ran := false
	service.Hooks.Sweeping = append(service.Hooks.Sweeping,
		func(context.Context, time.Time) error { panic("a bug") },
		func(context.Context, time.Time) error { ran = true; return nil },
	)
	report := fmt.Sprint(service.Sweep(t.Context()))
	testkit.Contains(t, "the report has the stack", report, "sweep_hooks_test.go")
	testkit.Equal(t, "the next hook ran", ran, true)
}

func TestTheSessionOfARequestIsWhole(t *testing.T) {
	app := startParallel(t)
	token := app.SignedInAs("grace@example.com").Cookie("foyer_session")
	session, err := app.Auth.Authenticate(t.Context(), token)
	testkit.Must(t, err)
	stored, err := app.DB.FindSession(t.Context(), session.ID)
	testkit.Must(t, err)
	testkit.Equal(t, "the session", session, stored)
}
