package web

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
)

// AddTeamProbes adds routes as a team's feature would. Each answers with the team and the user's role in it.
func AddTeamProbes(product Product, parts auth.Parts) {
	s := &server{Parts: parts}
	tell := func(c echo.Context) error {
		return c.String(http.StatusOK, currentTeam(c).ID+" "+string(membership(c).Role))
	}
	for _, parent := range []*echo.Group{product.Pages, product.API} {
		s.teamGroup(parent).GET("/probes", tell)
		s.teamGroup(parent).GET("/probes/:id/edit", tell)
		s.teamGroup(parent).GET("/deep/probes", tell)
		s.teamGroup(parent).POST("/probes/:id/delete", tell, requireOwner)
	}
	product.Pages.GET("/probe/outside/:team", tell, requireUser)
}
