package middleware

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

// answerHEAD makes a GET route answer HEAD too, unless it has a HEAD route already.
func answerHEAD(e *echo.Echo, route echo.Route, handler echo.HandlerFunc, chain []echo.MiddlewareFunc) {
	if route.Method == http.MethodGet && !hasRoute(e, http.MethodHead, route.Path) {
		e.HEAD(route.Path, handler, chain...)
	}
}

func hasRoute(e *echo.Echo, method, path string) bool {
	return slices.ContainsFunc(e.Routes(), func(r *echo.Route) bool { return r.Method == method && r.Path == path })
}

// routeFor returns the route that a request would take, and whether it has a handler for that method.
func routeFor(e *echo.Echo, method, path string) (route string, found bool) {
	match := e.NewContext(nil, nil)
	e.Router().Find(method, path, match)
	return match.Path(), hasRoute(e, method, match.Path())
}

// dropTrailingSlash redirects /login/ to /login. A route that ends in a slash or a wildcard keeps its requests.
func dropTrailingSlash(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		r := c.Request()
		path := r.URL.EscapedPath()
		if path == "/" || !strings.HasSuffix(path, "/") {
			return next(c)
		}
		takesSlash := strings.HasSuffix(c.Path(), "/") || strings.HasSuffix(c.Path(), "*")
		if takesSlash && hasRoute(c.Echo(), r.Method, c.Path()) {
			return next(c)
		}
		// With two slashes in front, the target would name another site.
		target := "/" + strings.Trim(path, "/")
		if r.URL.RawQuery != "" {
			target += "?" + r.URL.RawQuery
		}
		return c.Redirect(http.StatusPermanentRedirect, target)
	}
}

// redirectWWW moves a visitor to base from the same host with "www." added or left out.
// Cookies that were set there would not come back with a provider's callback or a mailed link.
func redirectWWW(base *url.URL) echo.MiddlewareFunc {
	otherHost, hasWWW := strings.CutPrefix(base.Hostname(), "www.")
	if !hasWWW {
		otherHost = "www." + otherHost
	}
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			asked := url.URL{Host: c.Request().Host}
			if strings.EqualFold(strings.TrimSuffix(asked.Hostname(), "."), otherHost) {
				return c.Redirect(http.StatusPermanentRedirect, base.String()+c.Request().URL.RequestURI())
			}
			return next(c)
		}
	}
}
