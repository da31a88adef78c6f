package web

import (
	"net/http"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"example.com/foyer/models"
)

// checkCSRF goes by Sec-Fetch-Site where the browser sends it, and by a token otherwise.
func (s *server) checkCSRF(exempt middleware.Skipper) echo.MiddlewareFunc {
	const message = "That form has expired or came from another site. Go back, reload the page and try again."
	refusal := models.Errorf(models.Forbidden, message)
	return middleware.CSRFWithConfig(middleware.CSRFConfig{
		Skipper: exempt,
		// Echo would let a sibling subdomain go on to the token check.
		AllowSecFetchSiteFunc: func(echo.Context) (bool, error) { return false, refusal },
		ErrorHandler:          func(err error, _ echo.Context) error { return refusal.Because(err) },
		TokenLookup:           "form:_csrf,header:X-CSRF-Token",
		CookieName:            s.cookieName(csrfCookie),
		CookiePath:            "/",
		CookieSecure:          s.https,
		CookieHTTPOnly:        true,
		CookieSameSite:        http.SameSiteLaxMode,
	})
}

// isCallback exempts a provider's form post, which comes from another site. The state protects it.
func isCallback(c echo.Context) bool { return c.Path() == callbackRoute }

// isOutsideBrowser exempts a program such as curl. It has no CSRF token, and no cookie that another site could borrow.
func isOutsideBrowser(c echo.Context) bool {
	if current := session(c); current != nil {
		// A session that a cookie opens has an id. One that a header opens has none.
		return current.ID == ""
	}
	header := c.Request().Header
	return header.Get("Sec-Fetch-Site") == "" && header.Get("Origin") == ""
}
