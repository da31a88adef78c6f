package web_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/body"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/internal/upload"
	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
)

// refuseWith is a guard that first lets the test look at the request.
func refuseWith(look func(echo.Context)) echo.MiddlewareFunc {
	return func(echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			look(c)
			return models.ErrNotFound
		}
	}
}

func TestAGuardSeesASmallFormThatHasPassedTheCSRFCheck(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	seen := make(chan string, 10)
	product.Pages.POST("/probe", returnField, refuseWith(func(c echo.Context) { seen <- c.FormValue("text") }))
	b := app.SignedInAs(adaEmail)
	for _, content := range sizedAndChunked("text=forged") {
		b.Do(http.MethodPost, "/probe", echo.MIMEApplicationForm, content).ExpectStatus(http.StatusForbidden)
	}
	b.Post("/probe", "text", "plain").ExpectStatus(http.StatusNotFound)
	b.Attach("file", "plan.txt", "plan").Post("/probe", "text", "multipart").ExpectStatus(http.StatusNotFound)
	b.Header.Set("Sec-Fetch-Site", "cross-site")
	large := strings.NewReader(formOfSize(5000))
	b.Do(http.MethodPost, "/probe", echo.MIMEApplicationForm, large).ExpectStatus(http.StatusForbidden)
	testkit.Equal(t, "the forms that the guard saw", len(seen), 2)
	testkit.Equal(t, "their values", []string{<-seen, <-seen}, []string{"plain", "multipart"})
}

func TestNothingIsWrittenBeforeTheGuards(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	written := make(chan []string, 1)
	guard := refuseWith(func(echo.Context) {
		written <- w.Query("SELECT (SELECT count(*) FROM form_replies) + (SELECT count(*) FROM stored_files)")
	})
	owner := func(c echo.Context) models.FileOwner { return websession.User(c).FileOwner() }
	w.probe.Pages.POST("/probe/guarded", returnField, upload.Allow(w.probe.Parts, owner, w.probe.brief), guard)
	w.exec(`DELETE FROM form_replies`)
	for _, size := range []int{10, 2 << 20} {
		sender := w.ada.Attach("brief", "plan.txt", strings.Repeat("a", size))
		sender.Post("/probe/guarded", "_once", "key").ExpectStatus(http.StatusNotFound)
		testkit.Equal(t, "rows when the guard ran", <-written, []string{"0"})
	}
	w.expectFiles(0)

	// A write to a table that has gone would give another status.
	w.exec(`DROP TABLE form_replies`)
	w.ada.Post("/nowhere", "_once", "key").ExpectStatus(http.StatusNotFound)
}

func TestARepeatGetsTheFirstReplyThoughAGuardNowRefuses(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	b := app.SignedInAs(adaEmail)
	for path, refuse := range map[string]echo.HandlerFunc{
		"/probe/error":    func(echo.Context) error { return models.ErrNotFound },
		"/probe/redirect": func(c echo.Context) error { return c.Redirect(http.StatusSeeOther, "/nowhere") },
	} {
		var deleted atomic.Bool
		whileItExists := func(next echo.HandlerFunc) echo.HandlerFunc {
			if deleted.Load() {
				return refuse
			}
			return next
		}
		product.Pages.POST(path, func(c echo.Context) error {
			deleted.Store(true)
			return product.Done(c, "/settings", "It is deleted.")
		}, whileItExists)
		b.Post(path, "_once", "first").ExpectDone()
		b.Post(path, "_once", "first").ExpectDone()
		b.Post(path, "_once", "second").ExpectStatus(http.StatusNotFound)
	}
}

func TestARepeatThatIsOvertakenInItsGuardGetsTheOthersReply(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	b := app.SignedInAs(adaEmail)
	b.Get("/settings")
	var waiting atomic.Bool
	inGuard, handled := make(chan bool), make(chan bool)
	guard := func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			if waiting.Swap(true) {
				return next(c)
			}
			close(inGuard)
			<-handled
			return models.ErrNotFound
		}
	}
	product.Pages.POST("/probe", func(c echo.Context) error {
		close(handled)
		return c.HTML(http.StatusOK, "It is deleted.")
	}, guard)
	testkit.Race(2, func(i int) {
		if i == 1 {
			<-inGuard
		}
		b.Post("/probe", "_once", "key").ExpectStatus(http.StatusOK)
	})
}

