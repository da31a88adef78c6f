package account

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) signUpInvitationRoutes(g *echo.Group) {
	g.GET(string(auth.LinkInvitation), s.signUpInvitationPage, s.onBaseHost)
	g.POST(string(auth.LinkInvitation), s.signUpByInvitation)
	g.GET("/signup/unavailable", s.cannotJoinPage)
	s.mailCodeRoutes(g)
}

func (s *server) signUpInvitationPage(c echo.Context) error {
	if s.site.Methods.SignUp == models.SignUpClosed {
		return s.cannotJoinPage(c)
	}
	email, err := s.auth.InvitedAddress(ctx(c), c.FormValue("token"))
	if err != nil {
		return err
	}
	// Set here, the cookie is there for all the tabs that this page opens.
	s.web.Browser(c)
	return render(c, views.SignUpInvitation(s.page(c), email, c.FormValue("token")))
}

func (s *server) signUpByInvitation(c echo.Context) error {
	out, err := s.auth.SignUpByInvitation(ctx(c), s.visitor(c), c.FormValue("token"), c.FormValue("password"))
	if err != nil {
		return s.refill(c, err, s.signUpInvitationPage)
	}
	return s.proceed(c, out)
}

func (s *server) cannotJoinPage(c echo.Context) error {
	if s.site.Methods.SignUp == models.SignUpOpen {
		return s.done(c, "/signup", "")
	}
	s.web.Refuse(c, auth.ErrCannotJoin, http.StatusForbidden)
	return render(c, views.CannotJoin(s.page(c)))
}
