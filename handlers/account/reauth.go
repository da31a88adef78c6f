package account

import (
	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) reauthRoutes(g *echo.Group) {
	g.GET("/reauth", s.reauthPage, requireUser)
	g.POST("/reauth/provider/:provider", s.beginReauth, requireUser)
	g.POST("/reauth/magic-link", s.sendReauthLink, requireUser)
	g.GET(string(auth.LinkReauth), s.useReauthLinkPage, requireUser)
	g.POST(string(auth.LinkReauth), s.useReauthLink, requireUser)
}

func (s *server) reauthPage(c echo.Context) error {
	access, err := s.auth.Access(ctx(c), user(c))
	if err != nil {
		return err
	}
	s.allowProviderForms(c)
	return render(c, views.Reauth(s.page(c), access))
}

func (s *server) beginReauth(c echo.Context) error {
	target, err := s.auth.BeginReauth(ctx(c), s.visitor(c), c.Param("provider"), next(c))
	if err != nil {
		return s.refill(c, err, s.reauthPage)
	}
	return s.done(c, target, "")
}

func (s *server) sendReauthLink(c echo.Context) error {
	if err := s.auth.SendReauthLink(ctx(c), s.visitor(c), next(c)); err != nil {
		return s.refill(c, err, s.reauthPage)
	}
	return s.mailed(c, user(c).Email)
}

func (s *server) useReauthLinkPage(c echo.Context) error {
	return s.mailLinkPage(c, auth.LinkReauth, models.Say("Confirm that it is you"), models.Say("It is me"))
}

func (s *server) useReauthLink(c echo.Context) error {
	out, err := s.auth.UseReauthLink(ctx(c), s.visitor(c), c.FormValue("token"))
	if err != nil {
		return err
	}
	return s.proceed(c, out)
}
