// Package bench measures the built binary from outside, on Linux. docs/performance.md has the method.
package bench

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// TestMain lets the test binary be the baseline: a bare Echo handler that returns the bytes of a file.
func TestMain(m *testing.M) {
	file := os.Getenv("BASELINE_BODY")
	if file == "" {
		os.Exit(m.Run())
	}
	body, err := os.ReadFile(file)
	if err == nil {
		e := echo.New()
		e.GET("/dashboard", func(c echo.Context) error { return c.HTMLBlob(http.StatusOK, body) })
		err = e.Start("127.0.0.1:" + os.Getenv("PORT"))
	}
	log.Fatal(err)
}

type server struct {
	b   *testing.B
	url string
	pid int
}

func launch(b *testing.B, program, ready string, env ...string) server {
	b.Helper()
	port, process := testkit.FreePort(b), exec.Command(program)
	process.Dir, process.Env = filepath.Dir(program), slices.Concat(env, []string{"PORT=" + port})
	testkit.Launch(b, process, ready)
	return server{b, "http://localhost:" + port, process.Process.Pid}
}

// startApp builds the binary and runs it in production mode, with its log going to a file.
func startApp(b *testing.B, database, yaml string) server {
	b.Helper()
	if runtime.GOOS != "linux" {
		b.Skip("skipped: CPU and memory are read from /proc")
	}
	program := filepath.Join(b.TempDir(), "app")
	build := exec.Command("go", "build", "-o", program, testkit.Root())
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	testkit.Must(b, errors.Join(build.Run(), os.WriteFile(filepath.Join(program, "..", "config.yaml"), []byte(yaml), 0o600)))
	return launch(b, program, "listening", "APP_ENV=production", "TRUSTED_PROXIES=127.0.0.1", "SECRET_KEY="+testkit.SecretKey, "DATABASE_URL="+database)
}

// startBaseline serves what app's dashboard says.
func startBaseline(b *testing.B, app server) server {
	b.Helper()
	browser := testkit.NewBrowser(b, app.url)
	browser.SetCookie("foyer_session", sessionToken(0))
	file := filepath.Join(b.TempDir(), "body")
	testkit.Must(b, os.WriteFile(file, []byte(browser.Get("/dashboard").Expect("Hello").Body), 0o600))
	self, err := os.Executable()
	testkit.Must(b, err)
	return launch(b, self, "started", "BASELINE_BODY="+file)
}

func (s server) proc(file string) string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", s.pid, file))
	testkit.Must(s.b, err)
	return string(text)
}

// cpu is user and system time so far.
func (s server) cpu() time.Duration {
	var user, system time.Duration
	_, err := fmt.Sscan(strings.Join(strings.Fields(s.proc("stat"))[13:15], " "), &user, &system)
	testkit.Must(s.b, err)
	return (user + system) * 10 * time.Millisecond
}

// peakMB is the most resident memory that the process has had.
func (s server) peakMB() (kB float64) {
	_, line, _ := strings.Cut(s.proc("status"), "VmHWM:")
	_, err := fmt.Sscan(line, &kB)
	testkit.Must(s.b, err)
	return kB * 1024 / 1e6
}

func sessionToken(i int) string { return fmt.Sprintf("%026d", i) }

// populate returns a database with n users, each with a session that is not due for a write of its activity.
func populate(b *testing.B, n int) string {
	b.Helper()
	url, later := testkit.NewDatabase(b), time.Now().Add(time.Hour)
	database, err := db.Open(b.Context(), url)
	testkit.Must(b, err)
	for start := 0; start < n; start += 2000 {
		testkit.Must(b, database.Tx(b.Context(), func(tx *db.Queries) error {
			for i := start; i < start+2000; i++ {
				user := models.User{ID: db.NewID(), Email: fmt.Sprintf("user%07d@example.com", i), EmailVerified: true, Name: "Ada Lovelace", Role: "admin"}
				session, hash := models.Session{
					ID: db.NewID(), User: user, Method: "google", OpenedBy: db.NewID(), IP: "192.0.2.1", LastSeenAt: later, ExpiresAt: later,
					UserAgent: "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36",
				}, sha256.Sum256([]byte(sessionToken(i)))
				if err := errors.Join(tx.CreateUser(b.Context(), &user), tx.CreateSession(b.Context(), &session, hash[:])); err != nil {
					return err
				}
			}
			return nil
		}))
	}
	testkit.Must(b, database.Close())
	if !db.IsPostgres(url) {
		readThrough(b, url)
	}
	return url
}

// readThrough brings a file into the system's cache, which may have dropped what was written minutes ago.
func readThrough(b *testing.B, path string) {
	b.Helper()
	file, err := os.Open(path)
	testkit.Must(b, err)
	_, err = io.Copy(io.Discard, file)
	testkit.Must(b, errors.Join(err, file.Close()))
}
