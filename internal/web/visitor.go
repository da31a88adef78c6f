package web

import (
	"crypto/rand"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/internal/cookie"
	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
)

// Visitor is who makes the request, as auth wants to know it.
func (s *Server) Visitor(c echo.Context) auth.Visitor {
	userAgent := models.CleanLine(c.Request().UserAgent(), 300)
	return auth.Visitor{Browser: s.Browser(c), IP: c.RealIP(), UserAgent: userAgent, Session: websession.Of(c)}
}

// Browser returns the secret that binds flows to this browser, and gives it one if it has none.
func (s *Server) Browser(c echo.Context) string {
	secret, _ := c.Get(cookie.Browser).(string)
	if secret == "" {
		secret = s.Cookies.Get(c.Request(), cookie.Browser)
	}
	if len(secret) < 26 || len(secret) > 64 {
		secret = rand.Text()
		s.Cookies.Set(c.Response(), cookie.Browser, secret, cookie.Year)
	}
	c.Set(cookie.Browser, secret)
	return secret
}

// RequireRecent is the guard that asks for reauthentication unless the user has signed in lately.
func (s *Server) RequireRecent(next echo.HandlerFunc) echo.HandlerFunc {
	return websession.Require(s.Auth.RequireRecent)(next)
}
