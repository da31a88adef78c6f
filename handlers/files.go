package handlers

import (
	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
)

// storedFileRoutes serves users' own files. It takes pages or api.
func (s *server) storedFileRoutes(g *echo.Group) {
	g.GET("/me/files/:file", s.storedFileOf(ownedByUser), requireUser)
}

func (s *server) storedFileOf(owner func(echo.Context) models.FileOwner) echo.HandlerFunc {
	return func(c echo.Context) error { return s.sendStoredFile(c, owner(c), c.Param("file")) }
}
