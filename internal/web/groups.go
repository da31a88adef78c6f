package web

import (
	"strings"

	"github.com/labstack/echo/v4"
)

const forProgramsKey = "for programs"

// pageGroup is for people in browsers.
func (s *server) pageGroup(e *echo.Echo, maxBodyBytes int64) *echo.Group {
	takeForm := limitBody(maxBodyBytes, parseFormAhead, s.checkCSRF(isCallback), s.answerRepeats, checkFormUser)
	return e.Group("", redirectWWW(s.baseURL), s.loadSession, s.loadLocale, takeForm)
}

// apiGroup is for scripts and other programs. A JSON body is left for the handler to read.
func (s *server) apiGroup(e *echo.Echo, maxBodyBytes int64) *echo.Group {
	takeBody := limitBody(maxBodyBytes, parseFormAhead, s.checkCSRF(isOutsideBrowser))
	return programGroup(e, "/api",
		redirectWWW(s.baseURL),
		s.loadSession,
		s.acceptAPITokens, // feature:api-tokens
		s.loadLocale,
		takeBody,
	)
}

// webhookGroup is for calls from other services. Anyone can reach it, so each handler must check a signature.
func (s *server) webhookGroup(e *echo.Echo, maxBodyBytes int64) *echo.Group {
	return programGroup(e, "/webhooks", limitBody(maxBodyBytes))
}

// programGroup returns a group whose errors are JSON.
func programGroup(e *echo.Echo, prefix string, middleware ...echo.MiddlewareFunc) *echo.Group {
	group := e.Group(prefix, markForPrograms)
	group.Use(middleware...)
	// This goes on e, so that a wrong address is not reported as a failed CSRF check.
	e.RouteNotFound(prefix+"/*", refuseUnknownRoute, markForPrograms)
	return group
}

func markForPrograms(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		c.Set(forProgramsKey, true)
		return next(c)
	}
}

// refuseUnknownRoute tells a wrong method from a wrong path, which Echo does not do inside a group.
func refuseUnknownRoute(c echo.Context) error {
	var allowed []string
	for method := range strings.FieldsSeq("GET HEAD POST PUT PATCH DELETE") {
		if _, found := routeFor(c.Echo(), method, echo.GetPath(c.Request())); found {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) == 0 {
		return echo.ErrNotFound
	}
	c.Response().Header().Set(echo.HeaderAllow, strings.Join(allowed, ", "))
	return echo.ErrMethodNotAllowed
}

// wantsJSON goes by the path too, for the sake of a route under /api/ that is among the pages.
func wantsJSON(c echo.Context) bool {
	r := c.Request()
	return c.Get(forProgramsKey) != nil ||
		strings.HasPrefix(r.URL.Path, "/api/") ||
		strings.HasPrefix(r.Header.Get("Accept"), echo.MIMEApplicationJSON)
}
