package account

import (
	"cmp"
	"errors"
	"strconv"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
	"example.com/foyer/views"
)

const maxAPITokenDays = 365

func (s *server) apiTokenRoutes(g *echo.Group) {
	g.GET("/settings/tokens", s.apiTokensPage, requireUser)
	g.POST("/settings/tokens", s.createAPIToken, requireUser)
	g.POST("/settings/tokens/:id/revoke", s.revokeAPIToken, requireUser)
}

func (s *server) apiTokensPage(c echo.Context) error { return s.showAPITokens(c, "") }

func (s *server) showAPITokens(c echo.Context, newSecret string) error {
	tokens, err := s.DB.APITokens(ctx(c), user(c).ID, s.Now())
	if err != nil {
		return err
	}
	return render(c, views.APITokens(s.page(c), tokens, newSecret))
}

// createAPIToken answers with the page itself, because a redirect would have to carry the secret.
func (s *server) createAPIToken(c echo.Context) error {
	wanted, err := s.wantedAPIToken(c)
	if err != nil {
		return s.refill(c, err, s.apiTokensPage)
	}
	secret, err := s.auth.CreateAPIToken(ctx(c), s.visitor(c), wanted)
	if err != nil {
		return s.refill(c, err, s.apiTokensPage)
	}
	return s.showAPITokens(c, secret)
}

// wantedAPIToken reads the form. Unless it says otherwise, a token only reads, and lasts 90 days.
func (s *server) wantedAPIToken(c echo.Context) (models.APIToken, error) {
	name, problems := models.ParseName(c.FormValue("name"))
	days, err := strconv.Atoi(cmp.Or(c.FormValue("days"), "90"))
	if err != nil || days < 1 || days > maxAPITokenDays {
		problems = errors.Join(problems, models.FieldError("days", "Choose a time from the list."))
	}
	canWrite := c.FormValue("access") == "write"
	return models.APIToken{Name: name, CanWrite: canWrite, ExpiresAt: s.Now().AddDate(0, 0, days)}, problems
}

func (s *server) revokeAPIToken(c echo.Context) error {
	if err := s.auth.RevokeAPIToken(ctx(c), s.visitor(c), c.Param("id")); err != nil {
		return err
	}
	return s.done(c, "/settings/tokens", "The token is revoked.")
}
