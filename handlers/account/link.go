package account

import (
	"errors"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/views"
)

// linkRoutes adds the pages on which a sign-in with a provider goes on: one that asks
// whether to connect the identity to an account, and one that asks for a missing email.
func (s *server) linkRoutes(g *echo.Group) {
	g.GET("/link", s.heldIdentityPage)
	g.POST("/link", s.connectHeldIdentity, requireUser)
	g.POST("/link/new", s.startNewAccount)
	g.GET("/signup/email", s.askEmailPage)
	g.POST("/signup/email", s.supplyEmail)
}

func (s *server) heldIdentityPage(c echo.Context) error {
	held, err := s.auth.PendingConnection(ctx(c), s.visitor(c))
	if err != nil {
		return err
	}
	return render(c, views.Link(s.page(c), held))
}

func (s *server) connectHeldIdentity(c echo.Context) error {
	out, err := s.auth.ConfirmConnection(ctx(c), s.visitor(c), c.FormValue("identity"))
	if err != nil {
		return s.refill(c, err, s.heldIdentityPage)
	}
	return s.proceed(c, out)
}

func (s *server) startNewAccount(c echo.Context) error {
	out, err := s.auth.StartNewAccount(ctx(c), s.visitor(c))
	if err != nil {
		return s.refill(c, err, s.heldIdentityPage)
	}
	return s.proceed(c, out)
}

func (s *server) askEmailPage(c echo.Context) error {
	provider, err := s.auth.PendingSignUp(ctx(c), s.visitor(c))
	// This is Back, after the account was made with a mistyped address.
	if errors.Is(err, auth.ErrExpired) && user(c) != nil && s.site.Methods.Mail {
		return s.done(c, "/settings/email", "")
	}
	if err != nil {
		return err
	}
	return render(c, views.AskEmail(s.page(c), provider))
}

func (s *server) supplyEmail(c echo.Context) error {
	out, err := s.auth.SupplyEmail(ctx(c), s.visitor(c), c.FormValue("email"))
	if err != nil {
		return s.refill(c, err, s.askEmailPage)
	}
	return s.proceed(c, out)
}
