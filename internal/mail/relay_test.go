package mail

import (
	"fmt"
	"io"
	"net"
	netmail "net/mail"
	"strings"
	"testing"
	"unicode"

	"github.com/emersion/go-smtp"

	"example.com/foyer/internal/config"
	"example.com/foyer/models"
)

// relay is a mail server without SMTPUTF8. It gives its refusal at one step: MAIL, RCPT or DATA.
type relay struct {
	step    string
	refusal *smtp.SMTPError
	heard   chan string // the sender, the recipient and the message
	greeted chan string // the name in EHLO
	baseURL string
}

func (r relay) start(t *testing.T, from string) Sender {
	t.Helper()
	return SMTP(&config.Config{SMTPURL: r.listen(t), MailFrom: from, BaseURL: r.baseURL})
}

func (r relay) listen(t *testing.T) (url string) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) {
		if r.greeted != nil {
			r.greeted <- c.Hostname()
		}
		return r, nil
	}))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return "smtp://" + listener.Addr().String()
}

func (relay) Reset()                                        {}
func (relay) Logout() error                                 { return nil }
func (r relay) Mail(from string, _ *smtp.MailOptions) error { return r.answer("MAIL", from) }
func (r relay) Rcpt(to string, _ *smtp.RcptOptions) error   { return r.answer("RCPT", to) }

func (r relay) Data(content io.Reader) error {
	message, err := io.ReadAll(content)
	if err != nil {
		return err
	}
	return r.answer("DATA", string(message))
}

func (r relay) answer(step, text string) error {
	if strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		return &smtp.SMTPError{Code: 553, Message: "only ASCII is taken at " + step}
	}
	if step == r.step {
		return r.refusal
	}
	if r.heard != nil {
		r.heard <- text
	}
	return nil
}

func TestUnicodeDomainsNeedNoSMTPUTF8(t *testing.T) {
	t.Parallel()
	heard := make(chan string, 3)
	send := relay{heard: heard}.start(t, "Café <post@CAFÉ.example>")
	if err := send(t.Context(), models.Mail{To: "kim@bücher.example", Text: "For kim@bücher.example"}); err != nil {
		t.Fatal(err)
	}
	close(heard) // The relay has heard everything, so a missing step reads as empty and nothing waits.
	for _, want := range []string{"post@xn--caf-dma.example", "kim@xn--bcher-kva.example", "Caf=C3=A9?= <post@xn--"} {
		if got := <-heard; !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestARefusalKeepsItsWordsAndLosesItsLinks(t *testing.T) {
	t.Parallel()
	const (
		token = "FEL262VDKUQXD5RXUMLCBWL7PP"
		link  = "https://my-wonderful-application.example/reset-password?token=" + token
		words = "Email address is not verified (password ok): no-reply@my-wonderful-application.example"
	)
	mails := []models.Mail{{Link: link}, {Text: "Open https://example.com/invitations/" + token + " today."}}
	for _, quoted := range []string{
		link,
		"<" + link + ">",
		token,
		strings.ToLower(token),
		strings.TrimPrefix(link, "https://"),
		"token=3D" + token[:13] + "=\n" + token[13:],
		token[:12] + "...",
		"HTTP://filter.example/why",
	} {
		refusal := &smtp.SMTPError{Code: 554, Message: "Rejected: " + quoted + "\n" + words}
		send := relay{step: "DATA", refusal: refusal}.start(t, "app@example.com")
		for _, m := range mails {
			m.To = "ada@example.com"
			got := fmt.Sprint(send(t.Context(), m))
			if !strings.Contains(got, "Rejected: [link]") || !strings.Contains(got, words) {
				t.Errorf("%q: words are lost from %s", quoted, got)
			}
			for _, secret := range []string{"://", token[:8], token[18:]} {
				if strings.Contains(strings.ToUpper(got), secret) {
					t.Errorf("%q: %s shows in %s", quoted, secret, got)
				}
			}
		}
	}
}

func TestARefusalLosesTheMailsCode(t *testing.T) {
	t.Parallel()
	refusal := &smtp.SMTPError{Code: 554, Message: "Spam: 12345678 is your code"}
	send := relay{step: "DATA", refusal: refusal}.start(t, "app@example.com")
	got := fmt.Sprint(send(t.Context(), models.Mail{To: "ada@example.com", Code: "12345678"}))
	if !strings.Contains(got, "Spam: [code] is your code") {
		t.Errorf("got %s", got)
	}
}

func TestTheAppGivesItsPublicName(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ baseURL, from, want string }{
		{"https://app.example.com:8443", "post@example.org", "app.example.com"},
		{"https://bücher.example.", "post@example.org", "xn--bcher-kva.example"},
		{"https://intranet", "Café <post@café.example>", "xn--caf-dma.example"},
		{"https://192.0.2.7", "post@example.org", "example.org"},
		{"http://127.0.0.1:8080", "no-reply@127.0.0.1", "[127.0.0.1]"},
		{"http://[::1]:8080", "no-reply@localhost", "[127.0.0.1]"},
	} {
		r := relay{heard: make(chan string, 3), greeted: make(chan string, 1), baseURL: c.baseURL}
		if err := r.start(t, c.from)(t.Context(), models.Mail{To: "ada@example.com"}); err != nil {
			t.Fatal(err)
		}
		if got := <-r.greeted; got != c.want {
			t.Errorf("%s: greeted as %s, want %s", c.baseURL, got, c.want)
		}
		_, _ = <-r.heard, <-r.heard
		message, err := netmail.ReadMessage(strings.NewReader(<-r.heard))
		if err != nil {
			t.Fatal(err)
		}
		if id := message.Header.Get("Message-ID"); !strings.HasSuffix(id, "@"+c.want+">") {
			t.Errorf("%s: the Message-ID is %s", c.baseURL, id)
		}
	}
}

func TestASubjectKeepsTheWordsOfItsLinksPath(t *testing.T) {
	t.Parallel()
	const token = "FEL262VDKUQXD5RXUMLCBWL7PP"
	m := models.Mail{Subject: "It was changed " + token, Link: "https://example.com/undo-email-change?token=" + token}
	if got := summaryOf(m); got != (models.Mail{Subject: "It was changed [link]"}) {
		t.Errorf("got %+v", got)
	}
}
