package teams_test

import (
	"fmt"
	"net/http"
	"testing"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

func TestAdminListsTeamsWithTheirOwners(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	boss, b := app.SignedInAs("boss@work.example"), app.SignedInAs(adaEmail)
	testkit.Must(t, app.Auth.SetRole(t.Context(), auth.Operator(), boss.Me().ID, models.RoleAdmin))
	for i := range 26 {
		b.Post("/teams", "name", fmt.Sprintf("Équipe %02d", i))
	}
	b.Get("/admin/teams").ExpectStatus(http.StatusForbidden)

	owned := `tbody a[href="/admin/users/` + b.Me().ID + `/teams"]`
	first := boss.Get("/admin").Follow("/admin/teams")
	second := boss.Get(first.Find(`a[rel="next"]`).AttrOr("href", ""))
	testkit.Equal(t, "her teams", []int{first.Find(owned).Length(), second.Find(owned).Length()}, []int{25, 2})
	testkit.Equal(t, "found", boss.Get("/admin/teams?q=%C3%A9quipe+1").Find(owned).Length(), 10)

	testkit.Exec(t, app.Auth.Config.DatabaseURL, "UPDATE team_members SET role = 'member'")
	testkit.Equal(t, "members shown as owners", boss.Get("/admin/teams").Find(owned).Length(), 0)
}
