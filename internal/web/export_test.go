package web

import (
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/internal/config"
)

// Product lets a test add routes to a running app, as a file of this package would.
type Product struct {
	Pages, API, Webhooks *echo.Group

	AllowBody          func(maxBytes int64) echo.MiddlewareFunc
	RequireUser        echo.MiddlewareFunc
	AllowHosts         func(echo.Context, config.Hosts) error
	AllowProviderForms func(echo.Context)
	SignedIn           func(echo.Context) bool
}

// NewProduct makes the three groups again, each with maxBodyBytes as its limit. The app must be in development.
func NewProduct(handler http.Handler, accounts *auth.Service, maxBodyBytes int64) (Product, error) {
	base, err := url.Parse(accounts.Config.BaseURL)
	if err != nil {
		return Product{}, err
	}
	e := handler.(*echo.Echo)
	s := &server{Parts: accounts.Parts, auth: accounts, baseURL: base, policy: newContentPolicy(accounts.Config)}
	s.cookieScope = "dev" + base.Port() + "_"
	return Product{
		Pages:              s.pageGroup(e, maxBodyBytes),
		API:                s.apiGroup(e, maxBodyBytes),
		Webhooks:           s.webhookGroup(e, maxBodyBytes),
		AllowBody:          allowBody,
		RequireUser:        requireUser,
		AllowHosts:         s.allowHosts,
		AllowProviderForms: s.allowProviderForms,
		SignedIn:           func(c echo.Context) bool { return user(c) != nil },
	}, nil
}
