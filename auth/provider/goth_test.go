package provider

import (
	"testing"

	"github.com/markbates/goth/providers/fitbit"

	"example.com/foyer/internal/config"
)

func TestAGothProviderThatCannotBeMadeSafeIsRefused(t *testing.T) {
	t.Parallel()
	const defaults = `{port: 1, host: localhost, database_url: x, default_role: x,
  session: {idle_timeout: 1h, lifetime: 1h}, providers: {x: }}`
	cfg, err := config.Load(config.Sources{
		Defaults: []byte(defaults),
		Dir:      t.TempDir(), LookupEnv: func(string) (string, bool) { return "", false },
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := checkDriver(cfg.Providers["x"], fitbit.New("", "", "")); err == nil {
		t.Error("goth's fitbit provider exchanges through http.DefaultClient, yet was accepted")
	}
}
