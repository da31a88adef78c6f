package mail_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/emersion/go-smtp"

	"example.com/foyer/db"
	"example.com/foyer/internal/app"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/mail"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// postOffice is a mail server that counts its connections.
type postOffice struct {
	// atMail answers MAIL, and is told how many mails the connection has carried. It may be nil.
	atMail func(conn net.Conn, carried int) error

	arrived            chan string // the recipients
	latest             atomic.Pointer[smtp.Conn]
	connections, quits atomic.Int32
}

func (p *postOffice) open(t *testing.T) (url string) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		p.connections.Add(1)
		p.latest.Store(conn)
		return &visit{office: p, conn: conn.Conn()}, nil
	}))
	p.arrived, server.Debug = make(chan string, 100), p
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return "smtp://" + listener.Addr().String()
}

// Write hears each command before it is answered.
func (p *postOffice) Write(traffic []byte) (int, error) {
	if string(traffic) == "QUIT\r\n" {
		p.quits.Add(1)
	}
	return len(traffic), nil
}

type visit struct {
	office  *postOffice
	conn    net.Conn
	to      string
	carried int
}

func (*visit) Reset()        {}
func (*visit) Logout() error { return nil }

func (v *visit) Mail(string, *smtp.MailOptions) error {
	if v.office.atMail == nil {
		return nil
	}
	return v.office.atMail(v.conn, v.carried)
}

func (v *visit) Rcpt(to string, _ *smtp.RcptOptions) error {
	v.to = to
	return nil
}

func (v *visit) Data(content io.Reader) error {
	if _, err := io.Copy(io.Discard, content); err != nil {
		return err
	}
	if strings.HasPrefix(v.to, "spam") {
		return &smtp.SMTPError{Code: 554, Message: "spam"}
	}
	v.carried++
	v.office.arrived <- v.to
	return nil
}

func TestASignInLinkOvertakesABacklogOnOneConnection(t *testing.T) {
	t.Parallel()
	const backlog = 5
	asked := make(chan struct{})
	office := &postOffice{atMail: func(net.Conn, int) error { <-asked; return nil }}
	web := testkit.StartStarter(t, testkit.Env("SMTP_URL", office.open(t)))
	for i := range backlog {
		notice := models.Mail{To: fmt.Sprint(i, "@example.com")}
		testkit.Must(t, web.Parts.Mail.Add(t.Context(), &web.DB.Queries, notice))
	}
	testkit.Eventually(t, "the first mail is on its way", func() bool { return office.connections.Load() == 1 })
	web.Browser().Post("/magic-link", "email", "ada@example.com")
	close(asked)

	for _, want := range []string{"0", "ada", "1", "2", "3", "4"} {
		testkit.Equal(t, "the next recipient", testkit.Receive(t, "a mail", office.arrived), want+"@example.com")
	}
	testkit.Equal(t, "connections", office.connections.Load(), 1)
}

func TestTheKitListsMailInTheOrderOfQueueing(t *testing.T) {
	t.Parallel()
	web := testkit.StartStarter(t)
	testkit.Must(t, web.DB.Tx(t.Context(), func(tx *db.Queries) error {
		return errors.Join(
			web.Parts.Mail.Add(t.Context(), tx, models.Mail{To: "ada@example.com", Subject: "First"}),
			web.Parts.Mail.Add(t.Context(), tx, models.Mail{To: "ada@example.com", Subject: "Last", Urgent: true}),
		)
	}))
	testkit.Equal(t, "the last queued", web.Mail("ada@example.com").Subject, "Last")
	testkit.Equal(t, "the first to arrive", web.SMTP.To("ada@example.com")[0].Subject, "Last")
}

func TestAServerThatEndsAConnectionFailsNoMail(t *testing.T) {
	t.Parallel()
	afterTwo := func(end func(net.Conn) error) *postOffice {
		return &postOffice{atMail: func(conn net.Conn, carried int) error {
			if carried == 2 {
				return end(conn)
			}
			return nil
		}}
	}
	for name, office := range map[string]*postOffice{
		"with an answer": afterTwo(func(net.Conn) error { return &smtp.SMTPError{Code: 421, Message: "too many"} }),
		"without one":    afterTwo(net.Conn.Close),
		"while idle":     {},
	} {
		t.Run(name, func(t *testing.T) {
			connection := mail.NewConnection(&config.Config{SMTPURL: office.open(t), MailFrom: "app@example.com"})
			defer connection.Close()
			for i := range 5 {
				testkit.Must(t, connection.Send(t.Context(), models.Mail{To: "ada@example.com"}))
				if name == "while idle" && i%2 == 1 {
					testkit.Must(t, office.latest.Load().Conn().Close())
				}
			}
			testkit.Equal(t, "mails", len(office.arrived), 5)
			testkit.Equal(t, "connections", office.connections.Load(), 3)
		})
	}
}

func TestARefusedMailFailsNoOther(t *testing.T) {
	t.Parallel()
	office := &postOffice{}
	connection := mail.NewConnection(&config.Config{SMTPURL: office.open(t), MailFrom: "app@example.com"})
	defer connection.Close()
	var failed []bool
	for _, name := range []string{"ada", "spam", "kim", "lee"} {
		failed = append(failed, connection.Send(t.Context(), models.Mail{To: name + "@example.com"}) != nil)
	}
	testkit.Equal(t, "failures", failed, []bool{false, true, false, false})
	testkit.Equal(t, "mails", len(office.arrived), 3)
}

func TestStoppingTheWorkersClosesTheConnection(t *testing.T) {
	t.Parallel()
	office := &postOffice{}
	cfg := *testkit.StartStarter(t).Config
	cfg.SMTPURL, cfg.DatabaseURL = office.open(t), testkit.NewDatabase(t)
	a, err := app.New(t.Context(), app.Options{
		Config: &cfg, Log: slog.New(slog.DiscardHandler), Now: time.Now, StarterOnly: true,
	})
	testkit.Must(t, err)
	defer a.DB.Close()
	testkit.Must(t, a.Mail.Add(t.Context(), &a.DB.Queries, models.Mail{To: "ada@example.com"}))

	ctx, stop := context.WithCancel(t.Context())
	var work sync.WaitGroup
	work.Go(func() { a.Work(ctx) })
	testkit.Receive(t, "the mail", office.arrived)
	stop()
	work.Wait()
	testkit.Equal(t, "connections that were closed", office.quits.Load(), 1)
}
