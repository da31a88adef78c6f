package websession

import (
	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
)

// Put these after a route's handler. Each implies requireUser. showError turns
// their refusals into a redirect, JSON or an htmx header.

func requireUser(next echo.HandlerFunc) echo.HandlerFunc {
	return require(func(*models.Session) error { return nil })(next)
}

//nolint:unused,nolintlint // It is for your routes too.
func requireVerified(next echo.HandlerFunc) echo.HandlerFunc {
	return require(func(s *models.Session) error {
		if !s.User.EmailVerified {
			return models.Errorf(models.Forbidden, "Verify your email address in your settings first.")
		}
		return nil
	})(next)
}

//nolint:unparam,unused,nolintlint // It is for your routes too, with any role.
func requireRole(role string) echo.MiddlewareFunc {
	return require(func(s *models.Session) error {
		if s.User.Role != role {
			return models.ErrForbidden
		}
		return nil
	})
}

func (s *server) requireRecent(next echo.HandlerFunc) echo.HandlerFunc {
	return require(s.auth.RequireRecent)(next)
}

func require(check func(*models.Session) error) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			if session(c) == nil {
				return models.ErrSignedOut
			}
			if err := check(session(c)); err != nil {
				return err
			}
			return next(c)
		}
	}
}
