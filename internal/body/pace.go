package body

import (
	"io"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"
)

// leastProgress is how many bytes earn a body more time, so that a trickle cannot hold a connection for ever.
const leastProgress = 4 << 10

// Deadlines renews the server's time limits, so that they end a stalled transfer but not a long one.
// Its errors are dropped: where a deadline cannot be set, the old one holds.
type Deadlines struct {
	server     *http.Server // nil if the handler is called without one
	controller *http.ResponseController
}

// DeadlinesOf returns those of a request's connection.
func DeadlinesOf(c echo.Context) Deadlines {
	server, _ := c.Request().Context().Value(http.ServerContextKey).(*http.Server)
	return Deadlines{server, http.NewResponseController(c.Response().Writer)}
}

func (d Deadlines) renewRead() {
	if d.server != nil && d.server.ReadTimeout > 0 {
		_ = d.controller.SetReadDeadline(time.Now().Add(d.server.ReadTimeout))
	}
}

// RenewWrite gives the response its full time again.
func (d Deadlines) RenewWrite() {
	if d.server != nil && d.server.WriteTimeout > 0 {
		_ = d.controller.SetWriteDeadline(time.Now().Add(d.server.WriteTimeout))
	}
}

// pacedBody keeps a large body going for as long as it makes progress.
type pacedBody struct {
	io.Reader
	deadlines Deadlines
	progress  int
}

func (b *pacedBody) Read(into []byte) (int, error) {
	if b.progress >= leastProgress {
		b.progress = 0
		b.deadlines.renewRead()
	}
	n, err := b.Reader.Read(into)
	b.progress += n
	// The time for the reply began with the request, so it would run out during the upload.
	b.deadlines.RenewWrite()
	if err != nil {
		// After the body's end, a read deadline would cancel the request's context.
		b.progress = 0
	}
	return n, err
}
