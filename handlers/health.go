package handlers

import (
	"context"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"
)

func (s *server) healthRoutes(e *echo.Echo) {
	e.Match(getOrHead(), "/healthz", alive)
	e.Match(getOrHead(), "/readyz", s.ready)
}

// getOrHead is for the routes that monitors ask by HEAD.
func getOrHead() []string { return []string{http.MethodGet, http.MethodHead} }

func alive(c echo.Context) error { return c.String(http.StatusOK, "ok\n") }

func (s *server) ready(c echo.Context) error {
	briefly, cancel := context.WithTimeout(ctx(c), 2*time.Second)
	defer cancel()
	if err := s.DB.Ping(briefly); err != nil {
		s.web.LogError(c, err)
		return c.String(http.StatusServiceUnavailable, "the database does not answer\n")
	}
	if err := s.Files.CheckRoomForDatabase(); err != nil {
		s.web.LogError(c, err)
		return c.String(http.StatusServiceUnavailable, "the disk is full\n")
	}
	// All else still works, and a 503 would let anyone who uploads enough take the app out of service.
	if s.Files.CheckRoomForUploads() != nil {
		return c.String(http.StatusOK, "the disk is nearly full\n")
	}
	return alive(c)
}
