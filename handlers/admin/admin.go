package admin

import (
	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) adminRoutes(g *echo.Group) {
	admin := requireRole(models.RoleAdmin)
	g.GET("/admin", s.adminUsersPage, admin)
	g.GET("/admin/users/:id", s.adminUserPage, admin)
	g.POST("/admin/users/:id/disable", s.disableUser, admin)
	g.POST("/admin/users/:id/enable", s.enableUser, admin)
	g.POST("/admin/users/:id/sign-out", s.signOutUser, admin)
	g.POST("/admin/users/:id/role", s.changeUserRole, admin)
	g.GET("/admin/users/:id/recover", s.recoverUserPage, admin, s.requireRecent)
	g.POST("/admin/users/:id/recover", s.recoverUser, admin)
	s.invitationAdminRoutes(g)
	s.jobAdminRoutes(g)
}

func (s *server) adminUsersPage(c echo.Context) error {
	search, status, cursor := c.QueryParam("q"), c.QueryParam("status"), c.QueryParam("after")
	users, err := s.DB.SearchUsersByStatus(ctx(c), search, status, cursor)
	if err != nil {
		return err
	}
	return render(c, views.AdminUsersByStatus(s.page(c), users, search, status, cursor))
}

func (s *server) adminUserPage(c echo.Context) error {
	shown, err := s.DB.User(ctx(c), c.Param("id"))
	if err != nil {
		return err
	}
	access, err := s.auth.Access(ctx(c), shown)
	if err != nil {
		return err
	}
	events, err := s.DB.Events(ctx(c), shown.ID, c.QueryParam("after"))
	if err != nil {
		return err
	}
	return render(c, views.AdminUser(s.page(c), shown, access, events, c.QueryParam("after")))
}

func (s *server) disableUser(c echo.Context) error {
	if err := s.auth.SetDisabled(ctx(c), s.visitor(c), c.Param("id"), true); err != nil {
		return s.refill(c, err, s.adminUserPage)
	}
	return s.done(c, "/admin/users/"+c.Param("id"), "The account is disabled.")
}

func (s *server) enableUser(c echo.Context) error {
	if err := s.auth.SetDisabled(ctx(c), s.visitor(c), c.Param("id"), false); err != nil {
		return s.refill(c, err, s.adminUserPage)
	}
	return s.done(c, "/admin/users/"+c.Param("id"), "The account is enabled.")
}

func (s *server) signOutUser(c echo.Context) error {
	if err := s.auth.SignOutEverywhere(ctx(c), s.visitor(c), c.Param("id")); err != nil {
		return s.refill(c, err, s.adminUserPage)
	}
	return s.done(c, "/admin/users/"+c.Param("id"), "All of this user's sessions have ended.")
}

func (s *server) changeUserRole(c echo.Context) error {
	id, role := c.Param("id"), c.FormValue("role")
	if err := s.auth.SetRole(ctx(c), s.visitor(c), id, role); err != nil {
		return s.refill(c, err, s.adminUserPage)
	}
	// An admin who steps down can no longer open the admin pages.
	if id == user(c).ID && role != models.RoleAdmin {
		return s.done(c, "/settings", "Your role is changed.")
	}
	return s.done(c, "/admin/users/"+id, "The role is changed.")
}

func (s *server) recoverUserPage(c echo.Context) error { return s.showUserRecovery(c, "") }

func (s *server) showUserRecovery(c echo.Context, link string) error {
	shown, err := s.DB.User(ctx(c), c.Param("id"))
	if err != nil {
		return err
	}
	return render(c, views.AdminRecovery(s.page(c), shown, link))
}

// recoverUser answers with the page itself, because a redirect would have to carry the link.
func (s *server) recoverUser(c echo.Context) error {
	// Recovery ends every session and way in, so the admin would lock themselves out.
	if c.Param("id") == user(c).ID {
		refusal := models.Errorf(models.Conflict, "You cannot recover your own account.")
		return s.refill(c, refusal, s.adminUserPage)
	}
	link, err := s.auth.Recover(ctx(c), s.visitor(c), c.Param("id"), c.FormValue("email"))
	if err != nil {
		return s.refill(c, err, s.recoverUserPage)
	}
	return s.showUserRecovery(c, link)
}
