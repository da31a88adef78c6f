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
	g.GET("/admin/users/:id/teams/:team/members", s.adminTeamPage, admin)
	g.POST("/admin/users/:id/teams/:team/owners/:member", s.nameOwner, admin)
}

func (s *server) allTeamsPage(c echo.Context) error {
	page, err := s.DB.AllTeams(ctx(c), listQuery(c))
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
	joined, err := s.DB.JoinedTeamsPage(ctx(c), shown.ID, listQuery(c))
	if err != nil {
		return err
	}
	page := models.ListPage[models.TeamOverview]{Next: joined.Next, Previous: joined.Previous, Query: joined.Query}
	for _, team := range joined.Items {
		overview, err := s.DB.TeamOverview(ctx(c), team.Membership(*shown), models.ListQuery{Size: 5})
		if err != nil {
			return err
		}
		page.Items = append(page.Items, overview)
	}
	return render(c, views.AdminTeamsPage(s.page(c), shown, page))
}

func (s *server) adminTeamPage(c echo.Context) error {
	own, err := s.DB.Membership(ctx(c), c.Param("team"), c.Param("id"))
	if err != nil {
		return err
	}
	team, err := s.DB.TeamOverview(ctx(c), *own, listQuery(c))
	if err != nil {
		return err
	}
	return render(c, views.AdminTeamPage(s.page(c), team))
}

func (s *server) nameOwner(c echo.Context) error {
	if err := teams.NameOwner(ctx(c), s.auth, s.visitor(c), c.Param("team"), c.Param("member")); err != nil {
		return s.refill(c, err, s.adminTeamsPage)
	}
	return s.done(c, "/admin/users/"+c.Param("id")+"/teams", "The team has a new owner.")
}
