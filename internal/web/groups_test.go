package web_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/body"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
)

// onThisSite makes b pass the CSRF check as a browser on one of the app's pages does.
func onThisSite(b *testkit.Browser) *testkit.Browser {
	b.Header.Set("Sec-Fetch-Site", "same-origin")
	return b
}

// sizedAndChunked returns text as a body with a length, and as one without.
func sizedAndChunked(text string) []io.Reader {
	return []io.Reader{strings.NewReader(text), io.MultiReader(strings.NewReader(text))}
}

func formOfSize(size int) string { return "text=" + strings.Repeat("a", size-len("text=")) }

// returnBody ignores a failed read, as a careless handler would.
func returnBody(c echo.Context) error {
	content, _ := io.ReadAll(c.Request().Body)
	return c.String(http.StatusOK, string(content))
}

func returnField(c echo.Context) error { return c.String(http.StatusOK, "text="+c.FormValue("text")) }

func errorCodeOf(t *testing.T, page *testkit.Page) models.Code {
	t.Helper()
	var answer struct{ Code models.Code }
	testkit.Must(t, json.Unmarshal([]byte(page.Body), &answer))
	return answer.Code
}

func TestEachGroupHasALimitThatARouteCanChange(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	b := onThisSite(app.Browser())
	for i, c := range []struct {
		group               *echo.Group
		prefix, contentType string
		handler             echo.HandlerFunc
	}{
		{product.Pages, "", echo.MIMEApplicationForm, returnField},
		{product.Pages, "", echo.MIMEApplicationJSON, returnBody},
		{product.API, "/api", echo.MIMEApplicationForm, returnField},
		{product.API, "/api", echo.MIMEApplicationJSON, returnBody},
		{product.Webhooks, "/webhooks", echo.MIMEApplicationForm, returnBody},
	} {
		path := "/probe" + strconv.Itoa(i)
		c.group.POST(path+"/usual", c.handler)
		c.group.POST(path+"/raised", c.handler, body.Allow(5000))
		c.group.POST(path+"/lowered", c.handler, body.Allow(100))
		inner := c.group.Group(path+"/inner", body.Allow(3000))
		inner.POST("/usual", c.handler)
		inner.POST("/raised", c.handler, body.Allow(4000))

		limits := map[string]int{
			"/usual": groupLimit, "/raised": 5000, "/lowered": 100, "/inner/usual": 3000, "/inner/raised": 4000,
		}
		for route, limit := range limits {
			address := c.prefix + path + route
			for _, content := range sizedAndChunked(formOfSize(limit)) {
				page := b.Do(http.MethodPost, address, c.contentType, content).ExpectStatus(http.StatusOK)
				testkit.Equal(t, "what "+address+" read", page.Body, formOfSize(limit))
			}
			for _, content := range sizedAndChunked(formOfSize(limit + 1)) {
				b.Do(http.MethodPost, address, c.contentType, content).ExpectStatus(http.StatusRequestEntityTooLarge)
			}
		}
	}
}

func TestAllowBodyOutsideTheGroupsFailsLoudly(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	app.Handler.(*echo.Echo).POST("/probe", returnBody, body.Allow(100))
	app.Browser().PostForm("/probe", nil).ExpectStatus(http.StatusInternalServerError)
	app.ExpectLog("allowBody works only")
}

func TestAFormTakesALongArticle(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).SignedInAs("ada@example.com")
	b.Post("/settings", "name", "Augusta", "article", strings.Repeat("語", 100_000)).ExpectDone()
	testkit.Equal(t, "name", b.Me().Name, "Augusta")
}

// bytesReadFromStranger posts content with the stated length, or -1 for none, and expects to be sent to sign in.
func bytesReadFromStranger(t *testing.T, app *testkit.App, path, contentType, content string, length int64) int {
	t.Helper()
	unread := strings.NewReader(content)
	request := httptest.NewRequest(http.MethodPost, app.URL+path, unread)
	request.ContentLength = length
	request.Header.Set("Sec-Fetch-Site", "same-origin")
	request.Header.Set(echo.HeaderContentType, contentType)
	reply := httptest.NewRecorder()
	app.Handler.ServeHTTP(reply, request)
	testkit.Contains(t, "the redirect", reply.Header().Get("Location"), "/login")
	return len(content) - unread.Len()
}

