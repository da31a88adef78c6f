// Package upload streams the files of a form into the store, and removes those that no record takes.
// Apps reach it through the helpers s.allowFiles and s.bindFile.
package upload

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/body"
	"example.com/foyer/internal/core"
	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
)

const formKey = "form with files"

// RefusalKey is where a request's context has the error of a form that comes back filled in.
const RefusalKey = "refusal"

// OwnerFunc says whose files a request brings. It is called after the guards.
type OwnerFunc = func(echo.Context) models.FileOwner

// Form is one request to a route that has allowFiles.
type Form struct {
	core.Parts
	Digest []byte // of the files' names and bytes, to recognise a form that is sent twice

	ownerOf  OwnerFunc
	fields   []models.FileRules
	owner    models.FileOwner
	senderID string
	uploads  map[string]*sentUpload // by field
}

// Allow is the middleware that declares a route's file fields. It reads nothing, since the guards may follow it.
func Allow(parts core.Parts, owner OwnerFunc, fields ...models.FileRules) echo.MiddlewareFunc {
	var fileBytes int64
	for _, rules := range fields {
		if err := rules.Validate(); err != nil {
			panic(err) // This runs at the start, where Echo's own mistakes of routing panic too.
		}
		fileBytes += rules.MaxBytes
	}
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			if err := body.AllowFiles(c, fileBytes); err != nil {
				return err
			}
			c.Set(formKey, &Form{Parts: parts, ownerOf: owner, fields: fields})
			return next(c)
		}
	}
}

// Bind puts a field's upload in file, which holds the record's present one, if any.
func Bind(c echo.Context, field string, file *models.StoredFile) error {
	form := Of(c)
	if form == nil || form.uploads[field] == nil {
		panic(fmt.Sprintf("bindFile needs s.allowFiles on the route %s, with rules for the field %q", c.Path(), field))
	}
	sent := form.uploads[field]
	switch {
	// After Back, a form may name the upload that its record has taken since.
	case sent.staleID != "" && sent.staleID == file.ID:
	case sent.refusal != nil:
		return sent.refusal
	case sent.file.Exists():
		if err := form.admit(c, sent, *file); err != nil {
			return err
		}
		sent.replaced, *file, sent.bound = *file, sent.file, true
	case sent.remove:
		sent.replaced, *file = *file, models.StoredFile{}
	}
	if !file.Exists() && !sent.rules.Optional {
		return models.FieldError(field, "Choose a file.")
	}
	return nil
}

// admit drops an upload that is over the quota, so that the form can be saved without it.
func (f *Form) admit(c echo.Context, sent *sentUpload, replaced models.StoredFile) error {
	r := c.Request()
	err := f.Files.Admit(r.Context(), sent.rules.Field, sent.file, replaced)
	if refusal, ok := errors.AsType[*models.Error](err); ok && refusal.Field != "" {
		f.Files.Release(r.Context(), sent.file)
		*sent = sentUpload{rules: sent.rules, refusal: err}
		r.PostForm.Del(sent.rules.KeptField())
	}
	return err
}

// sentUpload is what a request says of one file field.
type sentUpload struct {
	rules   models.FileRules
	file    models.StoredFile
	isNew   bool // It came with this request, and was not kept from a refused one.
	parts   int  // how many files the request has in this field
	remove  bool
	refusal error
	staleID string // the id of an earlier upload that has been saved or removed since

	bound    bool // The handler has taken it.
	replaced models.StoredFile
}

// Of returns nil unless the route has allowFiles.
func Of(c echo.Context) *Form {
	form, _ := c.Get(formKey).(*Form)
	return form
}

// begin runs once the guards have passed. A second call changes nothing.
func (f *Form) begin(c echo.Context) error {
	if websession.User(c) == nil {
		return models.ErrSignedOut
	}
	if f.uploads == nil {
		f.owner, f.senderID, f.uploads = f.ownerOf(c), websession.User(c).ID, map[string]*sentUpload{}
		for _, rules := range f.fields {
			f.uploads[rules.Field] = &sentUpload{rules: rules}
		}
	}
	return nil
}

// ChooseFiles decides on each field's file. It runs before the handler, so that any refusal keeps the choice.
func (f *Form) ChooseFiles(next echo.HandlerFunc) echo.HandlerFunc {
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
				f.checkFilesHaveRecords(r.Context())
			} else {
				f.keepWaiting(c)
			}
		})
		err = next(c)
		return err
	}
}

// choose prefers a new file, then a removal, and then the upload kept from before. It leaves the choice in values,
// where FileField finds it after a refusal.
func (f *Form) choose(c echo.Context, sent *sentUpload, values url.Values) error {
	rules := sent.rules
	keptID := values.Get(rules.KeptField())
	values.Del(rules.KeptField())
	values.Del(rules.KeptNameField())
	if values.Get(rules.Field) != "" {
		sent.refusal = models.FieldError(rules.Field, "That came as text. Send the file itself, in a multipart form.")
	}
	remove := rules.Optional && slices.Contains([]string{"true", "on", "1"}, values.Get(rules.RemoveField()))
	switch {
	// If the form shows an upload from an earlier try, "Remove" means that one, and the record keeps its file.
	case sent.isNew || remove && keptID != "":
		values.Del(rules.RemoveField())
	case remove:
		sent.remove = true
	case keptID != "":
		kept, err := f.DB.FindWaitingFile(c.Request().Context(), f.owner, keptID, f.Now())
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

// checkFilesHaveRecords panics before a reply of success if a bound file would be lost. That is a bug in the app.
func (f *Form) checkFilesHaveRecords(ctx context.Context) {
	for field, sent := range f.uploads {
		if sent.isNew && !sent.bound {
			f.Log.WarnContext(ctx, "an upload is dropped, since the handler did not call bindFile", "field", field)
		}
		// A column without the foreign key may have the id, so the file must stay.
		if sent.bound && f.Files.Rescue(ctx, sent.file) {
			panic(fmt.Sprintf("the handler took the file %q, but no record refers to it; store it in a column that "+
				"has REFERENCES stored_files (id), or call s.DB.KeepStoredFile or s.Files.Delete", field))
		}
	}
}

// keepWaiting keeps the uploads of a form that was not saved.
func (f *Form) keepWaiting(c echo.Context) {
	var files []models.StoredFile
	for _, sent := range f.uploads {
		if sent.file.Exists() {
			files = append(files, sent.file)
		}
	}
	f.Files.KeepWaiting(c.Request().Context(), f.senderID, files)
	// Unless the form comes back, its new uploads are removed, so older ones need not make room.
	if files != nil && c.Get(RefusalKey) != nil {
		f.Files.CapWaiting(c.Request().Context(), f.senderID, files)
	}
}

// RemoveUnused removes the files that the request has left without a record.
func (f *Form) RemoveUnused(c echo.Context) {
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
	f.Files.Release(c.Request().Context(), files...)
}
