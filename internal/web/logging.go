package web

import (
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/logs"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

const (
	logErrorKey = "logged error"
	// StartedRoute is polled by pages in development, so its requests are logged at the level debug.
	StartedRoute = "/dev/started"
)

// logRequests writes a line for each request. It leaves out the query, which may hold a code, a state or a token.
func (s *Server) logRequests(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		start := time.Now()
		withID, id := logs.WithRequestID(ctx(c))
		r := c.Request().WithContext(withID)
		c.SetRequest(r)
		c.Response().Status = http.StatusOK
		c.Response().Header().Set(echo.HeaderXRequestID, id)
		if err := withoutPanic(next, c); err != nil {
			s.answerError(c, err)
		}

		status, took := c.Response().Status, time.Since(start)
		s.metrics.Request(r.Method, c.Path(), status, took) // feature:metrics
		level := slog.LevelInfo
		if c.Path() == StartedRoute {
			level = slog.LevelDebug
		} else if status >= http.StatusInternalServerError {
			level = slog.LevelError
		}
		var cause slog.Attr
		if refusal, ok := c.Get(logErrorKey).(*models.Error); ok {
			cause = slog.String("error", refusal.Error())
		}
		path := r.URL.Path[:min(len(r.URL.Path), 200)]
		s.Log.LogAttrs(withID, level, "request",
			slog.String("method", r.Method), slog.String("path", path),
			slog.Int("status", status), slog.Int64("us", took.Microseconds()), slog.String("ip", c.RealIP()), cause)
		return nil
	}
}

// answerError falls back on plain text, because the fault may be in the layout, which the error page uses too.
func (s *Server) answerError(c echo.Context, err error) {
	showPage := func(c echo.Context) error {
		c.Error(err)
		return nil
	}
	if fault := withoutPanic(showPage, c); fault != nil {
		refusal, kind := s.forUsers(fault)
		c.Set(logErrorKey, refusal)
		_ = c.String(kind.Status, locales.Of(ctx(c)).Refusal(refusal))
	}
}

func withoutPanic(next echo.HandlerFunc, c echo.Context) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	return next(c)
}

// LogError adds err to the request's line in the log, for a handler that answers by itself.
func (s *Server) LogError(c echo.Context, err error) {
	refusal, _ := s.forUsers(err)
	c.Set(logErrorKey, refusal)
}
