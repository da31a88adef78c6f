package web_test

import (
	"errors"
	"io"
	"mime"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/download"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/internal/web"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

type csvPage = models.ListPage[[]any]

// downloadCSV asks a server whose time for the reply runs out while each page is loaded.
func downloadCSV(t *testing.T, load func(models.ListQuery) (csvPage, error)) (http.Header, string, error) {
	t.Helper()
	e := echo.New()
	e.GET("/", func(c echo.Context) error {
		return sendCSV(c, func(asked models.ListQuery) (csvPage, error) {
			page, err := load(asked)
			if err != nil {
				return page, err
			}
			return page, http.NewResponseController(c.Response()).SetWriteDeadline(time.Unix(1, 0))
		})
	})
	server := httptest.NewServer(e)
	defer server.Close()
	reply, err := server.Client().Get(server.URL)
	testkit.Must(t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	return reply.Header, string(body), err
}

func TestNoCSVCellBecomesAFormula(t *testing.T) {
	t.Parallel()
	var page csvPage
	want := "\uFEFFa,b\r\n"
	add := func(line string, cells ...any) { page.Items, want = append(page.Items, cells), want+line+"\r\n" }
	for _, text := range []string{"=1", "+1", "-1", "@a", "\ta", "  =1", "\u3000＝1", "＋1", "－1", "＠a", "\u200b=1"} {
		add("'"+text+",'"+text, text, new(boundColour(text)))
	}
	add("\"'=1\",\"'\r\n'=1\"", "\r=1", "\n=1")
	add("a=1,\"é,\"\"\r\n\"", "a=1", "é,\"\n")
	add("a;'=1+1;,a; '＠b;'-1", "a;=1+1;", "a; ＠b;-1")
	add("a\t'+1,\"a\r\n'=1;\"", "a\t+1", "a\r\n=1;")
	add(`"a;""'=1""","a, -1; b-c"`, `a;"=1"`, "a, -1; b-c")
	add("1000000,-1000000000000000000000,0.00000025,0.1", 1e6, new(-1e21), 2.5e-7, float32(0.1))
	add("-5,-1234.50", -5, new(models.Money(-123450)))
	add(",,,,true", nil, (*int)(nil), time.Time{}, models.Date{}, true)
	at := time.Date(2026, 1, 31, 14, 30, 5, 0, time.FixedZone("", 3600))
	add("2026-01-31 13:30:05,2026-01-31", at, models.DateOf(at))

	header, body, err := downloadCSV(t, func(models.ListQuery) (csvPage, error) { return page, nil })
	testkit.Must(t, err)
	testkit.Equal(t, "the file", body, want)
	disposition, parameters, err := mime.ParseMediaType(header.Get("Content-Disposition"))
	testkit.Must(t, err)
	testkit.Equal(t, "its name", disposition+" "+parameters["filename"], "attachment größe.csv")
	testkit.Contains(t, "its plain name", header.Get("Content-Disposition"), "filename=gro_e.csv;")
}

func TestACSVIsWholeOrPlainlyBroken(t *testing.T) {
	t.Parallel()
	// Each page is larger than the server's buffers, so that the reply is under way when the next is loaded.
	filler := strings.Repeat("x", 10_000)
	for _, failure := range []error{nil, errors.New("the database is gone")} {
		_, body, err := downloadCSV(t, func(asked models.ListQuery) (csvPage, error) {
			page := csvPage{Items: [][]any{{len(asked.After), filler}}, Next: asked.After + "x"}
			if len(asked.After) == 2 {
				page.Next = ""
				return page, failure
			}
			return page, nil
		})
		testkit.Equal(t, "the download fails", err != nil, failure != nil)
		for n := range 3 {
			hasRow := strings.Contains(body, "\n"+strconv.Itoa(n)+",")
			testkit.Equal(t, "it has row "+strconv.Itoa(n), hasRow, failure == nil || n < 2)
		}
	}
}

// sendCSV sends a list whose items are their cells.
func sendCSV(c echo.Context, load func(models.ListQuery) (csvPage, error)) error {
	cells := func(row []any) []any { return row }
	list := download.CSV[[]any]{Filename: "größe.csv", Headings: []string{"a", "b"}, Cells: cells, Load: load}
	return list.Send(c, web.LocaleOfValues(c), models.ListQuery{})
}

func TestADownloadSuitsTheReadersSpreadsheet(t *testing.T) {
	t.Parallel()
	catalogue := catalogueOf(t, "en", "de", "ja")
	moment := time.Date(2026, 1, 31, 23, 30, 0, 0, time.UTC)
	row := []any{"a;b", models.Money(-123450), 1.5, 1234, moment, models.DateOf(moment)}
	load := func(models.ListQuery) (models.ListPage[[]any], error) {
		return models.ListPage[[]any]{Items: [][]any{row}}, nil
	}
	for _, c := range []struct{ path, language, want string }{
		{"/list.csv", "de", `"a;b";-1234,50;1,5;1234;2026-02-01 00:30:00;2026-01-31`},
		{"/list.csv", "ja", `a;b,-1234.50,1.5,1234,2026-02-01 00:30:00,2026-01-31`},
		{"/api/list.csv", "de", `a;b,-1234.50,1.5,1234,2026-01-31 23:30:00,2026-01-31`},
	} {
		ctx := locales.With(t.Context(), catalogue.Locale(c.language, "Europe/Berlin"))
		r, file := httptest.NewRequestWithContext(ctx, http.MethodGet, c.path, nil), httptest.NewRecorder()
		testkit.Must(t, sendCSV(echo.New().NewContext(r, file), load))
		testkit.Equal(t, c.path+" in "+c.language, strings.Split(file.Body.String(), "\r\n")[1], c.want)
	}
}
