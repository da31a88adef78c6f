package teams

import (
	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
	"example.com/foyer/teams"
	"example.com/foyer/views"
)

func (s *server) teamAdminRoutes(g *echo.Group) {
	admin := websession.RequireRole(models.RoleAdmin)
	g.GET("/admin/teams", s.allTeamsPage, admin)
	g.GET("/admin/users/:id/teams", s.adminTeamsPage, admin)
	g.POST("/admin/users/:id/teams/:team/owners/:member", s.nameOwner, admin)
}

func (s *server) allTeamsPage(c echo.Context) error {
	page, err := s.DB.AllTeams(ctx(c), models.ParseListQuery(c.QueryParams()))
	if err != nil {
		return err
	}
	owners, err := s.DB.TeamOwners(ctx(c), page.Items)
	if err != nil {
		return err
	}
	return render(c, views.AdminAllTeams(s.page(c), page, owners))
}

func (s *server) adminTeamsPage(c echo.Context) error {
	shown, err := s.DB.User(ctx(c), c.Param("id"))
	if err != nil {
		return err
	}
	memberships, err := s.DB.Memberships(ctx(c), shown.ID)
	if err != nil {
		return err
	}
	details := make([]models.TeamDetail, len(memberships))
	for i, own := range memberships {
		details[i].Own = own
		details[i].Members, err = s.DB.Members(ctx(c), own.Team.ID)
		if err != nil {
			return err
		}
	}
	return render(c, views.AdminTeams(s.page(c), shown, details))
}

func (s *server) nameOwner(c echo.Context) error {
	if err := teams.NameOwner(ctx(c), s.auth, s.visitor(c), c.Param("team"), c.Param("member")); err != nil {
		return s.refill(c, err, s.adminTeamsPage)
	}
	return s.done(c, "/admin/users/"+c.Param("id")+"/teams", "The team has a new owner.")
}
