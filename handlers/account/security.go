package account

import (
	"github.com/labstack/echo/v4"

	"example.com/foyer/views"
)

func (s *server) securityRoutes(g *echo.Group) {
	g.GET("/settings/security", s.securityPage, requireUser)
	g.GET("/settings/sessions", s.sessionsPage, requireUser)
	g.POST("/settings/sessions/:id/end", s.endSession, requireUser)
	g.POST("/settings/sessions/end-others", s.endOtherSessions, requireUser)
	g.GET("/settings/activity", s.activityPage, requireUser)
}

func (s *server) securityPage(c echo.Context) error {
	access, err := s.auth.Access(ctx(c), user(c))
	if err != nil {
		return err
	}
	return render(c, views.Security(s.page(c), access))
}

func (s *server) sessionsPage(c echo.Context) error {
	sessions, err := s.auth.Sessions(ctx(c), user(c).ID)
	if err != nil {
		return err
	}
	return render(c, views.Sessions(s.page(c), sessions, session(c).ID))
}

func (s *server) endSession(c echo.Context) error {
	if err := s.auth.EndSession(ctx(c), s.visitor(c), c.Param("id")); err != nil {
		return s.refill(c, err, s.sessionsPage)
	}
	return s.done(c, "/settings/sessions", "That session has ended.")
}

func (s *server) endOtherSessions(c echo.Context) error {
	if err := s.auth.EndOtherSessions(ctx(c), s.visitor(c)); err != nil {
		return err
	}
	return s.done(c, "/settings/sessions", "All other sessions have ended.")
}

func (s *server) activityPage(c echo.Context) error {
	events, err := s.DB.Events(ctx(c), user(c).ID, c.QueryParam("after"))
	if err != nil {
		return err
	}
	return render(c, views.Activity(s.page(c), events, c.QueryParam("after")))
}
