package body

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"
)

const (
	// startOfLargeForm is how much of a large form is searched for the CSRF token, or kept in memory.
	startOfLargeForm = 1 << 20
	// MaxFormParts is the limit that Go's own parser has.
	MaxFormParts = 1000
)

// NeedsDisk reports, after Measure, whether ParseForm would write temporary files.
func (b *Body) NeedsDisk() bool {
	return !b.IsSmall && !b.fitsInMemory && Boundary(b.c.Request()) != ""
}

// ParseForm reads a form before the handler does, so that a broken one never reaches it as an empty one.
// Any other body is left to read.
func (b *Body) ParseForm() error {
	r := b.c.Request()
	if r.ContentLength == 0 {
		return nil
	}
	var maxMemory int64 = maxInMemory
	if b.NeedsDisk() && b.prefersDisk {
		maxMemory = 0
	} else if b.NeedsDisk() {
		maxMemory = startOfLargeForm
	}
	err := cmp.Or(r.ParseForm(), r.ParseMultipartForm(maxMemory))
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return Unreadable(err)
	}
	return nil
}

// RemoveTemporaryFiles is needed because the server removes them only for its own copy of the request.
func (b *Body) RemoveTemporaryFiles() {
	if form := b.c.Request().MultipartForm; form != nil {
		_ = form.RemoveAll()
	}
}

// Boundary is empty for any body but a multipart form.
func Boundary(r *http.Request) string {
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get(echo.HeaderContentType))
	if mediaType != echo.MIMEMultipartForm {
		return ""
	}
	return parameters["boundary"]
}

// PeekAtCSRFToken returns the token near the start of a multipart form, as form values. The body stays unread.
func PeekAtCSRFToken(r *http.Request) url.Values {
	var start bytes.Buffer
	parts := multipart.NewReader(io.TeeReader(io.LimitReader(r.Body, startOfLargeForm), &start), Boundary(r))
	setBody(r, io.MultiReader(&start, r.Body))
	// A fault in the form only ends the search. It shows again when the whole is read.
	for part, err := parts.NextPart(); err == nil; part, err = parts.NextPart() {
		if part.FormName() == "_csrf" {
			token, _ := io.ReadAll(part)
			return url.Values{"_csrf": {string(token)}}
		}
	}
	return url.Values{}
}

// TextFields reads what it can of a large multipart form that a guard has refused. It skips the files.
func (b *Body) TextFields() url.Values {
	// The sender may be a stranger, so they get neither the route's size limit nor more time.
	b.readLimit, b.rest.deadlines = maxInMemory, Deadlines{}
	r, values, textRoom := b.c.Request(), url.Values{}, b.GroupLimit
	parts := multipart.NewReader(r.Body, Boundary(r))
	for range MaxFormParts {
		part, err := parts.NextPart()
		if err != nil || textRoom <= 0 {
			break
		}
		if part.FileName() == "" {
			text, _ := io.ReadAll(io.LimitReader(part, textRoom)) // Part of a text is better than none.
			textRoom -= int64(len(part.FormName()) + len(text))
			values.Add(part.FormName(), string(text))
		}
	}
	return values
}
