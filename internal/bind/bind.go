// Package bind fills a struct from a form or a JSON body, by the same rules for both.
// Apps reach it through the helper s.bind, and docs/forms.md states the rules.
package bind

import (
	"errors"
	"mime"
	"net/http"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/body"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// Struct fills the struct that target points to, and calls its Validate method if it has one.
// It returns all that is wrong at once. Numbers and times are read as the locale writes them.
func Struct(c echo.Context, target any, catalogue *locales.Catalogue, locale locales.Locale) error {
	fields, err := boundFieldsOf(target)
	if err != nil {
		return err
	}
	sent, faults, err := readSentValues(c, fields)
	if err != nil {
		return err
	}
	isPartial := c.Request().Method == http.MethodPatch
	for _, field := range fields.settable {
		if sent.Has(field.name) {
			faults = append(faults, field.set(field.format(catalogue, locale, sent), sent[field.name]))
		} else if field.required && !isPartial {
			faults = append(faults, models.MissingField(field.name))
		}
	}
	if validated, ok := target.(interface{ Validate() error }); ok {
		faults = append(faults, validated.Validate())
	}
	return firstFaultOfEachField(faults)
}

// readSentValues reads the body, and never the URL's query. The faults are those of single fields.
func readSentValues(c echo.Context, fields boundFields) (sent url.Values, faults []error, err error) {
	r := c.Request()
	if IsJSON(r) {
		return readJSONValues(r.Body, fields)
	}
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get(echo.HeaderContentType))
	if mediaType != echo.MIMEApplicationForm && mediaType != echo.MIMEMultipartForm && r.ContentLength != 0 {
		return nil, nil, errNeitherFormNorJSON
	}
	// The groups pages and api have parsed the form already, but webhooks has not.
	if r.PostForm == nil {
		if _, err := c.FormParams(); err != nil {
			return nil, nil, body.Unreadable(err)
		}
	}
	for name := range r.PostForm {
		// curl calls any body a form unless it is told otherwise. Such a request must not pass for an empty one.
		if strings.HasPrefix(strings.TrimSpace(name), "{") {
			return nil, nil, errNeitherFormNorJSON
		}
	}
	return r.PostForm, nil, nil
}

// IsJSON reports whether the body of a request is JSON.
func IsJSON(r *http.Request) bool {
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get(echo.HeaderContentType))
	return mediaType == echo.MIMEApplicationJSON || strings.HasSuffix(mediaType, "+json")
}

var errNeitherFormNorJSON = echo.NewHTTPError(http.StatusUnsupportedMediaType,
	"Send a form, or JSON with the header Content-Type: application/json.")

// firstFaultOfEachField joins faults. A value that could not be read is not also called missing.
// An error that is not for users is returned alone, so that the others cannot hide it.
func firstFaultOfEachField(faults []error) error {
	var kept []error
	seen := map[string]bool{}
	for _, fault := range Unjoin(faults...) {
		refusal, ok := errors.AsType[*models.Error](fault)
		if !ok {
			return fault
		}
		if !seen[refusal.Field] {
			kept = append(kept, fault)
		}
		seen[refusal.Field] = true
	}
	return errors.Join(kept...)
}

// Unjoin takes joined errors apart, even inside a wrapper. A refusal stays whole, with its cause.
func Unjoin(errs ...error) (single []error) {
	for _, err := range errs {
		_, wrapsRefusal := errors.AsType[*models.Error](errors.Unwrap(err))
		_, isRefusal := err.(*models.Error) //nolint:errorlint // A wrapper around one is taken off below.
		if joined, ok := err.(interface{ Unwrap() []error }); ok {
			single = append(single, Unjoin(joined.Unwrap()...)...)
		} else if wrapsRefusal && !isRefusal {
			single = append(single, Unjoin(errors.Unwrap(err))...)
		} else if err != nil {
			single = append(single, err)
		}
	}
	return single
}
