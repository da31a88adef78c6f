package mail

import (
	"context"
	"errors"
	"sync"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"example.com/foyer/internal/config"
	"example.com/foyer/internal/outbox"
	"example.com/foyer/models"
)

const (
	// keepOpenFor is how long a connection waits for the next mail.
	keepOpenFor = 5 * time.Second
	// briefWait is how long the server may take over NOOP or QUIT. A firewall can drop a connection without a word.
	briefWait = 2 * time.Second
)

// Connection sends mail to the server at SMTP_URL. It connects when it must, and stays open while mail keeps coming.
type Connection struct {
	cfg *config.Config

	mu      sync.Mutex
	client  *gomail.Client
	session *smtp.Client // nil while closed
	idle    *time.Timer
}

// NewConnection returns a connection that is not open yet.
func NewConnection(cfg *config.Config) *Connection { return &Connection{cfg: cfg} }

// Send is a Sender.
func (c *Connection) Send(ctx context.Context, m models.Mail) error {
	message, err := compose(ctx, c.cfg, m)
	if err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.session != nil {
		c.idle.Stop()
		_ = c.session.UpdateDeadline(briefWait) // If this fails, so does the NOOP with which sending starts.
		if err := c.transmit(message); !wornOut(err) {
			return classify(err, m)
		}
	}
	// The timeout holds once for connecting, and once more for sending.
	if c.client, err = newClient(c.cfg, outbox.TimeLimit/2); err != nil {
		return err
	}
	if c.session, err = c.client.DialToSMTPClientWithContext(ctx); err != nil {
		return err
	}
	return classify(c.transmit(message), m)
}

// transmit closes the connection after any failure, so that the next mail does not inherit its state.
func (c *Connection) transmit(message *gomail.Msg) error {
	if err := c.client.SendWithSMTPClient(c.session, message); err != nil {
		c.quit()
		return err
	}
	c.idle = time.AfterFunc(keepOpenFor, c.Close)
	return nil
}

// wornOut reports whether the server has dropped a used connection, or takes no more mail on it.
// It has seen nothing of this mail by then, so a new connection cannot deliver it twice.
func wornOut(err error) bool {
	failure, ok := errors.AsType[*gomail.SendError](err)
	return ok && (failure.Reason == gomail.ErrConnCheck || failure.Reason == gomail.ErrSMTPMailFrom)
}

// Close ends the connection, if it is open. A later Send opens another.
func (c *Connection) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.session != nil {
		c.idle.Stop()
		c.quit()
	}
}

// quit ignores errors, since no mail depends on it. It also closes the socket, which a failed QUIT leaves open.
func (c *Connection) quit() {
	_ = c.session.UpdateDeadline(briefWait)
	_ = c.session.Quit()
	_ = c.session.Close()
	c.session = nil
}
