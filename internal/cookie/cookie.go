package cookie

import (
	"net/http"
	"strings"
	"time"

	"github.com/labstack/echo/v4"
)

const (
	sessionCookie    = "foyer_session"
	browserCookie    = "foyer_browser"
	csrfCookie       = "foyer_csrf"
	flashCookie      = "foyer_flash"
	lastMethodCookie = "foyer_last_method"
	languageCookie   = "foyer_language"
	timeZoneCookie   = "foyer_time_zone"
)

const (
	untilBrowserCloses = 0
	expired            = -time.Second
	year               = 365 * 24 * time.Hour
)

// cookieName adds the prefix that stops a subdomain from planting the cookie.
func (s *server) cookieName(name string) string {
	if s.https {
		return "__Host-" + s.cookieScope + name
	}
	return s.cookieScope + name
}

// acceptUnscopedCookies lets a cookie under its production name stand in for one that the browser lacks.
// Of two cookies with one name the first is read, so the app's own wins.
func (s *server) acceptUnscopedCookies(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		for _, cookie := range c.Cookies() {
			cookie.Name = s.cookieName(strings.TrimPrefix(cookie.Name, "__Host-"))
			c.Request().AddCookie(cookie)
		}
		return next(c)
	}
}

func (s *server) cookie(r *http.Request, name string) string {
	if cookie, err := r.Cookie(s.cookieName(name)); err == nil {
		return cookie.Value
	}
	return ""
}

func (s *server) setCookie(w http.ResponseWriter, name, value string, lifetime time.Duration) {
	http.SetCookie(w, &http.Cookie{
		Name: s.cookieName(name), Value: value, Path: "/", MaxAge: int(lifetime.Seconds()),
		HttpOnly: true, Secure: s.https, SameSite: http.SameSiteLaxMode,
	})
}
