package mail_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"example.com/foyer/internal/config"
	"example.com/foyer/internal/mail"
	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/models"
)

// TestMain makes trustedCertificate a root through SSL_CERT_FILE, which Go reads once in a process.
var trustedCertificate *tls.Config

func TestMain(m *testing.M) {
	public, private, keyErr := ed25519.GenerateKey(nil)
	addresses := []net.IP{{127, 0, 0, 1}, {0, 0, 0, 0}}
	template := &x509.Certificate{IPAddresses: addresses, NotAfter: time.Now().Add(time.Hour)}
	der, certErr := x509.CreateCertificate(rand.Reader, template, template, public, private)
	dir, dirErr := os.MkdirTemp("", "roots")
	defer os.RemoveAll(dir)
	file := filepath.Join(dir, "roots.pem")
	writeErr := os.WriteFile(file, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), 0o600)
	if err := errors.Join(keyErr, certErr, dirErr, writeErr, os.Setenv("SSL_CERT_FILE", file)); err != nil {
		panic(err)
	}
	certificate := tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}
	trustedCertificate = &tls.Config{Certificates: []tls.Certificate{certificate}}
	m.Run()
}

// guarded takes mail only after the password, which its server takes only over TLS.
type guarded struct {
	offered  []string
	admitted bool
	arrived  chan<- string
}

func (*guarded) Reset()                               {}
func (*guarded) Logout() error                        { return nil }
func (*guarded) Mail(string, *smtp.MailOptions) error { return nil }
func (*guarded) Rcpt(string, *smtp.RcptOptions) error { return nil }
func (g *guarded) AuthMechanisms() []string           { return g.offered }

// Auth takes only PLAIN, and names any other mechanism that is tried.
func (g *guarded) Auth(mechanism string) (sasl.Server, error) {
	if mechanism != sasl.Plain {
		return nil, errors.New("tried " + mechanism)
	}
	return sasl.NewPlainServer(func(_, user, password string) error {
		g.admitted = user == "me@example.com" && password == "p@ss"
		if !g.admitted {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (g *guarded) Data(r io.Reader) error {
	if !g.admitted {
		return smtp.ErrAuthRequired
	}
	message, err := io.ReadAll(r)
	g.arrived <- string(message)
	return err
}

func startGuarded(t *testing.T, scheme string, session guarded) (address string) {
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return new(session), nil }))
	server.TLSConfig = trustedCertificate
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check.Must(t, err)
	if scheme == "smtps" {
		listener = tls.NewListener(listener, trustedCertificate)
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return listener.Addr().String()
}

func TestPlainAndLoginArePreferredOverTLS(t *testing.T) {
	t.Parallel()
	for offered, want := range map[string]string{
		"NTLM CRAM-MD5 LOGIN PLAIN": "<nil>",
		"NTLM CRAM-MD5 LOGIN":       "tried LOGIN",
		"GSSAPI CRAM-MD5":           "tried CRAM-MD5",
	} {
		address := startGuarded(t, "smtps", guarded{offered: strings.Fields(offered)})
		cfg := &config.Config{SMTPURL: "smtps://me%40example.com:p%40ss@" + address}
		if got := fmt.Sprint(mail.Check(t.Context(), cfg)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", offered, got, want)
		}
	}
}

func TestMailLeavesOverTLSWithAPassword(t *testing.T) {
	t.Parallel()
	// 0.0.0.0 leads to the test's own server without counting as loopback, so it gets STARTTLS.
	for scheme, host := range map[string]string{"smtps": "127.0.0.1", "smtp": "0.0.0.0"} {
		t.Run(scheme, func(t *testing.T) {
			arrived := make(chan string, 2)
			address := startGuarded(t, scheme, guarded{offered: []string{sasl.Plain}, arrived: arrived})
			send := func(password string) error {
				url := scheme + "://me%40example.com:" + password + "@" + strings.Replace(address, "127.0.0.1", host, 1)
				sender := mail.SMTP(&config.Config{SMTPURL: url, MailFrom: "app@example.com"})
				return sender(t.Context(), models.Mail{To: "ada@example.com", Subject: "Hello"})
			}
			check.Must(t, send("p%40ss"))
			check.Equal(t, "mails that arrived", len(arrived), 1)
			check.Contains(t, "the mail", <-arrived, "Subject: Hello")
			err := send("hunter2")
			if err == nil || !strings.Contains(err.Error(), "535") || strings.Contains(err.Error(), "hunter2") {
				t.Errorf("a wrong password: got %v, want the server's refusal without the password", err)
			}
		})
	}
}
