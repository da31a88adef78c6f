package admin

import (
	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) invitationAdminRoutes(g *echo.Group) {
	admin := requireRole(models.RoleAdmin)
	g.GET("/admin/invitations", s.signUpInvitationsPage, admin)
	g.POST("/admin/invitations", s.inviteToSignUp, admin)
	g.POST("/admin/invitations/:id/withdraw", s.withdrawSignUpInvitation, admin)
}

func (s *server) signUpInvitationsPage(c echo.Context) error { return s.showSignUpInvitations(c, "") }

func (s *server) showSignUpInvitations(c echo.Context, newLink string) error {
	open, err := s.DB.SignUpInvitations(ctx(c), s.Now())
	if err != nil {
		return err
	}
	return render(c, views.AdminSignUpInvitations(s.page(c), open, newLink))
}

// inviteToSignUp answers with the page itself, because a redirect would have to carry the link.
func (s *server) inviteToSignUp(c echo.Context) error {
	link, err := s.auth.InviteToSignUp(ctx(c), s.visitor(c), c.FormValue("email"), c.FormValue("role"))
	if err != nil {
		return s.refill(c, err, s.signUpInvitationsPage)
	}
	return s.showSignUpInvitations(c, link)
}

func (s *server) withdrawSignUpInvitation(c echo.Context) error {
	if err := s.auth.WithdrawSignUpInvitation(ctx(c), s.visitor(c), c.Param("id")); err != nil {
		return err
	}
	return s.done(c, "/admin/invitations", "The invitation is withdrawn.")
}
