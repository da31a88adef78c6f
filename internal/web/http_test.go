package web_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const adaEmail = "ada@example.com"

var ada = testkit.Verified(adaEmail)

// production runs behind https, with an outside provider and no mail server.
func production(t *testing.T) *testkit.App {
	t.Helper()
	const sso = "providers: {sso: {type: oidc, client_id: id, client_secret: secret, issuer: '${STAND_IN_URL}/sso'}}"
	https, noMail := testkit.Env("BASE_URL", "https://app.example"), testkit.Env("SMTP_URL", "")
	return testkit.StartStarter(t, https, noMail, testkit.Config(sso))
}

func TestCSRF(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).SignedInAs(adaEmail)
	_, form := b.Get("/settings").FormTo("/settings")
	token := form.Get("_csrf")
	for _, c := range []struct {
		site, token string
		accepted    bool
	}{
		{"", "", false}, {"", "wrong", false}, {"", token, true},
		{"cross-site", token, false}, {"same-site", token, false}, {"same-origin", "", true},
	} {
		b.Header.Set("Sec-Fetch-Site", c.site)
		page := b.PostForm("/settings", url.Values{"name": {"Ada"}, "_csrf": {c.token}})
		if c.accepted {
			page.ExpectStatus(http.StatusOK).ExpectDone()
		} else {
			page.ExpectStatus(http.StatusForbidden).ExpectError(models.Forbidden)
		}
	}
}

func TestNextStaysOnThisSite(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.Browser()
	for next, want := range map[string]string{
		"/settings?tab=a%20b": "/settings?tab=a%20b", "//evil.example": "/dashboard", `/\evil.example`: "/dashboard",
		"https://evil.example": "/dashboard", "/\t/evil.example": "/dashboard", "settings": "/dashboard",
	} {
		query := "?next=" + url.QueryEscape(next)
		callback := b.Get("/auth/google" + query).Callback(ada)
		testkit.Equal(t, "after a provider", b.NoRedirects().Get(callback).Header.Get("Location"), want)
		testkit.Equal(t, "when signed in", b.NoRedirects().Get("/login"+query).Header.Get("Location"), want)
	}
}

func TestProductionCookiesAndHeaders(t *testing.T) {
	t.Parallel()
	app := production(t)
	b := app.Browser()
	cookies := b.Get("/login").Header.Values("Set-Cookie")
	callback := b.Get("/auth/sso").Callback(ada)
	cookies = append(cookies, b.NoRedirects().Get(callback).Header.Values("Set-Cookie")...)
	testkit.Equal(t, "cookies", len(cookies), 4)
	for _, line := range cookies {
		c, err := http.ParseSetCookie(line)
		testkit.Must(t, err)
		testkit.True(t, "it is bound to the host", strings.HasPrefix(c.Name, "__Host-") && c.Path == "/", c)
		testkit.True(t, "it is guarded", c.Secure && c.HttpOnly && c.SameSite == http.SameSiteLaxMode, c)
		if strings.HasSuffix(c.Name, "session") {
			testkit.Equal(t, "days it is remembered", (c.MaxAge+60)/86400, 30)
		}
	}
	page := b.Get("/settings").ExpectPath("/settings")
	for name, want := range map[string]string{
		"Cache-Control": "no-store", "Strict-Transport-Security": "max-age", "X-Content-Type-Options": "nosniff",
		"Content-Security-Policy": "frame-ancestors 'none'", "Referrer-Policy": "same-origin",
	} {
		testkit.Contains(t, name, page.Header.Get(name), want)
	}
	app.ExpectLog(`"request_id":"` + page.Header.Get("X-Request-Id") + `"`)
}

func TestProductionOffersOnlyWhatIsConfigured(t *testing.T) {
	t.Parallel()
	b := production(t).Browser()
	login := b.Get("/login")
	for _, path := range []string{"/auth/google", "/magic-link", "/dev/components"} {
		testkit.Equal(t, "ways to "+path, login.Find(`[href^="`+path+`"], [action^="`+path+`"]`).Length(), 0)
		b.Get(path).ExpectStatus(http.StatusNotFound)
	}
	login.Follow("/auth/sso").Choose(ada).ExpectSignedIn()
}

