package upload

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
)

const (
	streamedFormKey = "streamed form"

	// roomForExcess lets a file that is too large be read to its end, so that the form can come back filled in.
	roomForExcess = 256 << 20
)

// allowFiles streams a route's file fields into the store, after the route's guards and the CSRF check.
// It raises the limit on the body to fit them. The handler takes each file with bindFile.
//
//	g.POST("/tasks", s.createTask, requireUser, s.allowFiles(ownedByUser, models.TaskBrief()))
func (s *server) allowFiles(owner func(echo.Context) models.FileOwner, fields ...models.FileRules) echo.MiddlewareFunc {
	for _, rules := range fields {
		if err := rules.Validate(); err != nil {
			panic(err) // This runs at the start, where Echo's own mistakes of routing panic too.
		}
	}
	return routeLimit{files: &allowedFiles{s: s, ownerOf: owner, fields: fields}}.announce
}

// bindFile puts a field's upload in file, which holds the record's present one, if any. That stays unless the form
// replaces or removes it. Store file in a column that has REFERENCES stored_files (id).
func (s *server) bindFile(c echo.Context, field string, file *models.StoredFile) error {
	form := streamedFormOf(c)
	if form == nil || form.uploads[field] == nil {
		panic(fmt.Sprintf("bindFile needs s.allowFiles on the route %s, with rules for the field %q", c.Path(), field))
	}
	sent := form.uploads[field]
	switch {
	// After Back, a form may name the upload that its record has taken since.
	case sent.staleID != "" && sent.staleID == file.ID:
	case sent.refusal != nil:
		return sent.refusal
	case sent.file.Exists() || sent.remove:
		sent.replaced, *file = *file, sent.file
		sent.bound = file.Exists()
	}
	if !file.Exists() && !sent.rules.Optional {
		return models.FieldError(field, "Choose a file.")
	}
	return nil
}

// allowedFiles is what allowFiles was given.
type allowedFiles struct {
	s       *server
	ownerOf func(echo.Context) models.FileOwner
	fields  []models.FileRules
}

func (f *allowedFiles) maxFileBytes() (total int64) {
	for _, rules := range f.fields {
		total += rules.MaxBytes
	}
	return total
}

// streamedForm is one request to a route that has allowFiles.
type streamedForm struct {
	*allowedFiles
	maxTextBytes int64
	owner        models.FileOwner
	uploads      map[string]*sentUpload // by field
	digest       []byte                 // of the files' names and bytes, to tell a repeat of the form
}

// sentUpload is what a request says of one file field.
type sentUpload struct {
	rules   models.FileRules
	file    models.StoredFile
	isNew   bool // It came with this request, and was not kept from a refused one.
	parts   int  // how many files the request has in this field
	remove  bool
	refusal error
	staleID string // of a kept upload that is no longer waiting

	bound    bool // The handler has taken it.
	replaced models.StoredFile
}

func streamedFormOf(c echo.Context) *streamedForm {
	form, _ := c.Get(streamedFormKey).(*streamedForm)
	return form
}

func streamsFiles(c echo.Context) bool {
	return streamedFormOf(c) != nil && multipartBoundary(c.Request()) != ""
}

// begin runs once the guards have passed. A second call changes nothing.
func (f *streamedForm) begin(c echo.Context) error {
	if user(c) == nil {
		return models.ErrSignedOut
	}
	if f.uploads == nil {
		f.owner, f.uploads = f.ownerOf(c), map[string]*sentUpload{}
		for _, rules := range f.fields {
			f.uploads[rules.Field] = &sentUpload{rules: rules}
		}
	}
	return nil
}

// chooseFiles decides on each field's file. It runs before the handler, so that any refusal keeps the choice.
func (f *streamedForm) chooseFiles(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if err := f.begin(c); err != nil {
			return err
		}
		r := c.Request()
		if r.PostForm == nil {
			r.PostForm = url.Values{}
		}
		for _, sent := range f.uploads {
			if err := f.choose(c, sent, r.PostForm); err != nil {
				return err
			}
		}
		// An error may be answered with a redirect, such as to /reauth, and that is no success.
		var err error
		c.Response().Before(func() {
			if err == nil && c.Response().Status < http.StatusBadRequest {
				f.insistOnRecords(c)
			}
		})
		err = next(c)
		return err
	}
}

// choose prefers a new file, then a removal, and then the upload kept from before. It leaves the choice in values,
// where FileField finds it after a refusal.
func (f *streamedForm) choose(c echo.Context, sent *sentUpload, values url.Values) error {
	rules := sent.rules
	keptID := values.Get(rules.KeptField())
	values.Del(rules.KeptField())
	values.Del(rules.KeptNameField())
	if values.Get(rules.Field) != "" {
		sent.refusal = models.FieldError(rules.Field, "That came as text. Send the file itself, in a multipart form.")
	}
	remove := rules.Optional && slices.Contains([]string{"true", "on", "1"}, values.Get(rules.RemoveField()))
	switch {
	// Beside a kept upload, the box removes only that upload, and the record keeps its file.
	case sent.isNew || remove && keptID != "":
		values.Del(rules.RemoveField())
	case remove:
		sent.remove = true
	case keptID != "":
		kept, err := f.s.DB.FindWaitingFile(ctx(c), f.owner, keptID, f.s.Now())
		switch {
		case err != nil:
			return err
		// The upload may have been made for a field with looser rules.
		case kept != nil && rules.Check(kept.Type, kept.Size) == nil:
			sent.file = *kept
		case sent.refusal == nil:
			sent.staleID = keptID
			sent.refusal = models.FieldError(rules.Field, "We no longer have that file. Choose it again.")
		}
	}
	if sent.file.Exists() {
		values.Set(rules.KeptField(), sent.file.ID)
		values.Set(rules.KeptNameField(), sent.file.Name)
	}
	return nil
}

// insistOnRecords stops a reply of success if a bound file would be lost. That is a mistake in the app's code.
func (f *streamedForm) insistOnRecords(c echo.Context) {
	for field, sent := range f.uploads {
		if sent.isNew && !sent.bound {
			f.s.Log.WarnContext(ctx(c), "an upload is dropped, since the handler did not call bindFile", "field", field)
		}
		// A column without the foreign key may have the id, so the file must stay.
		if sent.bound && f.s.Files.Rescue(ctx(c), sent.file) {
			panic(fmt.Sprintf("the handler took the file %q, but no record refers to it; store it in a column that "+
				"has REFERENCES stored_files (id), or call s.DB.KeepStoredFile or s.Files.Delete", field))
		}
	}
}

// settle removes what the request has left without a record. A form that comes back filled in keeps its uploads.
func (f *streamedForm) settle(c echo.Context) {
	if c.Get(refusalKey) != nil {
		return
	}
	succeeded := c.Response().Committed && c.Response().Status < http.StatusBadRequest
	var files []models.StoredFile
	for _, sent := range f.uploads {
		// After an error page, the person may go back and send a kept upload again.
		if sent.isNew || sent.bound && succeeded {
			files = append(files, sent.file)
		}
		if sent.replaced.Exists() {
			files = append(files, sent.replaced)
		}
	}
	f.s.Files.Release(ctx(c), files...)
}
