package upload

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/body"
	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/models"
)

// Receive reads a multipart form part by part. Text goes to the request's PostForm, and files go to the store.
func (f *Form) Receive(c echo.Context, maxTextBytes int64) error {
	if err := f.begin(c); err != nil {
		return err
	}
	r := c.Request()
	if r.MultipartForm != nil {
		return errors.New("a middleware has read the form before allowFiles could; read it in the handler")
	}
	parts := multipart.NewReader(r.Body, body.Boundary(r))
	values, textRoom, digest := url.Values{}, maxTextBytes, sha256.New()
	r.PostForm = values // If a file fails, the error page can show the text that came before it.
	for range body.MaxFormParts {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // A wrapped EOF means that the form was cut short.
			f.Digest = digest.Sum(nil)
			c.Request().MultipartForm = &multipart.Form{Value: values} // receiveFile may have replaced r.
			return nil
		}
		if err != nil {
			return body.Unreadable(err)
		}
		// A part whose header cannot be read has no name. It may be a file, so it must not be skipped.
		if part.FormName() == "" {
			return body.ErrUnreadable
		}
		if part.FileName() != "" {
			if err := f.receiveFile(c, part, digest); err != nil {
				return err
			}
			continue
		}
		text, err := io.ReadAll(io.LimitReader(part, textRoom+1))
		if err != nil {
			return body.Unreadable(err)
		}
		if textRoom -= int64(len(part.FormName()) + len(text)); textRoom < 0 {
			return body.TooLarge(maxTextBytes)
		}
		values.Add(part.FormName(), string(text))
	}
	return echo.ErrStatusRequestEntityTooLarge
}

// receiveFile stores one file. A refusal is noted for its field, so that the rest of the form is still read.
func (f *Form) receiveFile(c echo.Context, part *multipart.Part, digest io.Writer) error {
	field := part.FormName()
	sent := f.uploads[field]
	if sent == nil {
		return models.Errorf(models.Invalid, "This form takes no file in the field %s.", models.CleanLine(field, 50))
	}
	sent.parts++
	if sent.parts > 1 {
		sent.refusal = models.FieldError(field, "Choose only one file.")
		return nil
	}
	// Browsers escape these three characters in a file's name.
	name := strings.NewReplacer("%22", `"`, "%0D", " ", "%0A", " ").Replace(part.FileName())
	_, _ = fmt.Fprintf(digest, "%q %q\n", field, name)
	content := io.TeeReader(part, digest)
	file, err := f.Files.Receive(c.Request().Context(), f.owner, sent.rules, name, content)
	if err == nil {
		sent.file, sent.isNew = file, true
		return nil
	}
	// Reading the part again returns the same error, which tells a broken upload from a fault of the store.
	if _, err := io.Copy(io.Discard, content); err != nil {
		return body.Unreadable(err)
	}
	refusal, ok := errors.AsType[*models.Error](err)
	switch {
	case ok && refusal.Field == field:
		sent.refusal = err
	// The database is locked or full, and each later write of this request would wait for it again.
	case ok && refusal.Code == models.Unavailable:
		sent.refusal = refusal.At(field)
		r := c.Request()
		c.SetRequest(r.WithContext(sqlconn.RefuseWrites(r.Context(), err)))
	default:
		return err
	}
	return nil
}
