package web

import (
	"github.com/labstack/echo/v4"
)

// IsHTMX reports whether htmx has sent the request.
func IsHTMX(c echo.Context) bool { return c.Request().Header.Get("HX-Request") == "true" }

// redirectHTMX makes the browser open path. Given a plain redirect, htmx would put the whole page into its target.
func redirectHTMX(c echo.Context, path string) { c.Response().Header().Set("HX-Redirect", path) }

// retargetHTMX shows the answer inside the element that selector finds, whatever the request asked for.
func retargetHTMX(c echo.Context, selector string) {
	header := c.Response().Header()
	header.Set("HX-Retarget", selector)
	header.Set("HX-Reswap", "innerHTML show:top")
	header.Set("HX-Reselect", "unset")
	header.Set("HX-Push-Url", "false")
}
