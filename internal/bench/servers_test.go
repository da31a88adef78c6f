// Package bench measures the built binary from outside, on Linux. Run it with "task bench".
// bench_test.go has the cases, load_test.go makes the load, and servers_test.go starts what is measured.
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
		e.GET(os.Getenv("BASELINE_PATH"), func(c echo.Context) error { return c.HTMLBlob(http.StatusOK, body) })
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

func startApp(b *testing.B, database, yaml string) server {
	b.Helper()
	return startProgram(b, buildApp(b, testkit.Root()), database, yaml)
}

// buildApp returns the binary of the project in a folder.
func buildApp(b *testing.B, folder string) string {
	b.Helper()
	if runtime.GOOS != "linux" {
		b.Skip("skipped: CPU and memory are read from /proc")
	}
	program := filepath.Join(b.TempDir(), "app")
	runIn(b, folder, "env", "CGO_ENABLED=0", "go", "build", "-o", program)
	return program
}

// copyWithGenerated runs the generator in a copy of the project, and returns that folder.
func copyWithGenerated(b *testing.B, args ...string) string {
	b.Helper()
	folder := b.TempDir()
	sources, err := filepath.Glob(filepath.Join(testkit.Root(), "[^.]*"))
	testkit.Must(b, err)
	sources = slices.DeleteFunc(sources, func(path string) bool { return filepath.Base(path) == "data" })
	runIn(b, folder, "cp", slices.Concat([]string{"-R"}, sources, []string{"."})...)
	runIn(b, folder, "go", slices.Concat([]string{"run", "./tools/scaffold"}, args)...)
	return folder
}

func runIn(b *testing.B, folder, program string, args ...string) {
	b.Helper()
	command := exec.Command(program, args...)
	command.Dir = folder
	if output, err := command.CombinedOutput(); err != nil {
		b.Fatalf("%s: %v\n%s", command, err, output)
	}
}

// startProgram runs the binary in production mode, with its log going to a file.
func startProgram(b *testing.B, program, database, yaml string) server {
	b.Helper()
	configFile := filepath.Join(filepath.Dir(program), "config.yaml")
	testkit.Must(b, os.WriteFile(configFile, []byte(yaml), 0o600))
	return launch(b, program, "listening",
		"APP_ENV=production", "TRUSTED_PROXIES=127.0.0.1", "SECRET_KEY="+testkit.SecretKey, "DATABASE_URL="+database)
}

// firstUser is signed in as the first user that populate adds.
func (s server) firstUser() *testkit.Browser {
	browser := testkit.NewBrowser(s.b, s.url)
	browser.SetCookie("foyer_session", sessionToken(0))
	browser.Header.Set("Accept-Language", wantsGerman)
	return browser
}

// startBaseline serves what one page of app says, at the same path.
func startBaseline(b *testing.B, app server, path string) server {
	b.Helper()
	file := filepath.Join(b.TempDir(), "body")
	page := app.firstUser().Get(path).ExpectPath(path).ExpectStatus(http.StatusOK)
	testkit.Must(b, os.WriteFile(file, []byte(page.Body), 0o600))
	self, err := os.Executable()
	testkit.Must(b, err)
	return launch(b, self, "started", "BASELINE_BODY="+file, "BASELINE_PATH="+path)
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

// populate returns a database with n users, a multiple of 10,000. Each has a session.
func populate(b *testing.B, n int) string {
	b.Helper()
	const batch = 10_000
	url := testkit.NewDatabase(b)
	database, err := db.Open(b.Context(), url)
	testkit.Must(b, err)
	testkit.Must(b, database.Close())
	for start := 0; start < n; start += batch {
		testkit.Exec(b, url, insertUsers(start, start+batch, db.IsPostgres(url)))
	}
	insertUserTeams(b, url) // feature:teams
	if db.IsPostgres(url) {
		testkit.Exec(b, url, `VACUUM ANALYZE`)
	} else {
		readThrough(b, url)
	}
	return url
}

// insertUsers returns the SQL for the rows that signing up leaves in the tables that the pages read.
// A statement for each row would take many minutes for a million users.
func insertUsers(from, to int, postgres bool) string {
	const userAgent = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) " +
		"Chrome/140.0.0.0 Safari/537.36"
	bytesLiteral := `x'%x'`
	if postgres {
		bytesLiteral = `'\x%x'`
	}
	// No session is due for a write of its activity before this time.
	later := time.Now().Add(time.Hour).UnixMilli()
	var users, terms, sessions []string
	for i := from; i < to; i++ {
		id, email := db.NewID(), fmt.Sprintf("user%07d@example.com", i)
		users = append(users, fmt.Sprintf(`('%s', '%s', TRUE, 'Ada Lovelace', '', 'admin', 0)`, id, email))
		for _, term := range []string{email, "example.com", "ada lovelace", "lovelace"} {
			terms = append(terms, fmt.Sprintf(`('%s', %s)`, id, fmt.Sprintf(bytesLiteral, term)))
		}
		tokenHash := fmt.Sprintf(bytesLiteral, sha256.Sum256([]byte(sessionToken(i))))
		session := fmt.Sprintf(`('%s', %s, '%s', 'google', '%s', FALSE, '192.0.2.1', '%s', 0, 0, %d, %d)`,
			db.NewID(), tokenHash, id, db.NewID(), userAgent, later, later)
		sessions = append(sessions, session)
	}
	return `BEGIN;
		INSERT INTO users (id, email, email_verified, name, avatar_url, role, created_at)
		VALUES ` + strings.Join(users, ",") + `;
		INSERT INTO user_terms (user_id, term) VALUES ` + strings.Join(terms, ",") + `;
		INSERT INTO sessions (id, token_hash, user_id, method, opened_by, remember, ip, user_agent,
			created_at, authenticated_at, last_seen_at, expires_at)
		VALUES ` + strings.Join(sessions, ",") + `;
		COMMIT`
}

// readThrough brings a file into the system's cache, which may have dropped what was written minutes ago.
func readThrough(b *testing.B, path string) {
	b.Helper()
	file, err := os.Open(path)
	testkit.Must(b, err)
	_, err = io.Copy(io.Discard, file)
	testkit.Must(b, errors.Join(err, file.Close()))
}