// readsBody is a middleware like one that checks a signature.
func readsBody(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		content, err := io.ReadAll(c.Request().Body)
		if err != nil {
			return err
		}
		c.Request().Body = io.NopCloser(bytes.NewReader(content))
		return next(c)
	}
}

func TestAMiddlewareCanReadABodyBeforeItsLimitIsSet(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	product.Webhooks.POST("/none", returnBody, readsBody)
	product.Webhooks.POST("/after", returnBody, readsBody, body.Allow(5000))
	product.Webhooks.POST("/before", returnBody, body.Allow(5000), readsBody)
	for path, limit := range map[string]int{"/none": groupLimit, "/after": 5000, "/before": 5000} {
		for _, content := range sizedAndChunked(formOfSize(limit)) {
			page := app.Browser().Do(http.MethodPost, "/webhooks"+path, echo.MIMETextPlain, content)
			testkit.Equal(t, path+": bytes that the handler read", len(page.ExpectStatus(http.StatusOK).Body), limit)
		}
		for _, content := range sizedAndChunked(formOfSize(limit + 1)) {
			page := app.Browser().Do(http.MethodPost, "/webhooks"+path, echo.MIMETextPlain, content)
			page.ExpectStatus(http.StatusRequestEntityTooLarge)
		}
	}
}

func TestABodyThatAMiddlewareHasCutShortNeverReachesTheHandler(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	ignoresErrors := func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			_, _ = io.Copy(io.Discard, c.Request().Body)
			return next(c)
		}
	}
	product.Webhooks.POST("/probe", returnBody, ignoresErrors, body.Allow(20<<20))
	request := httptest.NewRequest(http.MethodPost, app.URL+"/webhooks/probe", bytes.NewReader(make([]byte, 13<<20)))
	reply := httptest.NewRecorder()
	app.Handler.ServeHTTP(reply, request)
	testkit.Equal(t, "status", reply.Code, http.StatusInternalServerError)
	app.ExpectLog("put allowBody first")
}

func TestLittleOfARefusedUploadIsRead(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	form := probeFormHead + strings.Repeat("a", 14<<20) + probeFormEnd
	for path, most := range map[string]int{"/nowhere": 0, "/settings/email": 13 << 20, "/settings/avatar": 13 << 20} {
		unread := strings.NewReader(form)
		request := httptest.NewRequest(http.MethodPost, app.URL+path, unread)
		request.Header.Set(echo.HeaderContentType, probeFormType)
		request.AddCookie(&http.Cookie{Name: "dev" + request.URL.Port() + "_foyer_last_method", Value: "forged"})
		app.Handler.ServeHTTP(httptest.NewRecorder(), request)
		read := len(form) - unread.Len()
		testkit.True(t, path+" stops reading", read <= most, read)
	}
}

func TestALargeBodyReachesNoHandlerOfUnknownAddresses(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	product.Pages.RouteNotFound("/probe/*", returnField)
	page := app.Browser().Do(http.MethodPost, "/probe/a", echo.MIMEApplicationForm, strings.NewReader(formOfSize(5000)))
	page.ExpectStatus(http.StatusRequestEntityTooLarge)
}

func TestAnAPIFormMayHaveAFieldNamedUser(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	product.API.POST("/probe", returnField)
	app.SignedInAs(adaEmail).Post("/api/probe", "_user", "someone else").ExpectStatus(http.StatusOK)
}

func TestAChangeToAnIDThatCannotExistIsNotFound(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	product.API.DELETE("/probe/:id", func(c echo.Context) error {
		return app.DB.DeleteSession(c.Request().Context(), "ada", c.Param("id"))
	})
	for _, id := range []string{"%FF", "a%00"} {
		app.Browser().Do(http.MethodDelete, "/api/probe/"+id, "", nil).ExpectStatus(http.StatusNotFound)
	}
}
