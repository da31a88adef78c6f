package auth_test

import (
	"fmt"
	"net/http"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
)

func from(app *testkit.App, address string) *testkit.Browser {
	b := app.Browser()
	b.Header.Set("X-Forwarded-For", address)
	return b
}

func TestRateLimits(t *testing.T) {
	const proxied = "trusted_proxies: [127.0.0.1]"
	askFor := func(b *testkit.Browser, n int) *testkit.Page {
		return b.Post("/magic-link", "email", fmt.Sprintf("user%d@example.com", n))
	}
	play(t, []scenario{
		{"guesses at an account stop, across instances, and the owner keeps ways in", proxied, func(t *testing.T, app *testkit.App) {
			owner, instances := signUp(app, adaEmail), []*testkit.App{app, app.Another()}
			var heard atomic.Int32
			testkit.Race(20, func(i int) {
				if logIn(from(instances[i%2], fmt.Sprint("192.0.2.", i)), adaEmail, "a guess").Status != http.StatusTooManyRequests {
					heard.Add(1)
				}
			})
			testkit.Equal(t, "guesses heard", heard.Load(), 10)
			refused := logIn(app.Browser(), adaEmail, passphrase).ExpectStatus(http.StatusTooManyRequests)
			wait, err := strconv.Atoi(refused.Header.Get("Retry-After"))
			testkit.Must(t, err)

			logIn(owner, adaEmail, passphrase).ExpectPath("/dashboard")
			b := app.Browser()
			b.Get(mailedLink(app, b, "/magic-link", adaEmail)).Submit("Sign in").ExpectPath("/dashboard")
			app.Advance(time.Duration(wait) * time.Second)
			logIn(app.Browser(), adaEmail, passphrase).ExpectPath("/dashboard")
		}},
		{"right passwords do not count", "", func(_ *testing.T, app *testkit.App) {
			signUp(app, adaEmail)
			for range 11 {
				logIn(app.Browser(), adaEmail, passphrase).ExpectPath("/dashboard")
			}
		}},
		{"guesses from an address stop", "", func(_ *testing.T, app *testkit.App) {
			b := signUp(app, adaEmail)
			enableTOTP(app, b)
			page := logIn(b, adaEmail, passphrase)
			for range 100 {
				page = page.Submit("Continue", "code", "aaaa-aaaa-aaaa-aaaa").ExpectStatus(http.StatusBadRequest)
			}
			logIn(b, graceEmail, "a guess").ExpectStatus(http.StatusTooManyRequests)
		}},
		{"mail to one address stops, and the last link still works", "", func(_ *testing.T, app *testkit.App) {
			for _, path := range []string{"/signup", "/forgot-password", "/magic-link"} {
				for i := range 6 {
					app.Browser().Post(path, "email", adaEmail, "password", passphrase).ExpectStatus([]int{http.StatusOK, http.StatusTooManyRequests}[i/5])
				}
			}
			app.Browser().Get(app.Mail(adaEmail).Link).Submit("Sign in").ExpectPath("/dashboard")
		}},
		{"a forwarded address is not believed from a stranger", "", func(_ *testing.T, app *testkit.App) {
			for i := range 101 {
				askFor(from(app, fmt.Sprint("192.0.2.", i)), i).ExpectStatus([]int{http.StatusOK, http.StatusTooManyRequests}[i/100])
			}
		}},
		{"from a proxy it is, an IPv6 one by its network", proxied, func(_ *testing.T, app *testkit.App) {
			for i := range 101 {
				askFor(from(app, fmt.Sprintf("10.0.0.%d, 2001:db8::%x", i, i)), i).ExpectStatus([]int{http.StatusOK, http.StatusTooManyRequests}[i/100])
			}
			askFor(from(app, "2001:db8:1::1"), 0).ExpectStatus(http.StatusOK)
		}},
		{"starting attempts stops", "", func(t *testing.T, app *testkit.App) {
			b := app.Browser().NoRedirects()
			b.Get("/auth/google").ExpectStatus(http.StatusSeeOther)
			testkit.Exec(t, app.Auth.Config.DatabaseURL, "UPDATE rate_limits SET used = 999")
			b.Get("/auth/google").ExpectStatus(http.StatusSeeOther)
			b.Get("/auth/google").ExpectStatus(http.StatusTooManyRequests)
			b.Post("/passkeys/options").ExpectStatus(http.StatusTooManyRequests)
		}},
		{"a stranger cannot use up the owner's requests to verify an address", "", func(_ *testing.T, app *testkit.App) {
			stranger := app.SignedInAs(graceEmail)
			for range 5 {
				stranger.Post("/settings/email", "email", adaEmail)
			}
			stranger.Post("/settings/email", "email", adaEmail).ExpectStatus(http.StatusTooManyRequests)
			signedIn(app, "github", maybeAda).Post("/settings/verify-email").ExpectPath("/check-email")
		}},
		{"a browser that knew an old password has no count of its own", "", func(_ *testing.T, app *testkit.App) {
			old := signUp(app, adaEmail)
			app.SignedInAs(adaEmail).Post("/settings/security/password", "password", "another fine phrase")
			for range 10 {
				logIn(app.Browser(), adaEmail, "a guess")
			}
			logIn(old, adaEmail, "a guess").ExpectStatus(http.StatusTooManyRequests)
		}},
		{"what a signed-in user can repeat stops too", "", func(_ *testing.T, app *testkit.App) {
			b := signUp(app, adaEmail)
			enableTOTP(app, b)
			for path, allowed := range map[string]int{
				"/reauth": 10, "/settings/export": 30, "/settings/security/password": 30, "/settings/security/passkeys/options": 30,
				"/settings/security/recovery-codes": 29,
			} {
				for range allowed {
					b.Post(path).ExpectNo("Too many tries")
				}
				b.Post(path).ExpectStatus(http.StatusTooManyRequests)
			}
		}},
		{"RATE_LIMITS=off", "rate_limits: off", func(_ *testing.T, app *testkit.App) {
			for range 6 {
				askFor(app.Browser(), 0).ExpectStatus(http.StatusOK)
			}
		}},
	})
}