func TestALargeBodyWaitsForTheGuardsAndIsStillChecked(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	product.Pages.POST("/probe/after", returnField, websession.RequireUser, body.Allow(5000))
	product.Pages.POST("/probe/before", returnField, body.Allow(5000), websession.RequireUser)
	for _, path := range []string{"/probe/after", "/probe/before"} {
		sized := bytesReadFromStranger(t, app, path, echo.MIMEApplicationForm, formOfSize(5000), 5000)
		testkit.Equal(t, path+": bytes read of a body with a length", sized, 0)
		chunked := bytesReadFromStranger(t, app, path, echo.MIMEApplicationForm, formOfSize(5000), -1)
		testkit.Equal(t, path+": bytes read to learn that a chunked body is large", chunked, groupLimit+1)
	}
	upload := bytesReadFromStranger(t, app, "/settings/avatar", probeFormType, probeFormHead, 2<<20)
	testkit.Equal(t, "bytes read of an upload", upload, 0)

	b := app.SignedInAs("ada@example.com")
	large := formOfSize(4000)
	for _, content := range sizedAndChunked(large) {
		b.Do(http.MethodPost, "/probe/before", echo.MIMEApplicationForm, content).ExpectStatus(http.StatusForbidden)
	}
	b.Post("/probe/before", "text", large).ExpectStatus(http.StatusOK)
}

func TestBodiesBeyondMemory(t *testing.T) {
	const size = 13 << 20
	app, product := startProduct(t)
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	product.Pages.POST("/probe", func(c echo.Context) error {
		file, err := c.FormFile("file")
		if err != nil {
			return err
		}
		return c.String(http.StatusOK, strconv.FormatInt(file.Size, 10))
	}, body.Allow(size+1000))
	product.API.POST("/probe", func(c echo.Context) error {
		_, err := io.Copy(io.Discard, c.Request().Body)
		return err
	}, body.Allow(size))

	var upload bytes.Buffer
	form := multipart.NewWriter(&upload)
	file, err := form.CreateFormFile("file", "large.bin")
	testkit.Must(t, err)
	_, err = file.Write(make([]byte, size))
	testkit.Must(t, errors.Join(err, form.Close()))
	b := onThisSite(app.Browser())
	for _, content := range sizedAndChunked(upload.String()) {
		page := b.Do(http.MethodPost, "/probe", form.FormDataContentType(), content)
		testkit.Equal(t, "size", page.Body, strconv.Itoa(size))
	}
	testkit.Eventually(t, "the temporary files are gone", func() bool {
		left, err := os.ReadDir(temporary)
		return err == nil && len(left) == 0
	})
	chunked := io.MultiReader(&upload)
	b.Do(http.MethodPost, "/api/probe", echo.MIMEOctetStream, chunked).ExpectStatus(http.StatusRequestEntityTooLarge)
}

func TestAWebhookHasNoSessionAndNoCSRFCheck(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	product.Webhooks.POST("/probe", func(c echo.Context) error {
		return c.JSON(http.StatusOK, websession.User(c) != nil)
	})
	b := app.SignedInAs("ada@example.com")
	b.Header.Set("Sec-Fetch-Site", "cross-site")
	page := b.PostForm("/webhooks/probe", nil).ExpectStatus(http.StatusOK)
	testkit.Equal(t, "signed in", page.Body, "false\n")
	testkit.Equal(t, "cookies", len(page.Header.Values("Set-Cookie")), 0)
}

func TestTheAPIChecksBrowsersForCSRF(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	product.API.POST("/probe/open", returnBody)
	product.API.POST("/probe/guarded", returnBody, websession.RequireUser)
	app.Browser().PostForm("/api/probe/open", nil).ExpectStatus(http.StatusOK)
	app.Browser().PostForm("/api/probe/guarded", nil).ExpectStatus(http.StatusUnauthorized)
	for name, value := range map[string]string{"Sec-Fetch-Site": "cross-site", "Origin": "https://other.example"} {
		b := app.Browser()
		b.Header.Set(name, value)
		b.PostForm("/api/probe/open", nil).ExpectStatus(http.StatusForbidden)
	}

	b := app.SignedInAs("ada@example.com")
	b.PostForm("/api/probe/guarded", nil).ExpectStatus(http.StatusForbidden)
	b.Header.Set("X-CSRF-Token", b.Cookie("foyer_csrf"))
	b.PostForm("/api/probe/guarded", nil).ExpectStatus(http.StatusOK)
}

