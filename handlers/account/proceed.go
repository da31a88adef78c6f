package account

import (
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/internal/cookie"
	"example.com/foyer/internal/websession"
	"example.com/foyer/views"
)

// proceed ends a step of signing in: it sets the cookie of a new session, if there is one, and redirects.
func (s *server) proceed(c echo.Context, out auth.Outcome) error {
	if out.Token != "" {
		var lifetime time.Duration = cookie.UntilBrowserCloses
		if out.Session.Remember {
			lifetime = out.Session.ExpiresAt.Sub(s.Now())
		}
		s.setCookie(c.Response(), sessionCookie, out.Token, lifetime)
		s.setCookie(c.Response(), lastMethodCookie, out.Session.Method, year)
		websession.Set(c, out.Session)
		s.keepBrowserLanguage(c)
		s.web.AdoptBrowserZone(c)
	}
	if out.Token != "" && s.web.TakeStillToDo(c, out.Next) {
		s.setFlash(c, views.Warning, "Thanks for confirming. What you asked for is not done yet, so do it again now.")
		return s.done(c, out.Next, "")
	}
	return s.done(c, out.Next, out.Notice)
}
