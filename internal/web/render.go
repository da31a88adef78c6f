package web

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"slices"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"example.com/foyer/locales"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

const refusalKey = "refusal"

func ctx(c echo.Context) context.Context { return c.Request().Context() }

// next is the path to return to, if the request names one of this site.
func next(c echo.Context) string {
	return models.LocalPath(cmp.Or(c.QueryParam("next"), c.Request().PostForm.Get("next")))
}

// page gathers what every view needs.
func (s *server) page(c echo.Context) views.Page {
	p := views.Page{Site: s.site, User: user(c), Path: c.Request().URL.Path, Next: next(c), Flash: s.takeFlash(c)}
	p.Locale, p.ChosenLanguage, p.Address = s.locale(c), s.chosenLanguage(c), addressOfPage(c.Request())
	p.Teams = s.userTeams(c) // feature:teams
	p.Development, p.UserAgent = s.Config.Development, c.Request().UserAgent()
	p.FormKey = rand.Text()
	p.CSRF, _ = c.Get("csrf").(string)
	p.ErrorCode = p.Flash.Code
	if refusal, ok := c.Get(logErrorKey).(*models.Error); ok {
		p.ErrorCode = refusal.Code
	}
	if refusal, ok := c.Get(refusalKey).(error); ok {
		p.Form, p.Errors = c.Request().PostForm, map[string]string{}
		collectMessages(p.Locale, refusal, p.Errors)
		// It is still the same form, so it keeps its key.
		if p.Form.Has("_csrf") {
			p.FormKey = p.Form.Get("_once")
		}
	}
	return p
}

// collectMessages finds one error, or several that were joined.
func collectMessages(reader locales.Locale, err error, byField map[string]string) {
	for _, part := range unjoinErrors(err) {
		if refusal, ok := errors.AsType[*models.Error](part); ok {
			byField[refusal.Field] = reader.Refusal(refusal)
		}
	}
}

// render writes a view. It is buffered, so that a failure gives an error page and not half of this one.
func render(c echo.Context, view templ.Component) error {
	buffer := templ.GetBuffer()
	defer templ.ReleaseBuffer(buffer)
	if err := view.Render(ctx(c), buffer); err != nil {
		return err
	}
	// A refused form comes back as its whole page, which would not fit the part that htmx meant to replace.
	if isHTMX(c) && c.Get(refusalKey) != nil && isWholePage(buffer.Bytes()) {
		retargetHTMX(c, "body")
	}
	c.Response().Header().Set(echo.HeaderContentLength, strconv.Itoa(buffer.Len()))
	return c.HTMLBlob(c.Response().Status, buffer.Bytes())
}

// refill answers a refused form by showing its page again, with what was typed and what is wrong.
// An error that no change to the form would mend goes on to showError.
func (s *server) refill(c echo.Context, err error, show echo.HandlerFunc) error {
	// A field's error must not hide a graver one that was joined with it.
	if graver := slices.DeleteFunc(unjoinErrors(err), canRefill); len(graver) > 0 {
		return errors.Join(graver...)
	}
	if err == nil || wantsJSON(c) {
		return err
	}
	refusal, kind := forUsers(err)
	c.Set(refusalKey, err)
	s.refuse(c, refusal, kind.status)
	return show(c)
}

func canRefill(err error) bool {
	refusal, ok := errors.AsType[*models.Error](err)
	return ok && !isBeyondTheForm(refusal)
}

func isBeyondTheForm(refusal *models.Error) bool {
	// A choice in a field that is not found is a 404, and still the form comes back with what was typed.
	if refusal.Code == models.NotFound {
		return refusal.Field == ""
	}
	return refusal.Code == models.SignedOut || refusal.Code == models.NeedsReauth
}

// done redirects after a change. The next page shows notice, unless it is empty.
func (s *server) done(c echo.Context, path, notice string) error {
	s.setFlash(c, views.Success, notice)
	if isHTMX(c) {
		redirectHTMX(c, path)
		return c.NoContent(http.StatusNoContent)
	}
	return c.Redirect(http.StatusSeeOther, path)
}
