package account

import (
	"errors"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/views"
)

func (s *server) mailCodeRoutes(g *echo.Group) {
	if !s.site.Methods.Mail {
		return
	}
	g.GET("/check-email", s.mailCodePage)
	g.POST("/check-email", s.useMailCode)
}

// mailCodePage asks for a code if this browser has asked for a mail that may carry one.
func (s *server) mailCodePage(c echo.Context) error {
	email, err := s.auth.AwaitedMailCode(ctx(c), s.visitor(c))
	if errors.Is(err, auth.ErrExpired) {
		return s.checkEmailPage(c)
	}
	if err != nil {
		return err
	}
	return render(c, views.CheckEmailForCode(s.page(c), email))
}

func (s *server) useMailCode(c echo.Context) error {
	if c.FormValue("again") != "" {
		return s.sendAgain(c)
	}
	out, err := s.auth.UseMailCode(ctx(c), s.visitor(c), c.FormValue("code"))
	if err != nil {
		return s.refill(c, err, s.mailCodePage)
	}
	return s.proceed(c, out)
}

// sendAgain names no address, since the first answer may not have.
func (s *server) sendAgain(c echo.Context) error {
	if err := s.auth.SendAgain(ctx(c), s.visitor(c)); err != nil {
		return s.refill(c, err, s.mailCodePage)
	}
	return s.done(c, "/check-email", "We sent another message.")
}
