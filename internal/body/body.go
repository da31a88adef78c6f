package body

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"reflect"
	"slices"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
)

const (
	routeLimitKey     = "route's body limit"
	postponedStepsKey = "postponed body steps"
	smallBodyKey      = "chunked body fits in memory"
	restOfFormKey     = "reader of the rest of the form"

	// maxBodyInMemory has room for an avatar. Without allowFiles, larger uploads go to temporary files.
	maxBodyInMemory = 12 << 20
	// startOfLargeForm is how much of a large form is searched for the CSRF token, or kept in memory.
	startOfLargeForm = 1 << 20
)

// allowBody gives a route its own limit in bytes, in place of its group's:
//
//	g.POST("/imports", s.addImport, requireUser, allowBody(50<<20))
//
// In whatever order they are written, the route's guards run before a large body is read.
func allowBody(maxBytes int64) echo.MiddlewareFunc { return routeLimit{maxBytes: maxBytes}.announce }

// routeLimit is what allowBody or allowFiles says of a route.
type routeLimit struct {
	maxBytes int64
	files    *allowedFiles
}

func (limit routeLimit) announce(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if limit.files == nil {
			c.Set(routeLimitKey, limit.maxBytes)
			return next(c)
		}
		form := &streamedForm{allowedFiles: limit.files}
		c.Set(streamedFormKey, form)
		defer form.settle(c)
		return next(c)
	}
}

// applyAllowBody rearranges a route that has allowBody or allowFiles. Echo runs a group's middleware before a
// route's, but the group must know the limit. So they move to the front, and a step for reading a body joins the end.
func applyAllowBody(e *echo.Echo, route echo.Route, handler echo.HandlerFunc, chain []echo.MiddlewareFunc) {
	var limits, others []echo.MiddlewareFunc
	for _, step := range chain {
		// Go cannot compare functions, but all results of those two share the address of their code.
		if reflect.ValueOf(step).Pointer() == reflect.ValueOf(allowBody(0)).Pointer() {
			limits = append(limits, step)
		} else {
			others = append(others, step)
		}
	}
	if len(limits) > 0 {
		rearranged := withMiddleware(runPostponedSteps(handler), slices.Concat(limits, others))
		e.Router().Add(route.Method, route.Path, rearranged)
	}
}

// limitBody caps a request's body, and then runs the steps that need to read it.
// For a body that may be beyond the group's limit, those steps wait until the route's guards have passed.
func limitBody(groupLimit int64, steps ...echo.MiddlewareFunc) echo.MiddlewareFunc {
	firstSteps := []echo.MiddlewareFunc{answerBrokenBody, measureChunkedBody}
	steps = slices.Concat(firstSteps, steps, []echo.MiddlewareFunc{finishForm})
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			r := c.Request()
			limit, advised := bodyLimitOf(c, groupLimit)
			if r.ContentLength > limit {
				return bodyTooLarge(advised)
			}
			mayBeLarge := limit > groupLimit && (r.ContentLength > groupLimit || r.ContentLength < 0)
			if r.ContentLength != 0 {
				body := r.Body
				if mayBeLarge {
					body = &pacedBody{ReadCloser: body, pace: transferPaceOf(c)}
				}
				r.Body = http.MaxBytesReader(c.Response().Writer, body, limit)
			}
			var lastSteps []echo.MiddlewareFunc
			if form := streamedFormOf(c); form != nil {
				form.maxTextBytes = groupLimit
				lastSteps = append(lastSteps, form.chooseFiles)
			}
			// Even small files wait for the guards, which establish their owner.
			if mayBeLarge || streamsFiles(c) {
				c.Set(postponedStepsKey, slices.Concat(steps, lastSteps))
				return next(c)
			}
			c.Set(postponedStepsKey, lastSteps)
			return withMiddleware(next, steps)(c)
		}
	}
}

// bodyLimitOf returns the most that is read, and the size that a refusal should name.
func bodyLimitOf(c echo.Context, groupLimit int64) (limit, advised int64) {
	if own, ok := c.Get(routeLimitKey).(int64); ok {
		return own, own
	}
	if streamsFiles(c) {
		fileBytes := streamedFormOf(c).maxFileBytes()
		return groupLimit + fileBytes + roomForExcess, fileBytes
	}
	return groupLimit, groupLimit
}

func runPostponedSteps(handler echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		steps, inGroup := c.Get(postponedStepsKey).([]echo.MiddlewareFunc)
		if !inGroup {
			return errors.New("allowBody works only on a route in pages, api or webhooks, and so does allowFiles")
		}
		return withMiddleware(handler, steps)(c)
	}
}

func withMiddleware(handler echo.HandlerFunc, chain []echo.MiddlewareFunc) echo.HandlerFunc {
	for _, step := range slices.Backward(chain) {
		handler = step(handler)
	}
	return handler
}

