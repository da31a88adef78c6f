package web

import (
	"crypto/rand"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

const sessionKey = "session"

func (s *server) loadSession(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		loaded, err := store{s}.load(c.Request())
		if err != nil {
			return err
		}
		c.Set(sessionKey, loaded)
		return next(c)
	}
}

// session is nil if nobody is signed in.
func session(c echo.Context) *models.Session {
	loaded, _ := c.Get(sessionKey).(*models.Session)
	return loaded
}

// user is nil if nobody is signed in. Behind requireUser, it never is.
func user(c echo.Context) *models.User {
	if loaded := session(c); loaded != nil {
		return &loaded.User
	}
	return nil
}

// visitor is who makes the request, as auth wants to know it.
func (s *server) visitor(c echo.Context) auth.Visitor {
	userAgent := models.CleanLine(c.Request().UserAgent(), 300)
	return auth.Visitor{Browser: s.browser(c), IP: c.RealIP(), UserAgent: userAgent, Session: session(c)}
}

// browser returns the secret that binds flows to this browser, and gives it one if it has none.
func (s *server) browser(c echo.Context) string {
	secret, _ := c.Get(browserCookie).(string)
	if secret == "" {
		secret = s.cookie(c.Request(), browserCookie)
	}
	if len(secret) < 26 || len(secret) > 64 {
		secret = rand.Text()
		s.setCookie(c.Response(), browserCookie, secret, year)
	}
	c.Set(browserCookie, secret)
	return secret
}

// proceed carries out what a step of signing in has decided.
func (s *server) proceed(c echo.Context, out auth.Outcome) error {
	if out.Token != "" {
		var lifetime time.Duration = untilBrowserCloses
		if out.Session.Remember {
			lifetime = out.Session.ExpiresAt.Sub(s.Now())
		}
		s.setCookie(c.Response(), sessionCookie, out.Token, lifetime)
		s.setCookie(c.Response(), lastMethodCookie, out.Session.Method, year)
		c.Set(sessionKey, out.Session)
		s.keepBrowserLanguage(c)
		s.adoptBrowserZone(c)
	}
	if out.Token != "" && s.takeStillToDo(c, out.Next) {
		s.setFlash(c, views.Warning, "Thanks for confirming. What you asked for is not done yet, so do it again now.")
		return s.done(c, out.Next, "")
	}
	return s.done(c, out.Next, out.Notice)
}

var errOtherUsersForm = models.Errorf(models.Conflict, "That form was opened in another account, so nothing was saved.")

// checkFormUser refuses a form from before someone else signed in to this browser.
func checkFormUser(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if opener := c.Request().PostForm.Get("_user"); opener != "" && user(c) != nil && opener != user(c).ID {
			return errOtherUsersForm
		}
		return next(c)
	}
}
