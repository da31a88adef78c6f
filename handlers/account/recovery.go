package account

import (
	"cmp"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) recoveryRoutes(g *echo.Group) {
	g.GET(string(auth.LinkUndo), s.undoPage)
	g.POST(string(auth.LinkUndo), s.undoAddressChange)
	g.GET(string(auth.LinkRecover), s.recoveryLinkPage)
	g.POST(string(auth.LinkRecover), s.useRecoveryLink)
	g.GET("/settings/security/review", s.reviewPage, requireUser)
	g.POST("/settings/security/review", s.endReview, requireUser)
}

func (s *server) undoPage(c echo.Context) error {
	change, err := s.auth.AddressChange(ctx(c), c.FormValue("token"))
	if err != nil {
		return err
	}
	s.web.Browser(c) // so that a second click on the button counts as this browser's
	return render(c, views.UndoAddressChange(s.page(c), change, c.FormValue("token")))
}

func (s *server) undoAddressChange(c echo.Context) error {
	out, err := s.auth.UndoAddressChange(ctx(c), s.visitor(c), c.FormValue("token"))
	if err != nil {
		return err
	}
	return s.proceed(c, out)
}

func (s *server) recoveryLinkPage(c echo.Context) error {
	return s.mailLinkPage(c, auth.LinkRecover, models.Say("Recover your account"), models.Say("Sign in"))
}

func (s *server) useRecoveryLink(c echo.Context) error {
	out, err := s.auth.UseRecoveryLink(ctx(c), s.visitor(c), c.FormValue("token"))
	if err != nil {
		return err
	}
	return s.proceed(c, out)
}

func (s *server) reviewPage(c echo.Context) error {
	review, err := s.auth.Review(ctx(c), user(c))
	if err != nil {
		return err
	}
	if review.Newcomers, err = s.DB.Newcomers(ctx(c), user(c).ID, review.Since); err != nil { // feature:teams
		return err
	}
	return render(c, views.ReviewAccount(s.page(c), review))
}

func (s *server) endReview(c echo.Context) error {
	if err := s.auth.EndReview(ctx(c), s.visitor(c), c.Request().PostForm["kept"]); err != nil {
		return s.refill(c, err, s.reviewPage)
	}
	return s.done(c, cmp.Or(next(c), "/dashboard"), "")
}
