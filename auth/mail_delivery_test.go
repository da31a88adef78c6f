package auth_test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/foyer/internal/keyring"
	"example.com/foyer/internal/testkit"
)

func TestMailDelivery(t *testing.T) {
	t.Run("waits out a dead server, and goes once from two instances", func(t *testing.T) {
		app := startParallel(t)
		app.Another()
		app.SMTP.Stop()
		for range 5 {
			app.Browser().Post("/magic-link", "email", adaEmail).ExpectPath("/check-email")
		}
		allFailed := func() bool { return strings.Count(app.Logs(), "mail is delayed") >= 5 }
		testkit.Eventually(t, "each has failed", allFailed)
		app.SMTP.Start()
		app.Advance(20 * time.Second)
		testkit.Equal(t, "mails", len(app.Mails(adaEmail)), 5)
	})

	t.Run("a server that hangs delays no request", func(t *testing.T) {
		t.Parallel()
		silent, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		testkit.Must(t, err)
		defer silent.Close()
		stuck := testkit.StartStarter(t, testkit.Env("SMTP_URL", "smtp://"+silent.Addr().String()))
		stuck.Browser().Post("/magic-link", "email", adaEmail)
		testkit.Must(t, silent.SetDeadline(time.Now().Add(testkit.Patience())))
		held, err := silent.Accept()
		testkit.Must(t, err)
		defer held.Close()
		stuck.Browser().Post("/magic-link", "email", adaEmail).ExpectPath("/check-email")
		stuck.ExpectRows("mails", 2)
	})

	t.Run("gives up on a mailbox that does not exist", func(t *testing.T) {
		app := startParallel(t)
		app.Browser().Post("/magic-link", "email", "nobody@example.com")
		testkit.Equal(t, "mails", len(app.Mails("nobody@example.com")), 0)
		app.ExpectLog("refused for good")
	})

	t.Run("tries again after a refusal that may pass, and logs no link", func(t *testing.T) {
		app := startParallel(t)
		app.SMTP.RefuseNext(451, 554)
		app.Browser().Post("/magic-link", "email", adaEmail)
		for _, logged := range []string{"code 451", "code 554"} {
			app.ExpectLog(logged)
			testkit.Eventually(t, "its next try is set", func() bool {
				return len(app.Query("SELECT id FROM river_job WHERE state IN ('available', 'scheduled')")) == 1
			})
			app.Advance(10 * time.Second)
		}
		testkit.NotContains(t, "logged", app.Logs(), tokenOf(app.Mail(adaEmail).Link))
	})

	t.Run("is found under either spelling of its domain", func(t *testing.T) {
		app := startParallel(t)
		app.Browser().Post("/magic-link", "email", "kim@bücher.example")
		testkit.Equal(t, "sent to", app.Mail("kim@bücher.example").To, "kim@xn--bcher-kva.example")
		testkit.Equal(t, "mails", len(app.Mails("kim@xn--bcher-kva.example")), 1)
	})

	t.Run("has text and HTML, in which users' text stays text", func(t *testing.T) {
		app := startParallel(t)
		connect(app.SignedInAs(adaEmail), "github", testkit.Person{Subject: "<b>1</b>"})
		m := app.Mail(adaEmail)
		testkit.Contains(t, "text", m.Text, "<b>1</b>")
		testkit.Contains(t, "HTML", m.HTML, "&lt;b&gt;1")
		testkit.Contains(t, "the link in the HTML", m.HTML, `href="`+m.Link+`"`)
		testkit.Equal(t, "from", m.Header.Get("From"), `"Foyer" <no-reply@localhost>`)
		app.Browser().Post("/magic-link", "email", adaEmail+"\r\nBcc: eve@example.com").ExpectFieldError("email")
	})

	t.Run("shows on a page in development without a server", func(t *testing.T) {
		t.Parallel()
		app := testkit.StartStarter(t, testkit.Env("SMTP_URL", ""))
		sent := app.Browser().Post("/magic-link", "email", adaEmail)
		app.ExpectLog(app.StandIn.URL + "/mail")
		sent.Follow("/mail").Follow(confirmMagicPath).Send(confirmMagicPath).ExpectPath("/dashboard")
	})
}

func TestMailQueuedInAnEarlierDatabaseIsSent(t *testing.T) {
	stored, err := os.ReadFile("testdata/migration-3.db")
	testkit.Must(t, err)
	path := filepath.Join(t.TempDir(), "app.db")
	testkit.Must(t, os.WriteFile(path, stored, 0o600))
	sealed := keyring.New(testkit.SecretKey).Seal("mails", "old", []byte(`{"To":"kim@example.com","Subject":"Late"}`))
	testkit.Exec(t, path, fmt.Sprintf("INSERT INTO mails VALUES ('old', x'%x', 400, 0)", sealed))
	app := testkit.StartStarter(t, testkit.Env("DATABASE_URL", path))
	testkit.Equal(t, "subject", app.Mail("kim@example.com").Subject, "Late")
}