// measureChunkedBody reads a body of unknown length ahead, so that a handler never starts on one that is too large.
// What is too large for memory streams on, and the handler's own read fails at the limit.
func measureChunkedBody(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		r := c.Request()
		if r.ContentLength >= 0 || streamsFiles(c) {
			return next(c)
		}
		// Pieces take half the memory of one slice that grows.
		const pieceSize = 256 << 10
		var pieces []io.Reader
		for range maxBodyInMemory / pieceSize {
			piece, err := io.ReadAll(io.LimitReader(r.Body, pieceSize))
			if err != nil {
				return unreadableBody(err)
			}
			pieces = append(pieces, bytes.NewReader(piece))
			if len(piece) < pieceSize {
				c.Set(smallBodyKey, true)
				break
			}
		}
		putBackBody(r, io.MultiReader(pieces...))
		return next(c)
	}
}

// answerBrokenBody keeps the refusal of a body that stalled or broke off. The server cancels such a request,
// so its error page would not render, and the client would get an empty 200.
func answerBrokenBody(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		err := next(c)
		if errors.Is(err, errUnreadable) {
			c.SetRequest(c.Request().WithContext(context.WithoutCancel(ctx(c))))
		}
		return err
	}
}

// putBackBody lets start, which was read from the body, be read again.
func putBackBody(r *http.Request, start io.Reader) {
	whole := io.NopCloser(io.MultiReader(start, r.Body))
	// r.Body still holds the limit. Without this wrapper, ParseForm would add a lower one of its own.
	r.Body = http.MaxBytesReader(nil, whole, math.MaxInt64)
}

// parseFormAhead reads a form before the handler does, so that a broken one never reaches it as an empty one.
// Of a form whose files will be written somewhere, it reads only the CSRF token, and leaves the rest to finishForm.
func parseFormAhead(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		r := c.Request()
		if r.ContentLength == 0 {
			return next(c)
		}
		// The server removes temporary files only for its own copy of the request.
		defer func() {
			if form := c.Request().MultipartForm; form != nil {
				_ = form.RemoveAll()
			}
		}()
		isLarge := r.ContentLength > maxBodyInMemory || r.ContentLength < 0 && c.Get(smallBodyKey) == nil
		switch {
		case streamsFiles(c):
			peekAtCSRFToken(r)
			c.Set(restOfFormKey, echo.HandlerFunc(streamedFormOf(c).receive))
		case isLarge && multipartBoundary(r) != "":
			peekAtCSRFToken(r)
			c.Set(restOfFormKey, echo.HandlerFunc(parseLargeForm))
		default:
			if err := parseWholeForm(r, maxBodyInMemory); err != nil {
				return err
			}
		}
		return next(c)
	}
}

func parseWholeForm(r *http.Request, maxMemory int64) error {
	err := cmp.Or(r.ParseForm(), r.ParseMultipartForm(maxMemory))
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return unreadableBody(err)
	}
	return nil
}

func parseLargeForm(c echo.Context) error { return parseWholeForm(c.Request(), startOfLargeForm) }

// multipartBoundary is empty for any body but a multipart form.
func multipartBoundary(r *http.Request) string {
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get(echo.HeaderContentType))
	if mediaType != echo.MIMEMultipartForm {
		return ""
	}
	return parameters["boundary"]
}

// peekAtCSRFToken puts the token, if the form begins with one, where the CSRF check looks. The body stays unread.
func peekAtCSRFToken(r *http.Request) {
	var start bytes.Buffer
	defer putBackBody(r, &start)
	r.Form = url.Values{}
	parts := multipart.NewReader(io.TeeReader(io.LimitReader(r.Body, startOfLargeForm), &start), multipartBoundary(r))
	// A fault in the form only ends the search. It shows again when the whole is read.
	for part, err := parts.NextPart(); err == nil; part, err = parts.NextPart() {
		if part.FormName() == "_csrf" {
			token, _ := io.ReadAll(part)
			r.Form.Set("_csrf", string(token))
			return
		}
	}
}

// finishForm reads what parseFormAhead has left, if anything. It comes after the CSRF check.
func finishForm(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if readRest, ok := c.Get(restOfFormKey).(echo.HandlerFunc); ok {
			c.Set(restOfFormKey, nil)
			c.Request().Form = nil
			if err := readRest(c); err != nil {
				return err
			}
		}
		return next(c)
	}
}

// unreadableBody leaves the cause out of its refusal, because that may quote the form.
func unreadableBody(err error) error {
	if cut, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return bodyTooLarge(cut.Limit)
	}
	if errors.Is(err, multipart.ErrMessageTooLarge) {
		return echo.ErrStatusRequestEntityTooLarge
	}
	return errUnreadable
}

func bodyTooLarge(limit int64) *models.Error {
	size := models.SayByteSize(limit)
	return models.Errorf(models.TooLarge, "You can send at most %s here. Go back and make it smaller.", size)
}
