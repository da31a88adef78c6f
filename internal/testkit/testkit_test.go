package testkit_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"example.com/foyer/db"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/testkit"
)

// failing stands in for a test that is meant to fail.
type failing struct {
	testing.TB
	message string
}

func (f *failing) Fatalf(format string, args ...any) { f.Fatal(fmt.Sprintf(format, args...)) }

func (f *failing) Fatal(args ...any) {
	f.message = fmt.Sprint(args...)
	runtime.Goexit()
}

func expectFailure(t *testing.T, want string, test func(testing.TB)) {
	t.Helper()
	inner := &failing{TB: t}
	testkit.Race(1, func(int) { test(inner) })
	if !strings.Contains(inner.message, want) {
		t.Errorf("the failure is %q, want %q", inner.message, want)
	}
}

func TestEveryWaitGivesUp(t *testing.T) {
	t.Setenv("TEST_PATIENCE", "20ms")
	never := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-never }))
	defer server.Close()
	defer close(never)
	for _, wait := range []func(testing.TB){
		func(t testing.TB) { testkit.NewBrowser(t, server.URL).Get("/") },
		func(t testing.TB) { testkit.Eventually(t, "never", func() bool { return false }) },
		func(t testing.TB) { testkit.Receive(t, "nothing", never) },
		func(t testing.TB) { _ = testkit.Finish(t, "nothing", func() error { <-never; return nil }) },
	} {
		expectFailure(t, "gave up waiting", wait)
	}
}

func TestAFailureSaysWhatWasFound(t *testing.T) {
	expectFailure(t, "found [1 2 3]", func(t testing.TB) { testkit.True(t, "it is short", false, []int{1, 2, 3}) })
	expectFailure(t, "the whole text", func(t testing.TB) { testkit.Contains(t, "log", "the whole text", "absent") })
	expectFailure(t, "the whole text", func(t testing.TB) { testkit.NotContains(t, "log", "the whole text", "whole") })
}

func TestRootDoesNotFollowTheWorkingDirectory(t *testing.T) {
	t.Chdir(t.TempDir())
	_, err := os.Stat(filepath.Join(testkit.Root(), "internal", "testkit", "starter.yaml"))
	testkit.Must(t, err)
}

func TestEachTestHasADatabaseOfItsOwn(t *testing.T) {
	testkit.StartStarter(t).SignedInAs("ada@example.com")
	testkit.StartStarter(t).ExpectRows("users", 0)

	empty, err := db.Connect(testkit.NewDatabase(t))
	testkit.Must(t, err)
	defer empty.Close()
	migrations, err := empty.Migrations(t.Context())
	testkit.Must(t, err)
	testkit.Equal(t, "NewDatabase has the first migration", migrations[0].Applied, false)
}

func TestTheKitNeedsNoHomePageAndNoDashboard(t *testing.T) {
	app := testkit.StartStarter(t)
	e := app.Handler.(*echo.Echo)
	e.GET("/", func(c echo.Context) error { return c.NoContent(http.StatusGone) })
	e.GET("/dashboard", func(c echo.Context) error { return c.Redirect(http.StatusSeeOther, "/settings") })
	app.Browser().Post("/magic-link", "email", "ada@example.com").ExpectPath("/check-email")
	app.SignedInAs("ada@example.com").Get("/login").ExpectPath("/dashboard")
	expectFailure(t, "the path /dashboard", func(t testing.TB) {
		testkit.NewBrowser(t, app.URL).Via(app).Get("/dashboard").ExpectPath("/dashboard")
	})
}

func TestStarterYAMLAgreesWithTheDefaults(t *testing.T) {
	if !testkit.IsStarter() {
		t.Skip("skipped: TEST_STARTER is not set, so config.yaml may have your own settings")
	}
	dir := t.TempDir()
	// It also returns the variables that the file reads, since one that is unset leaves no trace in the settings.
	load := func(file string) (config.Config, map[string]bool) {
		text, err := os.ReadFile(filepath.Join(testkit.Root(), file))
		testkit.Must(t, err)
		variables := map[string]bool{}
		lookupEnv := func(name string) (string, bool) {
			variables[name] = true
			return "", false
		}
		cfg, err := config.Load(config.Sources{Defaults: text, Dir: dir, LookupEnv: lookupEnv})
		testkit.Must(t, err)
		return *cfg, variables
	}
	pinned, pinnedVariables := load("internal/testkit/starter.yaml")
	defaults, variables := load("config.yaml")
	// As text, an empty list equals a missing one.
	testkit.Equal(t, "the settings of starter.yaml", fmt.Sprintf("%+v", pinned), fmt.Sprintf("%+v", defaults))
	testkit.Equal(t, "the variables of starter.yaml", pinnedVariables, variables)
}
