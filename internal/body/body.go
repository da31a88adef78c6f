// Package body limits the size of a request's body, and reads forms from it. Apps reach it through allowBody.
//
// A route's own limit is known only once its middleware has run. So Begin, which comes before that, reads a body only
// if it is small. CheckSize comes afterwards, and then a large body may be read.
package body

import (
	"bytes"
	"errors"
	"io"
	"math"
	"mime/multipart"
	"net/http"
	"sync"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
)

const (
	bodyKey = "body"

	// maxInMemory has room for an avatar. Without allowFiles, larger uploads go to temporary files.
	maxInMemory = 12 << 20
	// roomForExcess lets a file that is too large be read to its end, so that the form can come back filled in.
	roomForExcess = 256 << 20
)

// ErrUnreadable refuses a body that is malformed, has stalled or has broken off.
var ErrUnreadable = models.Errorf(models.Invalid, "We could not read that request. Go back and try again.")

// Body is the body of one request.
type Body struct {
	GroupLimit int64
	IsSmall    bool // It is within the group's limit, and all of it is in memory.

	c            echo.Context
	start        []byte    // what Begin has read
	rest         pacedBody // what is still to come from the connection
	content      io.Reader // start, and then rest
	bytesRead    int64
	limit        int64
	readLimit    int64 // where Read stops
	statedLimit  int64 // the size that a refusal names
	hasOwnLimit  bool
	fitsInMemory bool
	prefersDisk  bool
}

// Begin puts the request's body under its group's limit, and reads it into memory if it is small.
func Begin(c echo.Context, groupLimit int64) (*Body, error) {
	r := c.Request()
	b := &Body{GroupLimit: groupLimit, IsSmall: r.ContentLength == 0, c: c, limit: groupLimit, statedLimit: groupLimit}
	// A middleware that reads the body, such as a check of its signature, may come before the route's own limit.
	b.readLimit = max(groupLimit, maxInMemory)
	c.Set(bodyKey, b)
	if b.IsSmall {
		return b, nil
	}
	// A chunked body has the length -1, so its start is read to find out.
	if smallSize := min(groupLimit, maxInMemory); r.ContentLength <= smallSize {
		var err error
		if b.start, err = io.ReadAll(io.LimitReader(r.Body, smallSize+1)); err != nil {
			return nil, Unreadable(err)
		}
		b.IsSmall = int64(len(b.start)) <= smallSize
	}
	b.content = bytes.NewReader(b.start)
	if !b.IsSmall {
		b.rest = pacedBody{Reader: r.Body, deadlines: DeadlinesOf(c)}
		b.content = io.MultiReader(b.content, &b.rest)
	}
	setBody(r, b)
	return b, nil
}

func (b *Body) Read(into []byte) (int, error) {
	n, err := b.content.Read(into)
	if b.bytesRead += int64(n); b.bytesRead > b.readLimit {
		return 0, &http.MaxBytesError{Limit: b.readLimit}
	}
	return n, err
}

// Rewind lets a small form be read again from its start.
func (b *Body) Rewind() {
	r := b.c.Request()
	r.Form, r.PostForm, r.MultipartForm = nil, nil, nil
	b.content, b.bytesRead = bytes.NewReader(b.start), 0
	setBody(r, b)
}

// setBody hides content behind a MaxBytesReader, because ParseForm adds a limit of 10 MB to any other reader.
func setBody(r *http.Request, content io.Reader) {
	r.Body = http.MaxBytesReader(nil, io.NopCloser(content), math.MaxInt64)
}

// Allow is the middleware that gives a route its own limit.
func Allow(maxBytes int64) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			b, err := bodyToLimit(c)
			if err != nil {
				return err
			}
			b.limit, b.readLimit, b.statedLimit = maxBytes, maxBytes, maxBytes
			b.hasOwnLimit = true
			return next(c)
		}
	}
}

// OneInMemory is the middleware that sends a route's large forms to temporary files while one is in memory.
func OneInMemory() echo.MiddlewareFunc {
	var memory sync.Mutex
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			if memory.TryLock() {
				defer memory.Unlock()
			} else if b, inGroup := c.Get(bodyKey).(*Body); inGroup {
				b.prefersDisk = true
			}
			return next(c)
		}
	}
}

// AllowFiles raises the limit of a multipart form to fit its files, unless the route has its own limit.
func AllowFiles(c echo.Context, fileBytes int64) error {
	b, err := bodyToLimit(c)
	if err == nil && !b.hasOwnLimit && Boundary(c.Request()) != "" {
		b.limit, b.statedLimit = b.GroupLimit+fileBytes+roomForExcess, fileBytes
	}
	return err
}

// bodyToLimit returns the request's body, if its limit can still be changed.
func bodyToLimit(c echo.Context) (*Body, error) {
	b, inGroup := c.Get(bodyKey).(*Body)
	if !inGroup {
		return nil, errors.New("allowBody works only on a route in pages, api or webhooks, and so does allowFiles")
	}
	if b.bytesRead > b.readLimit && !b.IsSmall {
		return nil, errors.New("a middleware has read over 12 MiB before the limit was set; put allowBody first")
	}
	return b, nil
}

// CheckSize refuses a body that is known to be over the limit, and holds any other to it.
func (b *Body) CheckSize() error {
	b.readLimit = b.limit
	if max(b.c.Request().ContentLength, int64(len(b.start)), b.bytesRead) > b.limit {
		return TooLarge(b.statedLimit)
	}
	return nil
}

// Measure reads a large body of unknown length ahead, so that a handler never starts on one that is too large.
// What does not fit in memory streams on, and the handler's own read fails at the limit.
func (b *Body) Measure() error {
	r := b.c.Request()
	if b.IsSmall || b.prefersDisk || r.ContentLength >= 0 {
		b.fitsInMemory = !b.prefersDisk && r.ContentLength <= maxInMemory
		return nil
	}
	// Pieces take half the memory of one slice that grows.
	const pieceSize = 256 << 10
	var pieces []io.Reader
	for !b.fitsInMemory && len(pieces) < maxInMemory/pieceSize {
		piece, err := io.ReadAll(io.LimitReader(r.Body, pieceSize))
		if err != nil {
			return Unreadable(err)
		}
		pieces = append(pieces, bytes.NewReader(piece))
		b.fitsInMemory = len(piece) < pieceSize
	}
	setBody(r, io.MultiReader(append(pieces, r.Body)...))
	return nil
}

// Unreadable turns an error from reading into a refusal. It leaves out the cause, which may quote the form.
func Unreadable(err error) error {
	if cut, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return TooLarge(cut.Limit)
	}
	if errors.Is(err, multipart.ErrMessageTooLarge) {
		return echo.ErrStatusRequestEntityTooLarge
	}
	return ErrUnreadable
}

// TooLarge refuses a body that is over limit.
func TooLarge(limit int64) *models.Error {
	size := models.SayByteSize(limit)
	return models.Errorf(models.TooLarge, "You can send at most %s here. Go back and make it smaller.", size)
}
