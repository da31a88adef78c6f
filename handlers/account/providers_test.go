package account_test

import (
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestAnInAppBrowserIsWarnedBesideGooglesButton(t *testing.T) {
	t.Parallel()
	const iPhone = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) "
	app := testkit.StartStarter(t)
	for agent, notes := range map[string]int{
		iPhone + "Mobile/15E148 Instagram 339.0.3.12.91":                                 1,
		iPhone + "Mobile/15E148 [FBAN/FBIOS;FBAV/470.0]":                                 1,
		iPhone + "Mobile/15E148 [LinkedInApp]/9.29":                                      1,
		iPhone + "Mobile/15E148 Safari Line/14.9.0":                                      1,
		iPhone + "Version/17.5 Mobile/15E148 Safari/604.1":                               0,
		"Mozilla/5.0 (Linux; Android 14; Pixel 8; wv) Chrome/126.0 Mobile Safari/537.36": 1,
		"Mozilla/5.0 (Linux; Android 10; K) Chrome/126.0 Mobile Safari/537.36":           0,
	} {
		b := app.Browser()
		b.Header.Set("User-Agent", agent)
		for _, path := range []string{"/login", "/signup"} {
			page := b.Get(path)
			testkit.Equal(t, agent, page.Find(`a[href^="/auth/google"] + .alert.warning`).Length(), notes)
			testkit.Equal(t, "notes in all", page.Find(".alert.warning").Length(), notes)
		}
		b.SignIn("google", ada)
		testkit.Equal(t, "notes at /reauth", b.Get("/reauth").Find(".alert.warning").Length(), notes)
		testkit.Equal(t, "notes once connected", b.Get("/settings/connections").Find("li .alert").Length(), 0)
		b.SignIn("github", testkit.Verified("grace@example.com"))
		testkit.Equal(t, "notes beside Connect", b.Get("/settings/connections").Find("li .alert").Length(), notes)
	}
}
