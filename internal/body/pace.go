package body

import (
	"io"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"
)

// leastProgress is how many bytes earn a body more time, so that a trickle cannot hold a connection for ever.
const leastProgress = 4 << 10

// transferPace starts the server's time limits again, so that they end a stalled transfer but not a long one.
// Its errors are dropped: where a deadline cannot be set, the old one holds.
type transferPace struct {
	server     *http.Server // nil if the handler is called without one
	controller *http.ResponseController
}

func transferPaceOf(c echo.Context) transferPace {
	server, _ := ctx(c).Value(http.ServerContextKey).(*http.Server)
	return transferPace{server, http.NewResponseController(c.Response().Writer)}
}

func (p transferPace) renewRead() {
	if p.server != nil && p.server.ReadTimeout > 0 {
		_ = p.controller.SetReadDeadline(time.Now().Add(p.server.ReadTimeout))
	}
}

func (p transferPace) renewWrite() {
	if p.server != nil && p.server.WriteTimeout > 0 {
		_ = p.controller.SetWriteDeadline(time.Now().Add(p.server.WriteTimeout))
	}
}

// pacedBody keeps a large body going for as long as it makes progress.
type pacedBody struct {
	io.ReadCloser
	pace     transferPace
	progress int
}

func (b *pacedBody) Read(into []byte) (int, error) {
	if b.progress >= leastProgress {
		b.progress = 0
		b.pace.renewRead()
	}
	n, err := b.ReadCloser.Read(into)
	b.progress += n
	// The time for the reply began with the request, so it would run out during the upload.
	b.pace.renewWrite()
	if err != nil {
		// After the body's end, a read deadline would cancel the request's context.
		b.progress = 0
	}
	return n, err
}
