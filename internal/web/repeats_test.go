package web_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// slowForm is one form on two instances. The first one's handler runs until finish is closed.
type slowForm struct {
	first, second *testkit.App
	browser       *testkit.Browser
	runs          atomic.Int32
	finish        chan struct{}
	firstReply    chan *testkit.Page
}

func startSlowForm(t *testing.T) *slowForm {
	t.Helper()
	f := &slowForm{first: testkit.StartStarter(t), finish: make(chan struct{}), firstReply: make(chan *testkit.Page, 1)}
	f.second = f.first.Another()
	for _, app := range []*testkit.App{f.first, f.second} {
		newProduct(t, app, groupLimit).Pages.POST("/probe", func(c echo.Context) error {
			run := f.runs.Add(1)
			if run == 1 {
				<-f.finish
			}
			return c.HTML(http.StatusOK, fmt.Sprint("run ", run))
		})
	}
	f.browser = f.first.SignedInAs(adaEmail)
	f.browser.Get("/settings")
	go func() { f.firstReply <- f.sendTo(f.first) }()
	testkit.Eventually(t, "the handler runs", func() bool { return f.runs.Load() == 1 })
	return f
}

func (f *slowForm) sendTo(app *testkit.App) *testkit.Page {
	return f.browser.Via(app).Post("/probe", "_once", "key", "_label", "text=Text", "text", "My only copy")
}

func TestARepeatWaitsForASlowHandlerOnAnotherInstance(t *testing.T) {
	t.Parallel()
	f := startSlowForm(t)
	f.first.Advance(time.Hour)
	tomorrow := f.first.Now().Add(24 * time.Hour)
	renewed := fmt.Sprint(`SELECT 1 FROM form_replies WHERE expires_at >= `, tomorrow.UnixMilli())
	testkit.Eventually(t, "the claim is renewed", func() bool { return len(f.first.Query(renewed)) > 0 })
	time.AfterFunc(200*time.Millisecond, func() { close(f.finish) })
	testkit.Equal(t, "the repeat's reply", f.sendTo(f.second).Body, "run 1")
	testkit.Equal(t, "the first reply", testkit.Receive(t, "the first reply", f.firstReply).Body, "run 1")
}

func TestARepeatAfterACrashSaysThatItMayHaveBeenSaved(t *testing.T) {
	t.Parallel()
	f := startSlowForm(t)
	// To the other instance, one that can write no more is dead.
	testkit.Must(t, f.first.DB.Close())
	close(f.finish)
	testkit.Receive(t, "the first reply", f.firstReply)
	for _, outage := range []time.Duration{6 * time.Second, 10 * time.Hour} {
		f.second.Advance(outage)
		testkit.Must(t, f.second.Auth.Sweep(t.Context()))
		page := f.sendTo(f.second).ExpectStatus(http.StatusConflict).Expect("My only copy")
		if testkit.IsStarter() {
			page.Expect("This may have been saved")
		}
	}
	testkit.Equal(t, "runs of the handler", f.runs.Load(), 1)
}

func TestARepeatAfterACommitWithNoAnswerIsNotHandledAgain(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	show := func(c echo.Context) error { return c.HTML(c.Response().Status, "the form") }
	b := app.SignedInAs(adaEmail)
	for path, handler := range map[string]echo.HandlerFunc{
		"/probe/returned": func(echo.Context) error { return sqlconn.ErrCommitUnknown },
		"/probe/refilled": func(c echo.Context) error { return product.Refill(c, sqlconn.ErrCommitUnknown, show) },
	} {
		product.Pages.POST(path, handler)
		b.Post(path, "_once", "key").ExpectStatus(http.StatusServiceUnavailable)
		app.Advance(6 * time.Second)
		b.Post(path, "_once", "key").ExpectStatus(http.StatusConflict)
	}
}

func TestFormsThatArriveTogetherEachRunOnceAndGetTheirOwnReply(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	var runs atomic.Int32
	product.Pages.POST("/probe", func(c echo.Context) error {
		runs.Add(1)
		return c.HTML(http.StatusOK, c.FormValue("_once"))
	})
	b := app.SignedInAs(adaEmail)
	b.Get("/settings")
	const forms = 50
	testkit.Race(2*forms, func(i int) {
		key := fmt.Sprint("form ", i/2)
		testkit.Equal(t, "the reply", b.Post("/probe", "_once", key).Body, key)
	})
	testkit.Equal(t, "runs of the handler", runs.Load(), forms)
}

func TestAStrangersFormsHaveARateLimit(t *testing.T) {
	t.Parallel()
	app, product := startProduct(t)
	product.Pages.POST("/probe", func(c echo.Context) error { return c.HTML(http.StatusOK, "sent") })
	stranger, ada := app.Browser(), app.SignedInAs(adaEmail)
	stranger.Post("/probe", "_once", "first").ExpectStatus(http.StatusOK)
	testkit.Exec(t, app.Config.DatabaseURL, `UPDATE rate_limits SET used = 1000; DELETE FROM form_replies`)
	stranger.Post("/probe", "_once", "second").ExpectError(models.TooMany)
	app.ExpectRows("form_replies", 0)
	ada.Post("/probe", "_once", "third").ExpectStatus(http.StatusOK)
}

func TestAStrangerWritesOnlyWhereARateLimitCountsIt(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	app.SignedInAs(adaEmail)
	const countRows = `SELECT (SELECT COUNT(*) FROM form_replies), (SELECT COUNT(*) FROM tickets),
		(SELECT COUNT(*) FROM events), (SELECT COUNT(*) FROM stored_files), (SELECT COUNT(*) FROM users)`
	const countUses = `SELECT SUM(used) FROM rate_limits`
	b := app.Browser().NoRedirects()
	for _, route := range app.Handler.(*echo.Echo).Routes() {
		if route.Method != http.MethodPost {
			continue
		}
		path := strings.ReplaceAll(route.Path, ":provider", "google")
		for _, key := range []string{"", "a key"} {
			rows, uses := app.Query(countRows), app.Query(countUses)
			b.Post(path, "_once", key, "email", adaEmail, "token", "a guess", "code", "123456")
			wrote, counted := !slices.Equal(rows, app.Query(countRows)), !slices.Equal(uses, app.Query(countUses))
			testkit.True(t, "a write at "+path+" is counted", counted || !wrote, key)
		}
	}
}