func TestProgramsLearnOfAWrongPathOrMethod(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	product.API.POST("/probe/:id", returnBody)
	product.Webhooks.POST("/probe/:id", returnBody)
	b := app.Browser()
	for _, prefix := range []string{"/api", "/webhooks"} {
		page := b.Get(prefix + "/probe/1").ExpectStatus(http.StatusMethodNotAllowed)
		testkit.Equal(t, "Allow", page.Header.Get("Allow"), "POST")
		testkit.Equal(t, "code", errorCodeOf(t, b.PostForm(prefix+"/nowhere", nil)), models.NotFound)
	}
}

func TestPagesMayLieUnderTheOtherGroupsPaths(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	b := app.SignedInAs("ada@example.com")
	for _, path := range []string{"/api/probe", "/webhooks", "/webhooks/probe"} {
		product.Pages.GET(path, returnField, websession.RequireUser)
		product.Pages.POST(path, returnField, websession.RequireUser)
		b.Get(path).ExpectStatus(http.StatusOK)
		testkit.Equal(t, path, b.Post(path, "text", "hello").Body, "text=hello")
	}
	testkit.Equal(t, "code", errorCodeOf(t, app.Browser().Get("/api/probe")), models.SignedOut)
	app.Browser().Get("/webhooks/probe").ExpectPath("/login")
}

func TestEchosErrorsKeepTheirStatus(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	fail := func(c echo.Context) error {
		var status int
		if err := echo.PathParamsBinder(c).Int("status", &status).BindError(); err != nil {
			return err
		}
		return fmt.Errorf("wrapped: %w", echo.NewHTTPError(status, "own <b>words</b>"))
	}
	product.Pages.GET("/probe/:status", fail)
	product.API.GET("/probe/:status", fail)
	b := app.Browser().NoRedirects()
	for status := 400; status < 600; status++ {
		page := b.Get("/probe/" + strconv.Itoa(status)).ExpectStatus(status)
		testkit.Equal(t, "the handler's words show", strings.Contains(page.Body, "own &lt;b&gt;words"), status < 500)
	}
	for status, code := range map[int]models.Code{
		401: models.SignedOut, 403: models.Forbidden, 405: "method_not_allowed", 410: "gone", 418: models.Invalid,
		422: models.Invalid, 429: models.TooMany, 501: models.Internal, 503: models.Unavailable,
	} {
		page := b.Get("/api/probe/" + strconv.Itoa(status)).ExpectStatus(status)
		testkit.Equal(t, "code", errorCodeOf(t, page), code)
	}
	b.Get("/probe/0").ExpectStatus(http.StatusInternalServerError)
	b.Get("/probe/text").ExpectStatus(http.StatusBadRequest)

	// htmx treats every answer as HTML, so the words must be escaped for it too.
	b.Header.Set("HX-Request", "true")
	testkit.Equal(t, "elements in the words", b.Get("/probe/409").Expect("own <b>words").Find("b").Length(), 0)
}

func TestThirdPartiesJoinThePolicy(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t, testkit.Config("content_security_policy: {script_src: [https://js.example.com]}"))
	product.Pages.GET("/probe", func(c echo.Context) error {
		hosts := []string{c.QueryParam("host")}
		if err := product.AllowHosts(c, config.Hosts{Script: hosts, Frame: hosts}); err != nil {
			return err
		}
		product.AllowProviderForms(c)
		return c.NoContent(http.StatusOK)
	})
	b := app.Browser()
	sources := func(path, directive string) string {
		_, rest, _ := strings.Cut(b.Get(path).Header.Get("Content-Security-Policy"), directive+" ")
		list, _, _ := strings.Cut(rest, ";")
		return list
	}
	const page, everywhere = "/probe?host=https://*.example.net", "'self' https://js.example.com"
	testkit.Equal(t, "the page's scripts", sources(page, "script-src"), everywhere+" https://*.example.net")
	testkit.Equal(t, "the page's frames", sources(page, "frame-src"), "'self' https://*.example.net")
	testkit.Equal(t, "another page's scripts", sources("/login", "script-src"), everywhere)
	testkit.Equal(t, "another page's frames", sources("/login", "frame-src"), "")

	const injection = "/probe?host=https://a.example%3Bscript-src-elem+*"
	b.Get(injection).ExpectStatus(http.StatusInternalServerError)
	testkit.Equal(t, "the injected directive", sources(injection, "script-src-elem"), "")
}