func TestRefusalsSuitTheClient(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.Browser()
	notFound := b.Get("/nowhere").ExpectStatus(http.StatusNotFound).ExpectError(models.NotFound)
	notFound.Follow("/login").ExpectPath("/login")
	b.Get("/api/me").ExpectStatus(http.StatusUnauthorized).Expect(`"code":"signed_out"`)
	b.Header = http.Header{"Accept": {"application/json"}}
	b.Get("/settings").ExpectStatus(http.StatusUnauthorized).Expect(`"redirect":"/login?next=%2Fsettings"`)
	b.Header = http.Header{"Hx-Request": {"true"}, "Hx-Current-Url": {app.URL + "/dashboard?x=1"}}
	detour := b.Get("/settings").ExpectStatus(http.StatusUnauthorized).Header.Get("HX-Redirect")
	testkit.Equal(t, "htmx", detour, "/login?next=%2Fdashboard%3Fx%3D1")

	b = app.Browser()
	b.SignIn("github", testkit.Person{Email: adaEmail})
	b.Header.Set("Accept", "application/json")
	b.PostForm("/settings", nil).ExpectStatus(http.StatusForbidden).Expect(`"code":"forbidden"`)
	b.Get("/admin").ExpectStatus(http.StatusForbidden).Expect(`"code":"forbidden"`) // feature:admin
	app.Advance(time.Hour)
	b.Get("/settings/email").ExpectStatus(http.StatusUnauthorized).Expect(`"code":"needs_reauth"`)
}

func TestOversizedRequests(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	size := 64 << 20 // You may have raised the limit for pages.
	if testkit.IsStarter() {
		size = 1 << 20
	}
	large := "email=" + strings.Repeat("a", size)
	for _, path := range []string{"/magic-link", "/auth/google/callback"} {
		withLength, withoutLength := strings.NewReader(large), io.MultiReader(strings.NewReader(large))
		for _, body := range []io.Reader{withLength, withoutLength} {
			request, reply := httptest.NewRequest(http.MethodPost, app.URL+path, body), httptest.NewRecorder()
			request.Header.Set("Content-Type", echo.MIMEApplicationForm)
			app.Handler.ServeHTTP(reply, request)
			testkit.Equal(t, path, reply.Code, http.StatusRequestEntityTooLarge)
		}
	}

	// Someone whose session has ended is asked to sign in, not told that their picture is too large.
	b, picture := app.Browser(), bytes.NewReader(make([]byte, 2<<20))
	b.Header = http.Header{"Sec-Fetch-Site": {"same-origin"}, "Expect": {"100-continue"}}
	b.Do(http.MethodPost, "/settings/avatar", echo.MIMEApplicationForm, picture).ExpectPath("/login")

	b.Header = http.Header{"X-Filler": {strings.Repeat("a", 64<<10)}}
	b.Get("/login").ExpectStatus(http.StatusRequestHeaderFieldsTooLarge)
}

func TestSignInPage(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).Browser()
	testkit.Equal(t, "ways in that are marked as last used", b.Get("/login").Find("main .badge").Length(), 0)
	b.SignIn("github", ada)
	page := b.Post("/logout")
	testkit.Equal(t, "marked", page.Find("main a:has(.badge)").AttrOr("href", ""), "/auth/github")

	b.Header.Set("Accept-Encoding", "gzip")
	weight := len(page.Body)
	addresses := regexp.MustCompile(`/static/[\w./-]+`).FindAllString(page.Body, -1)
	slices.Sort(addresses)
	for _, address := range slices.Compact(addresses) {
		// A product's own files may be pictures, which do not shrink, and it may weigh what it likes.
		isStarters := strings.HasPrefix(address, "/static/forms.")
		isStarters = isStarters || strings.HasPrefix(address, "/static/passkeys.") // feature:passkeys
		if !testkit.IsStarter() && !isStarters {
			continue
		}
		file := b.Get(address).ExpectStatus(http.StatusOK)
		testkit.Equal(t, address, file.Header.Get("Cache-Control"), "public, max-age=31536000, immutable")
		testkit.Equal(t, address, file.Header.Get("Content-Encoding"), "gzip")
		weight += len(file.Body)
	}
	testkit.True(t, "files were checked", weight > len(page.Body), weight)
	if testkit.IsStarter() {
		testkit.True(t, "the page is under 25,000 bytes", weight < 25_000, weight)
		testkit.NotContains(t, "a page that names no other host", page.Body, "//")
	}
}

func TestAForgedFlashIsNotShown(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).Browser()
	b.NoRedirects().Post("/logout")
	_, signature, _ := strings.Cut(b.Cookie("foyer_flash"), "tone=success.")
	testkit.Equal(t, "a real message has a signature", signature != "", true)
	b.SetCookie("foyer_flash", "text=Call+the+forger&tone=error."+signature)
	b.Get("/login").ExpectNo("the forger")
}

func TestHealth(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.Browser()
	b.Do(http.MethodHead, "/readyz", "", nil).ExpectStatus(http.StatusOK)
	testkit.Must(t, app.DB.Close())
	b.Get("/readyz").ExpectStatus(http.StatusServiceUnavailable)
	b.Get("/healthz").ExpectStatus(http.StatusOK)
}
