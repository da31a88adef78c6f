package handlers

import (
	"github.com/labstack/echo/v4"
)

// teamFileRoutes serves a team's files to its members. It takes a teamGroup.
func (s *server) teamFileRoutes(g *echo.Group) {
	g.GET("/files/:file", s.storedFileOf(ownedByTeam))
}
