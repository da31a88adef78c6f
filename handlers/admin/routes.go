// Package admin holds the starter's pages under /admin: users, sign-up invitations and jobs.
package admin

import (
	"context"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/internal/core"
	"example.com/foyer/internal/web"
	"example.com/foyer/internal/websession"
	"example.com/foyer/locales"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

// Routes adds the pages to the group pages.
func Routes(shared *web.Server, pages *echo.Group) {
	s := &server{Parts: shared.Parts, auth: shared.Auth, web: shared}
	s.adminRoutes(pages)
}

type server struct {
	core.Parts
	auth *auth.Service
	web  *web.Server
}

// These forwards let the pages here read like your own. handlers/helpers.go explains them.

func ctx(c echo.Context) context.Context { return c.Request().Context() }

func user(c echo.Context) *models.User { return websession.User(c) }

func render(c echo.Context, view templ.Component) error { return web.Render(c, view) }

func requireRole(role string) echo.MiddlewareFunc { return websession.RequireRole(role) }

func (s *server) requireRecent(next echo.HandlerFunc) echo.HandlerFunc {
	return s.web.RequireRecent(next)
}

func (s *server) locale(c echo.Context) locales.Locale { return locales.Of(ctx(c)) }

func (s *server) visitor(c echo.Context) auth.Visitor { return s.web.Visitor(c) }

func (s *server) page(c echo.Context) views.Page { return s.web.Page(c) }

func (s *server) refill(c echo.Context, err error, show echo.HandlerFunc) error {
	return s.web.Refill(c, err, show)
}

func (s *server) done(c echo.Context, path, notice string) error { return s.web.Done(c, path, notice) }
