package auth_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
)

// The file was written by the release whose last migration is 3, under the test kit's key. Never replace it.
func TestAnEarlierDatabaseOpensWhole(t *testing.T) {
	const adaID = "01a297f3-7d94-71c3-96a8-f03ffd6eb9fc"
	written := time.Date(2026, time.December, 21, 9, 35, 0, 0, time.UTC)
	stored, err := os.ReadFile("testdata/migration-3.db")
	url := filepath.Join(t.TempDir(), "app.db")
	testkit.Must(t, err)
	testkit.Must(t, os.WriteFile(url, stored, 0o600))
	if target := testkit.NewDatabase(t); db.IsPostgres(target) {
		_, err := db.Copy(t.Context(), url, target)
		testkit.Must(t, err)
		url = target
	}
	app := testkit.Start(t, testkit.Env("DATABASE_URL", url))
	app.Advance(time.Until(written))

	b := app.Browser()
	b.SetCookie("foyer_session", "MT66WA7HPVRJUP5YFMHKC3IQV7")
	testkit.Equal(t, "Ada's providers", b.Me().Providers, []string{"google", "github"})
	b.Get("/settings/activity").Expect("Account created")
	testkit.Equal(t, "her token", token(t, app, adaID, "github").AccessToken, "Q22MF4LYINME4ZSG4S7LEFBNHF")

	phone := authenticator{app: app, secret: "YAV6PGDLAQ2XUECAZHDSYDXTMPDHVDIP"}
	logIn(app.Browser(), adaEmail, passphrase).Submit("Continue", "code", phone.code()).ExpectPath("/dashboard")
	b = app.Browser()
	b.SignIn("google", ada).Submit("Continue", "code", "2awo-6aoi-nanh-zl4v")
	testkit.Equal(t, "her account", b.Me().ID, adaID)

	app.Browser().Get("/magic-link/confirm?token=FEL262VDKUQXD5RXUMLCBWL7PP").Submit("Sign in").Expect(graceEmail)
	app.ExpectRows("users", 2)
}
