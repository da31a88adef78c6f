package commands_test

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"example.com/foyer/db"
	"example.com/foyer/internal/commands"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/testkit"
)

// TestMain lets the test binary be the app, so that tests can run it as a process.
// That app has none of your hooks, and takes its default settings from the file that BE_THE_APP names.
func TestMain(m *testing.M) {
	if os.Getenv("BE_THE_APP") == "" {
		os.Exit(m.Run())
	}
	if err := beTheApp(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func beTheApp() error {
	defaults, err := os.ReadFile(os.Getenv("BE_THE_APP"))
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	sources := config.Sources{Defaults: defaults, LookupEnv: os.LookupEnv}
	if os.Getenv("WITH_FAULT_JOBS") != "" {
		return workOnFaultJobs(ctx, sources)
	}
	return commands.RunStarter(ctx, os.Args[1:], sources, os.Stdout)
}

// site is a folder, empty at first, in which the binary runs.
type site struct {
	t                *testing.T
	dir, url, config string
	program          string
	env              []string
}

func newSite(t *testing.T, env ...string) *site {
	t.Helper()
	port, config := testkit.FreePort(t), filepath.Join(t.TempDir(), "config.yaml")
	testkit.Must(t, os.WriteFile(config, []byte(testkit.Isolation), 0o600))
	self, err := os.Executable()
	testkit.Must(t, err)
	defaults := filepath.Join(testkit.Root(), "internal", "testkit", "starter.yaml")
	usual := []string{"BE_THE_APP=" + defaults, "PORT=" + port, "STAND_IN_PORT=0", "RATE_LIMITS=off"}
	return &site{
		t: t, program: self, dir: t.TempDir(), url: "http://localhost:" + port, config: config,
		env: append(usual, env...),
	}
}

func (s *site) command(args ...string) *exec.Cmd {
	process := exec.CommandContext(s.t.Context(), s.program, append([]string{"-config", s.config}, args...)...)
	process.Dir, process.Env = s.dir, s.env
	return process
}

func (s *site) serve() (process *exec.Cmd, output func() string) {
	s.t.Helper()
	process = s.command()
	return process, testkit.Launch(s.t, process, s.url)
}

func (s *site) stop(process *exec.Cmd) {
	s.t.Helper()
	_ = process.Process.Kill()
	_ = process.Wait() // Its error only says that it was killed.
}

// run needs the command to succeed, or to fail, and to print want.
func (s *site) run(succeeds bool, want string, args ...string) string {
	s.t.Helper()
	process := s.command(args...)
	var output []byte
	err := testkit.Finish(s.t, "the command "+strings.Join(args, " "), func() (err error) {
		output, err = process.CombinedOutput()
		return err
	})
	if (err == nil) != succeeds || !strings.Contains(string(output), want) {
		s.t.Fatalf("%v: got %v and %q, want %q", args, err, output, want)
	}
	return string(output)
}

// sqliteFile is where the app keeps its data unless DATABASE_URL is set.
func (s *site) sqliteFile() string { return filepath.Join(s.dir, "data", "app.db") }

func (s *site) signIn(email string) *testkit.Browser {
	s.t.Helper()
	b := testkit.NewBrowser(s.t, s.url)
	b.SignIn("google", testkit.Verified(email)).ExpectSignedIn()
	return b
}

func TestTheBinaryRunsAloneAndKeepsItsData(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	process, _ := s.serve()
	b := s.signIn("ada@example.com")
	b.Get("/static/forms.js").ExpectStatus(http.StatusOK)
	s.run(false, "choose another HOST or PORT")
	s.stop(process)
	s.serve()
	testkit.Equal(t, "after a restart", b.Me().Email, "ada@example.com")
	testkit.Equal(t, "journal", testkit.Query(t, s.sqliteFile(), "PRAGMA journal_mode"), []string{"wal"})
}

// The other tests run the commands without main.go, so this one builds the real program.
func TestTheRealMainFunction(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.program = filepath.Join(t.TempDir(), "app.exe")
	// Looking at these files makes "go test" run again when they change.
	for _, file := range []string{"../../main.go", "../../config.yaml"} {
		_, err := os.Stat(file)
		testkit.Must(t, err)
	}
	build := []string{"build", "-ldflags=-s -w", "-buildvcs=false", "-o", s.program, "../.."}
	built, err := exec.CommandContext(t.Context(), "go", build...).CombinedOutput()
	testkit.True(t, "it builds", err == nil, string(built))
	s.run(true, "foyer doctor", "-h")
	s.run(false, `no command "docter"`, "docter")

	// A product's own settings and hooks may need more than this test can give them.
	if testkit.IsStarter() && runtime.GOOS != "windows" {
		process, output := s.serve()
		s.signIn("ada@example.com")
		testkit.Must(t, process.Process.Signal(syscall.SIGTERM))
		testkit.Must(t, testkit.Finish(t, "the process to end", process.Wait))
		testkit.Contains(t, "the output", output(), "stopping")
	}
}

func TestProductionNamesAllThatIsMissing(t *testing.T) {
	t.Parallel()
	s := newSite(t, "BASE_URL=http://example.com")
	s.run(false, "SECRET_KEY")
	s.run(false, "BASE_URL: must be https")
	s.run(false, "absent.yaml", "-config", "absent.yaml")
}

func TestHelp(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for name := range strings.FieldsSeq("serve work doctor migrate backup restore copy-db secret rotate-keys user") {
		s.run(true, "foyer "+name, name, "-h")
	}
	s.run(true, "foyer doctor", "-h")
	s.run(false, `no command "docter"`, "docter")
	s.run(false, "wrong arguments", "migrate", "down")
}

func TestMigrate(t *testing.T) {
	t.Parallel()
	url := testkit.NewDatabase(t)
	s := newSite(t, "DATABASE_URL="+url, "SECRET_KEY="+testkit.SecretKey)
	s.run(true, "pending", "migrate", "status")
	testkit.Race(4, func(int) { s.run(true, "applied  00001_accounts.sql", "migrate", "up") })
	applied := testkit.Query(t, url, "SELECT id FROM goose_db_version WHERE version_id = 1")
	testkit.Equal(t, "times applied", len(applied), 1)

	testkit.Exec(t, url, "UPDATE goose_db_version SET version_id = 0 WHERE version_id = 2")
	s.run(false, "migrate up", "user", "list")
	testkit.Exec(t, url, "UPDATE goose_db_version SET version_id = 99999999999999 WHERE version_id = 1")
	before := testkit.Query(t, url, "SELECT * FROM goose_db_version")
	for _, args := range [][]string{{}, {"migrate", "up"}, {"migrate", "status"}, {"doctor"}} {
		s.run(false, "newer than this binary", args...)
	}
	testkit.Equal(t, "versions", testkit.Query(t, url, "SELECT * FROM goose_db_version"), before)
}

func TestBackupAndRestore(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.run(false, "there is no database", "backup", "copy.db")
	process, _ := s.serve()
	ada := s.signIn("ada@example.com")
	s.run(true, "Backed up", "backup", "copy.db")
	s.run(false, "exists", "backup", "copy.db")
	grace := s.signIn("grace@example.com")
	s.run(false, "stop the app first", "restore", "-force", "copy.db")
	s.stop(process)

	s.run(false, "with -force", "restore", "copy.db")
	testkit.Must(t, os.WriteFile(filepath.Join(s.dir, "junk"), bytes.Repeat([]byte("junk"), 999), 0o600))
	testkit.Must(t, os.WriteFile(filepath.Join(s.dir, "empty"), nil, 0o600))
	s.run(false, "not a database", "restore", "-force", "junk")
	s.run(false, "not a backup of this app", "restore", "-force", "empty")
	output := s.run(true, "is kept as", "restore", "copy.db", "-force")
	kept := filepath.Join(s.dir, regexp.MustCompile(`data\S+\d`).FindString(output))
	testkit.Equal(t, "users in the earlier database", len(testkit.Query(t, kept, "SELECT id FROM users")), 2)
	s.serve()
	testkit.Equal(t, "signed in", []string{ada.Me().Email, grace.Me().Email}, []string{"ada@example.com", ""})
}

func TestCopyDB(t *testing.T) {
	t.Parallel()
	target := testkit.NewDatabase(t)
	if !db.IsPostgres(target) {
		t.Skip("skipped: TEST_DATABASE_URL names no PostgreSQL server")
	}
	s := newSite(t)
	process, _ := s.serve()
	b := s.signIn("ada@example.com")
	// feature:passwords
	b.Post("/settings/security/password", "password", "seven tidy walruses").ExpectDone()
	s.run(false, "stop the app first", "copy-db", target)
	s.stop(process)

	const own = `CREATE TABLE own (
		id TEXT PRIMARY KEY, parent TEXT REFERENCES own (id),
		isDone BOOLEAN, data BYTEA NOT NULL, price DOUBLE PRECISION)`
	testkit.Exec(t, s.sqliteFile(), own)
	testkit.Exec(t, s.sqliteFile(), "INSERT INTO own VALUES ('a', 'b', TRUE, x'', 1.5), ('b', NULL, NULL, x'61', 2)")
	s.run(false, "no migration makes the table own", "copy-db", target)
	// The refusal has migrated the target, so this stands in for the app's own migration.
	testkit.Exec(t, target, own)
	s.run(true, "2  own", "copy-db", target)
	s.run(false, "must be empty", "copy-db", target)
	copied := testkit.Query(t, target, "SELECT * FROM own ORDER BY id")
	testkit.Equal(t, "own rows", copied, []string{"a b true  1.5", "b   a 2"})

	s.env = append(s.env, "DATABASE_URL="+target)
	s.serve()
	b.Get("/settings/connections").Expect("ada@example.com").Send("/logout")
	// feature:passwords
	b.Get("/login").Send("/login", "email", "ada@example.com", "password", "seven tidy walruses").ExpectSignedIn()
	b.SignIn("google", testkit.Verified("ada@example.com")).ExpectSignedIn()
	b.Post("/settings/delete")
	testkit.Equal(t, "the foreign keys are back", testkit.Query(t, target, "SELECT id FROM identities"), nil)
}

func TestKeysAndUsers(t *testing.T) {
	t.Parallel()
	database := testkit.NewDatabase(t)
	s := newSite(t, "DATABASE_URL="+database, "SECRET_KEY="+testkit.SecretKey)
	s.serve()
	b := s.signIn("ada@example.com")
	testkit.NewBrowser(t, s.url).SignIn("google", testkit.Person{Email: "boss@example.com"})

	s.run(true, "boss@example.com\tunverified", "user", "list", "boss")
	s.run(false, "no user has", "user", "promote", "boss@example.com")
	s.run(true, "admin", "user", "promote", "ADA@example.com")
	promotion := testkit.Query(t, database, "SELECT detail FROM events WHERE kind = 'role_changed'")[0]
	testkit.NotContains(t, "the event names a user as its cause", promotion, "@")
	b.Get("/admin").Click("ada@example.com").Expect(promotion) // feature:admin
	s.run(true, "disabled", "user", "disable", b.Me().ID)
	b.ExpectSignedOut()
	s.run(true, "enabled", "user", "enable", "ada@example.com")
	s.signIn("ada@example.com")

	s.env = append(s.env, "SECRET_KEY="+s.run(true, "", "secret"))
	s.run(false, "no key opens", "doctor")
	s.run(false, "no key opens", "rotate-keys")
	s.env = append(s.env, "PREVIOUS_SECRET_KEYS="+testkit.SecretKey)
	s.run(true, "PREVIOUS_SECRET_KEYS can go", "rotate-keys")
}

func TestDoctor(t *testing.T) {
	t.Parallel()
	const sso = "providers: {sso: {type: oidc, client_id: id, client_secret: secret, issuer: '${STAND_IN_URL}/sso'}}"
	app := testkit.StartStarter(t, testkit.Config(sso))
	s := newSite(t, "SMTP_URL="+app.SMTP.URL, "STAND_IN_URL="+app.StandIn.URL)
	testkit.Must(t, os.WriteFile(s.config, []byte(sso), 0o600))
	s.run(true, s.url+"/auth/sso/callback", "doctor")
	app.SMTP.Stop()
	app.Fail("discovery", http.StatusNotFound, "")
	s.env = append(s.env, "DATABASE_URL=postgres://me:hunter2@127.0.0.1:"+testkit.FreePort(t)+"/app")
	output := s.run(false, "checks that failed: 3", "doctor")
	testkit.NotContains(t, "the password shows", output, "hunter2")
}

func TestDoctorSendsMail(t *testing.T) {
	t.Parallel()
	s, server := newSite(t), testkit.StartSMTP(t)
	s.run(false, "SMTP_URL is not set", "doctor", "-mail", "ada@example.com")
	s.env = append(s.env, "SMTP_URL="+server.URL)
	s.run(false, "must be an address", "doctor", "-mail", "")
	s.run(false, "wrong arguments", "secret", "-mail", "ada@example.com")
	s.run(false, "no such mailbox", "doctor", "-mail", "nobody@example.com")
	server.RefuseNext(554)
	s.run(false, "spam: [link]", "doctor", "-mail", "ada@example.com")
	s.run(true, "the server took a mail", "doctor", "-mail", "ada@example.com")
	testkit.Equal(t, "mails", len(server.To("ada@example.com")), 1)
}

func TestDoctorNoticesDataThatNoKeyOpens(t *testing.T) {
	t.Parallel()
	backup, err := os.ReadFile("../../auth/testdata/migration-3.db")
	testkit.Must(t, err)
	path := filepath.Join(t.TempDir(), "app.db")
	testkit.Must(t, os.WriteFile(path, backup, 0o600))
	testkit.Exec(t, path, `DELETE FROM tickets; INSERT INTO mails VALUES ('m', x'00', 0, 0);
		INSERT INTO tickets (id, sealed, expires_at) VALUES ('expired', x'00', 1), ('live', x'00', 99999999999999)`)
	before, err := os.ReadFile(path)
	testkit.Must(t, err)

	s := newSite(t, "DATABASE_URL="+path)
	found := s.run(false, "no key opens", "doctor")
	for _, want := range []string{"1 in credentials", "in identities", "1 in tickets", "1 in mails"} {
		testkit.Contains(t, want, found, want)
	}
	after, err := os.ReadFile(path)
	testkit.Must(t, err)
	testkit.Equal(t, "unchanged", bytes.Equal(after, before), true)

	// An older database lacks some of the tables.
	testkit.Exec(t, path, `DELETE FROM tickets WHERE id = 'live'; DROP TABLE mails;
		DELETE FROM goose_db_version WHERE version_id > 1`)
	s.env = append(s.env, "PREVIOUS_SECRET_KEYS="+testkit.SecretKey)
	s.run(true, "ok    keys", "doctor")
}
