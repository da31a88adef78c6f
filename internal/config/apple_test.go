package config_test

import (
	"testing"

	"example.com/foyer/internal/app"
)

func TestAppleNeedsItsKey(t *testing.T) {
	t.Parallel()
	for text, want := range (files{
		"APPLE_CLIENT_ID=a":                           "needs team_id",
		"APPLE_CLIENT_ID=a\nAPPLE_KEY_FILE=absent.p8": ".env:2: APPLE_KEY_FILE: open absent.p8",
	}) {
		cfg, err := load(t, nil, files{".env": text})
		if err == nil {
			_, err = app.Options{Config: cfg}.Providers()
		}
		expectProblem(t, text, err, want)
	}
}
