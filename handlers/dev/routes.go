// Package dev holds the pages that exist only in development: the gallery of components, and live reloading.
package dev

import (
	"context"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/core"
	"example.com/foyer/internal/web"
	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

// Routes adds the pages to the group pages.
func Routes(shared *web.Server, pages *echo.Group) {
	s := &server{Parts: shared.Parts, site: shared.Site, web: shared}
	s.developmentRoutes(pages)
}

type server struct {
	core.Parts
	site *views.Site
	web  *web.Server
}

// These forwards let the pages here read like your own. handlers/helpers.go explains them.

func ctx(c echo.Context) context.Context { return c.Request().Context() }

func user(c echo.Context) *models.User { return websession.User(c) }

func wantsJSON(c echo.Context) bool { return web.WantsJSON(c) }

func render(c echo.Context, view templ.Component) error { return web.Render(c, view) }

func requireUser(next echo.HandlerFunc) echo.HandlerFunc { return websession.RequireUser(next) }

func (s *server) listQuery(c echo.Context) models.ListQuery {
	return models.ParseListQuery(c.QueryParams())
}

func (s *server) bind(c echo.Context, target any) error { return s.web.Bind(c, target) }

func (s *server) page(c echo.Context) views.Page { return s.web.Page(c) }

func (s *server) refill(c echo.Context, err error, show echo.HandlerFunc) error {
	return s.web.Refill(c, err, show)
}

func (s *server) done(c echo.Context, path, notice string) error { return s.web.Done(c, path, notice) }
