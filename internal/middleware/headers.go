package middleware

import (
	"maps"
	"net/http"

	"github.com/labstack/echo/v4"
)

func (s *server) securityHeaders() echo.MiddlewareFunc {
	headers := http.Header{
		"Content-Security-Policy":    {s.policy.String()},
		"X-Content-Type-Options":     {"nosniff"},
		"X-Frame-Options":            {"DENY"},
		"Referrer-Policy":            {"same-origin"},
		"Cross-Origin-Opener-Policy": {"same-origin"},
		"Cache-Control":              {"no-store"},
	}
	if s.https {
		headers.Set("Strict-Transport-Security", "max-age=31536000")
	}
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			maps.Copy(c.Response().Header(), headers)
			return next(c)
		}
	}
}
