package dev

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/config"
	"example.com/foyer/internal/core"
	"example.com/foyer/static"
	"example.com/foyer/views"
)

// No page of the app has a mistyped name, so these tests call the function that views get as p.Asset.

func developmentServer(t *testing.T, liveReload bool) (*server, *echo.Echo) {
	t.Helper()
	files, err := static.Load()
	if err != nil {
		t.Fatal(err)
	}
	cfg := &config.Config{Development: true, LiveReload: liveReload}
	s, e := &server{Parts: core.Parts{Config: cfg}, site: &views.Site{Asset: files.URL}}, echo.New()
	e.GET("/static/*", echo.WrapHandler(files))
	if url := s.site.Asset("ap.css"); url != "" {
		t.Errorf("as in production, a mistyped name gave %q, want an empty URL", url)
	}
	s.developmentRoutes(e.Group(""))
	return s, e
}

func expectAssetRefused(t *testing.T, s *server, name string) {
	t.Helper()
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, fmt.Sprintf("p.Asset(%q)", name)) {
			t.Errorf("for %q, the panic was %s", name, message)
		}
	}()
	s.site.Asset(name)
}

func TestAMistypedAssetFailsInDevelopment(t *testing.T) {
	t.Parallel()
	s, _ := developmentServer(t, false)
	for _, name := range []string{"ap.css", "App.css", "/app.css", "static/app.css", "static.go", ""} {
		expectAssetRefused(t, s, name)
	}
}

func TestStaticFilesComeFromDiskOnlyUnderTaskDev(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(path, text string) {
		_ = os.MkdirAll(filepath.Dir(path), 0o700) // If it fails, so does the write.
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(e *echo.Echo, url string, status int) string {
		t.Helper()
		reply := httptest.NewRecorder()
		e.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, url, nil))
		if reply.Code != status {
			t.Errorf("%s: got status %d, want %d", url, reply.Code, status)
		}
		return reply.Body.String()
	}
	for _, path := range []string{"static/new.css", "static/code.go", "static/.hidden", "outside.txt"} {
		write(path, "first")
	}
	_, withoutTool := developmentServer(t, true)
	expect(withoutTool, "/static/new.css", http.StatusNotFound)
	write(lastEditFile, "1")
	_, withoutReload := developmentServer(t, false)
	expect(withoutReload, "/static/new.css", http.StatusNotFound)

	s, e := developmentServer(t, true)
	write("static/new.css", "second")
	if body := expect(e, s.site.Asset("new.css"), http.StatusOK); body != "second" {
		t.Errorf("got %q, want the file as it is now", body)
	}
	for _, name := range []string{"absent.css", "code.go", ".hidden", "../outside.txt", ""} {
		expect(e, "/static/"+name, http.StatusNotFound)
		expectAssetRefused(t, s, name)
	}
}
