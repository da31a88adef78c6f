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

func TestAdminPagesThroughTeamsAndMembers(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	boss, ada := app.SignedInAs("boss@work.example"), app.SignedInAs(adaEmail)
	testkit.Must(t, app.Auth.SetRole(t.Context(), auth.Operator(), boss.Me().ID, models.RoleAdmin))
	addTeams(t, app, ada.Me().ID)
	addMembers(t, app, "z39", "owner")
	path := "/admin/users/" + ada.Me().ID + "/teams"
	ada.Get(path + "/z39/members").ExpectStatus(http.StatusForbidden)

	owners := boss.Get("/admin/teams?q=team+39")
	testkit.Equal(t, "owners shown", owners.Find(`tbody a[href$="/teams"]`).Length(), 5)
	owners.Follow("/admin/users/*/teams/z39/members").ExpectStatus(http.StatusOK)

	first := boss.Get(path)
	second := nextPage(boss, first)
	testkit.Equal(t, "rows", []int{len(listed(first)), len(listed(second))}, []int{25, 5 + 5})

	testkit.Exec(t, app.Auth.Config.DatabaseURL, `UPDATE team_members SET role = 'member' WHERE team_id = 'z39'`)
	last := nextPage(boss, second.Follow(path+"/z39/members"))
	last.Send(path + "/z39/owners/a39").ExpectDone()
	app.ExpectRows("team_members WHERE team_id = 'z39' AND role = 'owner'", 1)
}
