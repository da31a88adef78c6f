// Package cookie names the app's cookies, and sets them with safe attributes. Apps reach it through the helpers.
package cookie

import (
	"net/http"
	"strings"
	"time"

	"github.com/labstack/echo/v4"
)

// The names of the cookies, before a Jar adds its prefix.
const (
	Session    = "foyer_session"
	Browser    = "foyer_browser"
	CSRF       = "foyer_csrf"
	Flash      = "foyer_flash"
	LastMethod = "foyer_last_method"
	Language   = "foyer_language"
	TimeZone   = "foyer_time_zone"
)

// Lifetimes for Set.
const (
	UntilBrowserCloses = 0
	Expired            = -time.Second
	Year               = 365 * 24 * time.Hour
)

// Jar reads and sets cookies.
type Jar struct {
	HTTPS bool
	Scope string // a prefix for each name; empty in production
}

// Name adds the prefix that stops a subdomain from planting the cookie.
func (j Jar) Name(name string) string {
	if j.HTTPS {
		return "__Host-" + j.Scope + name
	}
	return j.Scope + name
}

// AcceptUnscoped lets a cookie under its production name stand in for one that the browser lacks.
// Of two cookies with one name the first is read, so the app's own wins.
func (j Jar) AcceptUnscoped(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		for _, cookie := range c.Cookies() {
			cookie.Name = j.Name(strings.TrimPrefix(cookie.Name, "__Host-"))
			c.Request().AddCookie(cookie)
		}
		return next(c)
	}
}

// Get returns "" if the request has no such cookie.
func (j Jar) Get(r *http.Request, name string) string {
	if cookie, err := r.Cookie(j.Name(name)); err == nil {
		return cookie.Value
	}
	return ""
}

// Set writes a cookie that scripts cannot read.
func (j Jar) Set(w http.ResponseWriter, name, value string, lifetime time.Duration) {
	http.SetCookie(w, &http.Cookie{
		Name: j.Name(name), Value: value, Path: "/", MaxAge: int(lifetime.Seconds()),
		HttpOnly: true, Secure: j.HTTPS, SameSite: http.SameSiteLaxMode,
	})
}
