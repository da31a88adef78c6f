package repeats

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

const maxKeptReplyBytes = 256 << 10

// answerRepeats handles a Form once, however often it is sent. A repeat gets the first reply, cookies
// included, since a browser drops that reply at the second click. A form that was refused is not a repeat.
func (s *server) answerRepeats(next echo.HandlerFunc) echo.HandlerFunc {
	return finishForm(func(c echo.Context) error {
		r := c.Request()
		// A script leaves its form on the page, so it sends the same key for each new use.
		if r.PostForm.Get("_once") == "" || isHTMX(c) || wantsJSON(c) {
			return next(c)
		}
		form, err := fingerprint(c)
		if err != nil {
			return err
		}
		browser := s.cookie(r, browserCookie)
		first, err := s.claimForm(ctx(c), form, browser)
		if err != nil {
			return err
		}
		if first != nil {
			maps.Copy(c.Response().Header(), first.Header)
			return c.HTMLBlob(first.Status, first.Body)
		}

		// The second click cancels this request. It must not stop half way, or the repeat would do that half again.
		c.SetRequest(r.WithContext(context.WithoutCancel(ctx(c))))
		recorder := &replyRecorder{ResponseWriter: c.Response().Writer}
		c.Response().Writer = recorder
		defer func() {
			if err := s.releaseForm(ctx(c), form, recorder.reply(c, browser)); err != nil {
				s.Log.WarnContext(ctx(c), "the reply to a form was not kept", "error", err)
			}
		}()
		return next(c)
	})
}

// fingerprint is the same only for the same form of the same page, with the same values and files.
func fingerprint(c echo.Context) (sentForm, error) {
	r, sum := c.Request(), sha256.New()
	_, _ = fmt.Fprintln(sum, r.URL.RequestURI(), r.PostForm.Encode())
	if form := streamedFormOf(c); form != nil {
		_, _ = sum.Write(form.digest)
	}
	if r.MultipartForm == nil {
		return sentForm(sum.Sum(nil)), nil
	}
	for _, field := range slices.Sorted(maps.Keys(r.MultipartForm.File)) {
		for _, upload := range r.MultipartForm.File[field] {
			file, err := upload.Open()
			if err != nil {
				return "", err
			}
			defer file.Close()
			_, _ = fmt.Fprintf(sum, "%q %q %d\n", field, upload.Filename, upload.Size)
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
func (w *replyRecorder) reply(c echo.Context, browser string) *formReply {
	response := c.Response()
	header := response.Header().Clone()
	header.Del(echo.HeaderXRequestID)
	isPage := strings.HasPrefix(header.Get("Content-Type"), echo.MIMETextHTML) && !w.cut
	if !response.Committed || response.Status >= http.StatusBadRequest || !isPage && header.Get("Location") == "" {
		return nil
	}
	reply := &formReply{Status: response.Status, Header: header, Body: w.body.Bytes(), Browser: browser}
	if session(c) != nil {
		reply.SessionID = session(c).ID
	}
	return reply
}
