package web_test

import (
	"database/sql"
	"os"
	"testing"

	"github.com/PuerkitoBio/goquery"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
)

const (
	newProbeRecord = "/probe/records/new"
	anyProbeRecord = "/probe/records/*"
	maxProbeBrief  = 12 << 20
	tinyPNG        = "\x89PNG\r\n\x1a\n\x00picture"
)

// fileWorld is an app with the probe's resource, and someone who is signed in.
type fileWorld struct {
	*testkit.App
	t      testing.TB
	probe  *fileProbe
	ada    *testkit.Browser
	pool   *sql.DB
	stored func() []string // the names of all that is in the folder or bucket
}

func startFileProbe(t testing.TB, options ...testkit.Option) *fileWorld {
	t.Helper()
	return startFileProbeUpTo(t, maxProbeBrief, options...)
}

func startFileProbeUpTo(t testing.TB, maxBrief int64, options ...testkit.Option) *fileWorld {
	t.Helper()
	w := &fileWorld{App: testkit.StartStarter(t, options...), t: t}
	w.pool = openForProbe(t, w.Auth.Config.DatabaseURL)
	t.Cleanup(func() { testkit.Must(t, w.pool.Close()) })
	w.exec(fileProbeTables)
	w.probe = newFileProbe(t, w.App, w.pool, maxBrief)
	w.ada = w.SignedInAs("ada@example.com")
	w.stored = func() (names []string) {
		entries, _ := os.ReadDir(w.Auth.Config.FilesFolder()) // There may be no folder yet.
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		return names
	}
	return w
}

// openForProbe stands in for the queries that a product would have in db/.
func openForProbe(t testing.TB, url string) *sql.DB {
	t.Helper()
	if db.IsPostgres(url) {
		cfg, err := pgx.ParseConfig(url)
		testkit.Must(t, err)
		cfg.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe // The server may be behind a pooler.
		return stdlib.OpenDB(*cfg)
	}
	pool, err := sql.Open("sqlite", url+"?_pragma=foreign_keys(ON)&_pragma=busy_timeout(10000)")
	testkit.Must(t, err)
	return pool
}

func (w *fileWorld) exec(statement string, args ...any) {
	w.t.Helper()
	_, err := w.pool.ExecContext(w.t.Context(), statement, args...)
	testkit.Must(w.t, err)
}

func (w *fileWorld) sweep() {
	w.t.Helper()
	testkit.Must(w.t, w.Auth.Files.Sweep(w.t.Context(), w.Now()))
}

// expectFiles needs n files, with a row and bytes each, and nothing left to remove.
func (w *fileWorld) expectFiles(n int) {
	w.t.Helper()
	w.ExpectRows("stored_files", n)
	w.ExpectRows("file_removals", 0)
	testkit.Equal(w.t, "files in the store", len(w.stored()), n)
}

// create saves a record, and returns its form.
func (w *fileWorld) create(title, name, content string) *testkit.Page {
	w.t.Helper()
	return w.ada.Attach("brief", name, content).Post(newProbeRecord, "title", title).ExpectDone()
}

func fileLinksOf(page *testkit.Page) []string {
	return page.Find(".file-link a").Map(func(_ int, link *goquery.Selection) string { return link.AttrOr("href", "") })
}

func keptUploadOf(page *testkit.Page, field string) string {
	return page.Find(`[name="_kept_`+field+`"]`).AttrOr("value", "")
}
