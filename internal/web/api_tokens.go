package web

import (
	"errors"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
)

// acceptAPITokens signs a request in by its Authorization header, if that has a bearer token.
func (s *Server) acceptAPITokens(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		r := c.Request()
		scheme, secret, _ := strings.Cut(r.Header.Get(echo.HeaderAuthorization), " ")
		if !strings.EqualFold(scheme, "Bearer") {
			return next(c)
		}
		// The token alone counts, so that a wrong or read-only one gains nothing from a browser's session.
		r.Header.Del(echo.HeaderCookie)
		opened, err := s.Auth.AuthenticateAPIToken(ctx(c), strings.TrimSpace(secret), IsChange(c))
		if refusal, ok := errors.AsType[*models.Error](err); ok && refusal.Code == models.SignedOut {
			c.Response().Header().Set(echo.HeaderWWWAuthenticate, `Bearer error="invalid_token"`)
		}
		if err != nil {
			return err
		}
		websession.Set(c, opened)
		return next(c)
	}
}
