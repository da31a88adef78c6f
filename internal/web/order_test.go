package web_test

import (
	"net/http"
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
	var deleted atomic.Bool
	whileItExists := func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			if deleted.Load() {
				return models.ErrNotFound
			}
			return next(c)
		}
	}
	product.Pages.POST("/probe", func(c echo.Context) error {
		deleted.Store(true)
		return product.Done(c, "/settings", "It is deleted.")
	}, whileItExists)
	b := app.SignedInAs(adaEmail)
	b.Post("/probe", "_once", "first").ExpectDone()
	b.Post("/probe", "_once", "first").ExpectDone()
	b.Post("/probe", "_once", "second").ExpectStatus(http.StatusNotFound)
}

func TestAMiddlewareThatReadsALargeFormComesAfterItsLimit(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	reads := func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			c.FormValue("text")
			return next(c)
		}
	}
	product.Pages.POST("/probe/right", returnField, body.Allow(5000), reads)
	product.Pages.POST("/probe/wrong", returnField, reads, body.Allow(5000))
	b, text := onThisSite(app.Browser()), strings.Repeat("a", 4000)
	testkit.Equal(t, "what the handler read", b.Post("/probe/right", "text", text).Body, "text="+text)
	b.Post("/probe/wrong", "text", text).ExpectStatus(http.StatusInternalServerError)
	app.ExpectLog("put allowBody first")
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
