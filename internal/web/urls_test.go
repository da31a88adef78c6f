package web_test

import (
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/testkit"
)

func head(b *testkit.Browser, address string) *testkit.Page {
	return b.Do(http.MethodHead, address, "", nil)
}

// serve hands the app a request with any host and path, which no client has tidied.
func serve(app *testkit.App, method, address string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	app.Handler.ServeHTTP(reply, httptest.NewRequest(method, address, nil))
	return reply
}

func answer(status int) echo.HandlerFunc {
	return func(c echo.Context) error { return c.NoContent(status) }
}

func TestHEADAnswersAsGETDoes(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	e := app.Handler.(*echo.Echo)
	e.Group("/own").GET("/:id", answer(http.StatusAccepted))
	e.HEAD("/cheap", answer(http.StatusNoContent))
	e.GET("/cheap", answer(http.StatusOK))
	b := app.Browser().NoRedirects()
	for path, status := range map[string]int{
		"/login": 200, "/healthz": 200, "/static/forms.js": 200, "/own/1": 202, "/cheap": 204,
		"/settings": 303, "/api/me": 401, "/logout": 404, "/nowhere": 404, "/auth/nobody": 404,
	} {
		testkit.Equal(t, path, head(b, path).Status, status)
	}
	testkit.Equal(t, "the home page", head(b, "/").Status, b.Get("/").Status)
}

func TestHEADBeginsAndSpendsNothing(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.Browser()
	head(b.NoRedirects(), "/auth/google").ExpectStatus(http.StatusOK)
	app.ExpectRows("tickets", 0)

	callback := b.Get("/auth/google").Callback(ada)
	head(b, callback).ExpectStatus(http.StatusOK)
	b.ExpectSignedOut()
	b.Get(callback).ExpectPath("/dashboard")

	b.NoRedirects().Post("/settings", "name", "Ada")
	head(b, "/settings")
	b.Get("/settings").ExpectDone()
}

func TestATrailingSlashIsDropped(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	e := app.Handler.(*echo.Echo)
	for _, route := range []string{"/", "/own/:id", "/folder/", "/tree/*"} {
		e.GET(route, answer(http.StatusOK))
	}
	for path, want := range map[string]string{
		"/login/": "/login", "/login//?next=%2Fa/": "/login?next=%2Fa/", "/own/a%2Fb/": "/own/a%2Fb", "//": "/",
		"//evil.example/": "/evil.example", `/\evil.example/`: "/%5Cevil.example",
		"/%2Fevil.example/": "/%2Fevil.example", "/%09/evil.example/": "/%09/evil.example",
		"/": "", "/folder/": "", "/tree/a/": "", "/own/a%2F": "",
	} {
		for _, method := range []string{http.MethodGet, http.MethodHead} {
			testkit.Equal(t, method+" "+path, serve(app, method, app.URL+path).Header().Get("Location"), want)
		}
	}
	app.SignedInAs(adaEmail).Post("/settings/", "name", "Ada").ExpectDone()
}

func TestWWWIsRedirectedBeforeAnyCookie(t *testing.T) {
	t.Parallel()
	paths := []string{"/login?next=%2Fa", "/auth/google", "/nowhere", "//evil.example"}
	if testkit.IsStarter() {
		paths = append(paths, "/")
	}
	for base, hosts := range map[string][]string{
		"https://app.example":     {"www.app.example", "WWW.App.Example:443", "www.app.example."},
		"https://www.app.example": {"app.example"},
		"http://localhost:8080":   {"www.localhost:8080"},
	} {
		app := testkit.StartStarter(t, testkit.Env("BASE_URL", base))
		for _, host := range hosts {
			for _, path := range paths {
				reply := serve(app, http.MethodGet, "http://"+host+path)
				testkit.Equal(t, host+path, reply.Header().Get("Location"), base+path)
				testkit.Equal(t, "cookies", reply.Header().Get("Set-Cookie"), "")
			}
			testkit.Equal(t, "health", serve(app, http.MethodGet, "http://"+host+"/healthz").Code, http.StatusOK)
		}
		for _, other := range []string{base, "http://10.0.0.7:8080", "http://www.other.example"} {
			testkit.Equal(t, other, serve(app, http.MethodGet, other+"/login").Code, http.StatusOK)
		}
	}
}

func TestTwoAppsInDevelopmentKeepTheirOwnCookies(t *testing.T) {
	t.Parallel()
	jar, err := cookiejar.New(nil)
	testkit.Must(t, err)
	browser := http.Client{Jar: jar, Timeout: testkit.Patience()}
	t.Cleanup(browser.CloseIdleConnections)
	end := func(reply *http.Response, err error) *url.URL {
		testkit.Must(t, err)
		testkit.Must(t, reply.Body.Close())
		return reply.Request.URL
	}
	apps := []*testkit.App{testkit.StartStarter(t), testkit.StartStarter(t)}
	for _, app := range apps {
		atProvider := end(browser.Get(app.URL + "/auth/google")) //nolint:bodyclose // end closes it
		end(browser.PostForm(atProvider.String(), ada.Form()))   //nolint:bodyclose // end closes it
	}
	for _, app := range apps {
		page := end(browser.Get(app.URL + "/settings")) //nolint:bodyclose // end closes it
		testkit.Equal(t, "the page", page.Path, "/settings")
	}
}

func TestCookiesGoByTheirPlainNamesInTests(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	original, other := app.SignedInAs(adaEmail), app.SignedInAs("grace@example.com")
	for _, b := range []*testkit.Browser{other, testkit.NewBrowser(t, app.URL)} {
		b.SetCookie("foyer_session", original.Cookie("foyer_session"))
		b.SetCookie("foyer_csrf", "planted")
		b.Post("/settings", "name", "Ada").ExpectDone()
		testkit.Equal(t, "the account", b.Me().Email, adaEmail)
	}

	onLoopback := testkit.StartStarter(t, testkit.Env("APP_ENV", "production"))
	cookie := onLoopback.Browser().Get("/login").Header.Get("Set-Cookie")
	testkit.True(t, "production has no port in the name", strings.HasPrefix(cookie, "foyer_"), cookie)
}
