// Package repeats makes a form that is sent twice take effect once. The form's key and values are its idempotency
// key. The second request gets a copy of the first one's reply, with its cookies, since a browser drops that reply at
// the second click. Apps get this with views.Form, and never call it.
package repeats

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/core"
	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/internal/upload"
	"example.com/foyer/internal/websession"
)

const maxKeptReplyBytes = 256 << 10

// Form is one request that has sent a form.
type Form struct {
	core.Parts
	Writer  *Writer
	Browser string // the secret in the browser's cookie, if it has one

	claimed      sentForm
	stopRenewing func()
	recorder     *replyRecorder
}

// Find returns the reply that this browser got for the same form, or nil. It writes nothing.
func (f *Form) Find(c echo.Context) (*Reply, error) {
	form, err := fingerprint(c)
	if err != nil {
		return nil, err
	}
	ctx := c.Request().Context()
	return f.awaitReply(ctx, func() (*Reply, error) { return f.firstReply(ctx, &f.DB.Queries, form) })
}

// Claim is like Find, but if it returns nil, the form is this request's to handle. Call Release afterwards.
func (f *Form) Claim(c echo.Context) (*Reply, error) {
	form, err := fingerprint(c)
	if err != nil {
		return nil, err
	}
	ctx := c.Request().Context()
	first, err := f.awaitReply(ctx, func() (*Reply, error) { return f.claimIfNew(ctx, form) })
	if err != nil || first != nil {
		return first, err
	}
	// The second click cancels this request. It must not stop half way, or the repeat would do that half again.
	ctx = context.WithoutCancel(ctx)
	c.SetRequest(c.Request().WithContext(ctx))
	f.claimed, f.stopRenewing = form, f.keepClaim(ctx, form)
	f.recorder = &replyRecorder{ResponseWriter: c.Response().Writer}
	c.Response().Writer = f.recorder
	return nil, nil
}

// Release keeps the reply for repeats, if this request has claimed its form. failure is the request's error, if any.
func (f *Form) Release(c echo.Context, failure error) {
	if f.recorder == nil {
		return
	}
	f.stopRenewing()
	if errors.Is(failure, sqlconn.ErrCommitUnknown) {
		return // The claim stays, as it does after a crash.
	}
	reply := f.recorder.reply(c, f.Browser)
	if reply != nil {
		// A reply is kept for less time than a claim, so a crash must not come between storing and sending it.
		_ = http.NewResponseController(f.recorder).Flush()
	}
	// A middleware may have put the request's first context back.
	ctx := context.WithoutCancel(c.Request().Context())
	if err := f.saveReply(ctx, reply); err != nil {
		f.Log.WarnContext(ctx, "the reply to a form was not kept", "error", err)
	}
}

// fingerprint is the same only for the same form of the same page, with the same values and files.
func fingerprint(c echo.Context) (sentForm, error) {
	r, sum := c.Request(), sha256.New()
	_, _ = fmt.Fprintln(sum, r.URL.RequestURI(), r.PostForm.Encode())
	if files := upload.Of(c); files != nil {
		_, _ = sum.Write(files.Digest)
	}
	if r.MultipartForm == nil {
		return sentForm(sum.Sum(nil)), nil
	}
	for _, field := range slices.Sorted(maps.Keys(r.MultipartForm.File)) {
		for _, header := range r.MultipartForm.File[field] {
			file, err := header.Open()
			if err != nil {
				return "", err
			}
			defer file.Close()
			_, _ = fmt.Fprintf(sum, "%q %q %d\n", field, header.Filename, header.Size)
			if _, err := io.Copy(sum, file); err != nil {
				return "", err
			}
		}
	}
	return sentForm(sum.Sum(nil)), nil
}

// replyRecorder keeps a copy of a reply, unless it is too long.
type replyRecorder struct {
	http.ResponseWriter
	body bytes.Buffer
	cut  bool
}

func (w *replyRecorder) Write(part []byte) (int, error) {
	if w.body.Len()+len(part) > maxKeptReplyBytes {
		w.cut = true
	}
	if !w.cut {
		w.body.Write(part)
	}
	return w.ResponseWriter.Write(part)
}

// Unwrap lets a handler flush, and set its deadlines.
func (w *replyRecorder) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// reply returns a redirect or a whole page. After an error or a download it returns nil, and a repeat starts afresh.
func (w *replyRecorder) reply(c echo.Context, browser string) *Reply {
	response := c.Response()
	header := response.Header().Clone()
	header.Del(echo.HeaderXRequestID)
	isPage := strings.HasPrefix(header.Get("Content-Type"), echo.MIMETextHTML) && !w.cut
	if !response.Committed || response.Status >= http.StatusBadRequest || !isPage && header.Get("Location") == "" {
		return nil
	}
	reply := &Reply{Status: response.Status, Header: header, Body: w.body.Bytes(), Browser: browser}
	if session := websession.Of(c); session != nil {
		reply.SessionID = session.ID
	}
	return reply
}
