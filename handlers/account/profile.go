package account

import (
	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/download"
	"example.com/foyer/internal/websession"
	"example.com/foyer/views"
)

func (s *server) profileRoutes(g *echo.Group) {
	g.GET("/settings", s.profilePage, requireUser)
	g.POST("/settings", s.rename, requireUser)
	g.POST("/settings/export", s.export, requireUser)
	g.POST("/settings/delete", s.deleteAccount, requireUser)
}

func (s *server) profilePage(c echo.Context) error { return render(c, views.Profile(s.page(c))) }

func (s *server) rename(c echo.Context) error {
	if err := s.auth.Rename(ctx(c), s.visitor(c), c.FormValue("name")); err != nil {
		return s.refill(c, err, s.profilePage)
	}
	return s.done(c, "/settings", "Your profile is saved.")
}

func (s *server) export(c echo.Context) error {
	write, err := s.auth.StartExport(ctx(c), s.visitor(c))
	if err != nil {
		return s.refill(c, err, s.profilePage)
	}
	return download.Stream(c, "my-data.json", echo.MIMEApplicationJSON, write)
}

func (s *server) deleteAccount(c echo.Context) error {
	if err := s.auth.DeleteAccount(ctx(c), s.visitor(c)); err != nil {
		return s.refill(c, err, s.profilePage)
	}
	websession.Set(c, nil) // so that the reply outlasts the session, for a second click
	s.setCookie(c.Response(), sessionCookie, "", expired)
	s.setCookie(c.Response(), lastMethodCookie, "", expired)
	return s.done(c, "/", "Your account is deleted.")
}
