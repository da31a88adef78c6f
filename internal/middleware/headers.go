package middleware

import (
	"maps"
	"net/http"

	"github.com/labstack/echo/v4"
)

// SecurityHeaders sets the defaults of each response. A handler may replace them.
func SecurityHeaders(contentPolicy string, https bool) echo.MiddlewareFunc {
	headers := http.Header{
		"Content-Security-Policy":    {contentPolicy},
		"X-Content-Type-Options":     {"nosniff"},
		"X-Frame-Options":            {"DENY"},
		"Referrer-Policy":            {"same-origin"},
		"Cross-Origin-Opener-Policy": {"same-origin"},
		"Cache-Control":              {"no-store"},
	}
	if https {
		headers.Set("Strict-Transport-Security", "max-age=31536000")
	}
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			maps.Copy(c.Response().Header(), headers)
			return next(c)
		}
	}
}
