package models

import (
	"fmt"
	"slices"
	"strings"
)

// FileRules says what one file field of a form takes.
type FileRules struct {
	Field    string
	MaxBytes int64
	Types    []string // media types from sniffedTypes, or a family such as "image/*"; any type if empty
	Optional bool
}

// KeptField names the hidden field that keeps an upload's id when an invalid form is shown again.
func (r FileRules) KeptField() string { return "_kept_" + r.Field }

// KeptNameField names the value that holds that upload's file name, in Page.Form.
func (r FileRules) KeptNameField() string { return "_name_" + r.Field }

// RemoveField names the checkbox that takes an optional file away.
func (r FileRules) RemoveField() string { return "_remove_" + r.Field }

type sniffedType struct{ media, extension string }

// sniffedTypes lists the types that a field can ask for. internal/files/sniff.go tells them from a file's content.
func sniffedTypes() []sniffedType {
	const office, openDocument = "application/vnd.openxmlformats-officedocument.", "application/vnd.oasis.opendocument."
	return []sniffedType{
		{"image/jpeg", ".jpg"}, {"image/png", ".png"}, {"image/gif", ".gif"}, {"image/webp", ".webp"},
		{"image/svg+xml", ".svg"},
		{"audio/mpeg", ".mp3"}, {"audio/wave", ".wav"}, {"video/mp4", ".mp4"}, {"video/webm", ".webm"},
		{"text/plain", ".txt"}, {"text/csv", ".csv"},
		{"application/pdf", ".pdf"}, {"application/zip", ".zip"},
		{office + "wordprocessingml.document", ".docx"},
		{office + "spreadsheetml.sheet", ".xlsx"},
		{office + "presentationml.presentation", ".pptx"},
		{openDocument + "text", ".odt"}, {openDocument + "spreadsheet", ".ods"},
	}
}

func (t sniffedType) matches(wanted string) bool {
	family, _, _ := strings.Cut(t.media, "/")
	// An SVG can hold a script, so a field takes it only by name.
	return wanted == t.media || wanted == family+"/*" && t.media != "image/svg+xml"
}

func (r FileRules) allowedTypes() []sniffedType {
	isUnwanted := func(t sniffedType) bool { return !slices.ContainsFunc(r.Types, t.matches) }
	return slices.DeleteFunc(sniffedTypes(), isUnwanted)
}

// Validate reports rules that no file could meet, which are the programmer's mistake.
func (r FileRules) Validate() error {
	if r.MaxBytes <= 0 {
		return fmt.Errorf("the file field %q needs MaxBytes", r.Field)
	}
	for _, wanted := range r.Types {
		if !slices.ContainsFunc(sniffedTypes(), func(t sniffedType) bool { return t.matches(wanted) }) {
			return fmt.Errorf("the file field %q asks for %q, which models/files_rules.go lacks", r.Field, wanted)
		}
	}
	return nil
}

// Check returns a field error if a file of this media type and size breaks the rules.
func (r FileRules) Check(mediaType string, size int64) error {
	// Nothing in its content tells CSV from other plain text.
	fits := func(t sniffedType) bool {
		return t.media == mediaType || t.media == "text/csv" && mediaType == "text/plain"
	}
	switch {
	case size == 0:
		return FieldError(r.Field, "That file is empty. Choose another.")
	case len(r.Types) > 0 && !slices.ContainsFunc(r.allowedTypes(), fits):
		return Errorf(Invalid, "Choose a file of one of these types: %s.", r.TypeNames()).At(r.Field)
	case size > r.MaxBytes:
		return Errorf(Invalid, "Choose a file of at most %s.", SayByteSize(r.MaxBytes)).At(r.Field)
	}
	return nil
}

// TypeNames lists the allowed types for people, as "JPG, PDF".
func (r FileRules) TypeNames() string {
	var names []string
	for _, t := range r.allowedTypes() {
		names = append(names, strings.ToUpper(t.extension[1:]))
	}
	return strings.Join(names, ", ")
}

// Accept lists them for a browser's file chooser.
func (r FileRules) Accept() string {
	var choices []string
	for _, t := range r.allowedTypes() {
		choices = append(choices, t.media, t.extension)
	}
	return strings.Join(choices, ",")
}

// IsPicture reports whether the file is of the few types that are safe for a browser to show.
func (f StoredFile) IsPicture() bool {
	return slices.Contains([]string{"image/jpeg", "image/png", "image/gif", "image/webp"}, f.Type)
}

// ServedType is the Content-Type of a download. It is no type that a browser would run, such as HTML, XML or SVG.
func (f StoredFile) ServedType() string {
	isKnown := slices.ContainsFunc(sniffedTypes(), func(t sniffedType) bool { return t.media == f.Type })
	if !isKnown || f.Type == "image/svg+xml" {
		return "application/octet-stream"
	}
	return f.Type
}
