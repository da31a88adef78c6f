package web

import (
	"io"
	"mime/multipart"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/views"
)

// typedTexts returns what was typed into a form that cannot be shown again, so that the error page can give it back.
// Only fields that have sent their label count, and a password never does.
func (s *server) typedTexts(c echo.Context) (typed []views.TypedText) {
	if !isChange(c) || wantsJSON(c) {
		return nil
	}
	form := c.Request().PostForm
	if streamsFiles(c) && c.Get(postponedStepsKey) != nil && !passedCSRFCheck(c) {
		form = s.readTextOfUpload(c)
	}
	// Otherwise another site could put its words on our page.
	if !passedCSRFCheck(c) {
		return nil
	}
	shown := map[string]bool{}
	for _, labelled := range form[views.TypedLabelField] {
		name, label, _ := strings.Cut(labelled, "=")
		if text := strings.Join(form[name], "\n"); strings.TrimSpace(text) != "" && !shown[name] {
			typed = append(typed, views.TypedText{Label: label, Text: text})
		}
		shown[name] = true
	}
	return typed
}

func passedCSRFCheck(c echo.Context) bool { return c.Get("csrf") != nil }

// readTextOfUpload reads a form with files that a guard has refused unread. It passes over the files, and stores none.
func (s *server) readTextOfUpload(c echo.Context) url.Values {
	r, form, values := c.Request(), streamedFormOf(c), url.Values{}
	peekAtCSRFToken(r)
	if err := s.checkCSRF(isCallback)(func(echo.Context) error { return nil })(c); err != nil {
		return nil
	}
	textRoom := form.maxTextBytes
	parts := multipart.NewReader(io.LimitReader(r.Body, textRoom+form.maxFileBytes()), multipartBoundary(r))
	for range maxFormParts {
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

// showSessionEnded keeps the person's text in this tab, while they sign in again in another.
func (s *server) showSessionEnded(c echo.Context, signInPath string, typed []views.TypedText) error {
	if isHTMX(c) {
		retargetHTMX(c, "#messages")
		return render(c, views.SessionEndedMessage(signInPath))
	}
	return render(c, views.SessionEndedPage(s.page(c), signInPath, typed))
}
