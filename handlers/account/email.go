package account

import (
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) emailRoutes(g *echo.Group) {
	if !s.site.Methods.Mail {
		return
	}
	g.GET("/check-email", s.checkEmailPage)
	g.GET("/settings/email", s.changeEmailPage, s.requireRecent)
	g.POST("/settings/email", s.changeEmail, requireUser)
	g.POST("/settings/verify-email", s.verifyEmail, requireUser)
	g.GET(string(auth.LinkEmail), s.confirmEmailPage, requireUser)
	g.POST(string(auth.LinkEmail), s.confirmEmail,
		requireUser,
		s.offerMergeIfTaken, // feature:merge
	)
}

// mailed is the answer to every request for a link, whether or not the address has an account.
func (s *server) mailed(c echo.Context, address string) error {
	return s.done(c, "/check-email", s.locale(c).T("We sent a message to %s.", strings.TrimSpace(address)))
}

func (s *server) checkEmailPage(c echo.Context) error { return render(c, views.CheckEmail(s.page(c))) }

// mailLinkPage shows the button that uses a mailed link.
func (s *server) mailLinkPage(c echo.Context, kind auth.LinkKind, title, label models.Phrase) error {
	link, err := s.auth.MailLink(ctx(c), s.visitor(c), kind, c.FormValue("token"))
	if err != nil {
		return err
	}
	p := s.page(c)
	return render(c, views.MailLink(p, p.Locale.Say(title), p.Locale.Say(label), c.FormValue("token"), link))
}

func (s *server) changeEmailPage(c echo.Context) error {
	return render(c, views.ChangeEmail(s.page(c)))
}

func (s *server) changeEmail(c echo.Context) error {
	if err := s.auth.RequestEmail(ctx(c), s.visitor(c), c.FormValue("email")); err != nil {
		return s.refill(c, err, s.changeEmailPage)
	}
	return s.mailed(c, c.FormValue("email"))
}

func (s *server) verifyEmail(c echo.Context) error {
	if err := s.auth.RequestEmail(ctx(c), s.visitor(c), user(c).Email); err != nil {
		return err
	}
	return s.mailed(c, user(c).Email)
}

func (s *server) confirmEmailPage(c echo.Context) error {
	return s.mailLinkPage(c, auth.LinkEmail, models.Say("Confirm your address"), models.Say("Use this address"))
}

func (s *server) confirmEmail(c echo.Context) error {
	out, err := s.auth.UseEmailLink(ctx(c), s.visitor(c), c.FormValue("token"))
	if err != nil {
		return err
	}
	return s.proceed(c, out)
}
