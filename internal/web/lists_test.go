package web_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/internal/app"
	"example.com/foyer/internal/download"
	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/internal/sqllist"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/internal/web"
	"example.com/foyer/models"
)

// serveNumbers lists the numbers up to last at /numbers.csv and /api/numbers. A request has the time that limit gives.
func serveNumbers(t *testing.T, last int, limit time.Duration) *testkit.Browser {
	t.Helper()
	running, routes := startProduct(t)
	database, err := sqlconn.Connect(running.Config.DatabaseURL)
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, database.Close()) })
	columns := sqllist.Columns{Search: []string{"id"}, Sort: sqllist.Kinds{"n": sqllist.Integer}}
	fields := func(n *int) []any { return []any{n, new(string)} }
	query := fmt.Sprintf(`WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < %d)
		SELECT n, CAST(n AS TEXT) AS id FROM numbers`, last)
	send := func(c echo.Context) error {
		ctx, cancel := context.WithTimeout(c.Request().Context(), limit)
		defer cancel()
		list := download.CSV[int]{
			Filename: "numbers.csv", Headings: []string{"n"}, Cells: func(n int) []any { return []any{n} },
			Load: func(asked models.ListQuery) (models.ListPage[int], error) {
				return sqllist.Page(ctx, &database.Queries, fields, asked, columns, query)
			},
		}
		return list.Send(c, web.LocaleOfValues(c), models.ParseListQuery(c.QueryParams()))
	}
	routes.Pages.GET("/numbers.csv", send)
	routes.API.GET("/numbers", send)
	return running.Browser()
}

func TestAListPastItsTimeLimitSaysSo(t *testing.T) {
	t.Parallel()
	b := serveNumbers(t, 1e9, 250*time.Millisecond)
	page := b.Get("/numbers.csv?q=lamp").ExpectStatus(http.StatusServiceUnavailable)
	page.Expect(models.ErrListTooSlow.Message)
	testkit.Equal(t, "the search", page.Find("[role=search] [name=q]").AttrOr("value", ""), "lamp")
	reply := b.Get("/api/numbers?q=lamp").ExpectStatus(http.StatusServiceUnavailable)
	testkit.Contains(t, "the JSON", reply.Body, `"error":"`+models.ErrListTooSlow.Message)
}

func TestADownloadThatPanicsIsPlainlyBroken(t *testing.T) {
	t.Parallel()
	running, routes := startProduct(t)
	routes.Pages.GET("/list.csv", func(c echo.Context) error {
		return sendCSV(c, func(asked models.ListQuery) (csvPage, error) {
			if asked.After != "" {
				panic("a bug")
			}
			return csvPage{Items: [][]any{{strings.Repeat("x", 10_000)}}, Next: "x"}, nil
		})
	})
	_, err := running.Browser().Try(http.MethodGet, "/list.csv", "", nil)
	testkit.True(t, "the download fails", err != nil, err)
}

func TestMyDataIsSentAsItIsReadAndIsWholeOrPlainlyBroken(t *testing.T) {
	t.Parallel()
	// Each row is larger than the server's buffers, so that the reply is under way when the next is loaded.
	filler := strings.Repeat("x", 10_000)
	for _, failure := range []error{nil, errors.New("the database is gone")} {
		load := func(_ context.Context, _ string, asked models.ListQuery) (models.ListPage[string], error) {
			testkit.True(t, "a batch is small", asked.Size <= 50, asked.Size)
			if asked.After == "" {
				return models.ListPage[string]{Items: []string{filler}, Next: "x"}, nil
			}
			return models.ListPage[string]{Items: []string{"last"}}, failure
		}
		section := func(context.Context, models.User) (string, json.RawMessage, error) {
			return "short", json.RawMessage(`["a"]`), nil
		}
		namesake := func(context.Context, models.User) (string, json.RawMessage, error) {
			return `"long"`, json.RawMessage(`[]`), nil
		}
		running := testkit.StartStarter(t, testkit.Setup(func(s *auth.Service) {
			s.Hooks.Exporting = append(s.Hooks.Exporting, section)
			app.ExportList(&app.App{Auth: s}, `"long"`, load)
			s.Hooks.Exporting = append(s.Hooks.Exporting, namesake)
		}))
		b := running.SignedInAs("ada@example.com")
		action, form := b.Get("/settings").FormTo("/settings/export")
		reply, err := b.Try(http.MethodPost, action, echo.MIMEApplicationForm, strings.NewReader(form.Encode()))
		testkit.Equal(t, "the download is broken off", err != nil, failure != nil)
		if err == nil {
			sections := testkit.Decode[struct{ App map[string]any }](reply).App
			testkit.Equal(t, "the list", fmt.Sprint(sections[`"long"`]), "["+filler+" last]")
			testkit.Equal(t, "the hook's section", fmt.Sprint(sections["short"]), "[a]")
			testkit.Equal(t, "sections of one name", strings.Count(reply.Body, `"\"long\""`), 1)
		}
	}
}
