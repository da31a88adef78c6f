package teams_test

import (
	"net/http"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
	"example.com/foyer/teams"
)

func admin(t *testing.T, app *testkit.App) *testkit.Browser {
	t.Helper()
	b := app.SignedInAs("boss@example.com")
	testkit.Must(t, app.Auth.SetRole(t.Context(), auth.Operator(), b.Me().ID, models.RoleAdmin))
	return b
}

func TestAnAdminNamesAnOwner(t *testing.T) {
	t.Parallel()
	app, path, ada, grace := engines(t)
	alan, boss := join(app, ada, path, alanEmail), admin(t, app)
	graceID := grace.Me().ID
	page := "/admin/users/" + ada.Me().ID + "/teams"
	owners := "/admin/users/" + ada.Me().ID + path + "/owners/"
	offers := func(page *testkit.Page) int { return page.Find(`form[action*="/owners/"]`).Length() }
	testkit.Equal(t, "offers while Ada can sign in", offers(boss.Get(page).Expect("Engines")), 0)
	boss.Post(owners + graceID).ExpectError(models.Conflict)

	disable(t, app, ada)
	boss.Post(owners + disable(t, app, alan)).ExpectError(models.Conflict)
	boss.Post(owners + boss.Me().ID).ExpectStatus(http.StatusNotFound)
	grace.Get(page).ExpectStatus(http.StatusForbidden)
	grace.Post(owners + graceID).ExpectStatus(http.StatusForbidden)

	app.Advance(time.Hour)
	reauth := boss.Get("/admin").Click(adaEmail).Follow(page).Send(owners + graceID).ExpectPath("/reauth")
	confirmed := reauth.Send("/reauth/provider/google").Choose(testkit.Verified("boss@example.com"))
	done := confirmed.ExpectPath(page).Send(owners + graceID).ExpectDone()
	testkit.Equal(t, "offers afterwards", offers(done), 0)

	told := []string{"boss@example.com", graceEmail}
	text := expectAudited(t, app, models.EventTeamRoleChanged, told, "boss@example.com", graceEmail, "Engines")
	boss.Get("/settings/activity").Expect(text)
	grace.Get("/settings/activity").Expect(text)
	testkit.Equal(t, "mailed to", mailed(app, text), []string{graceEmail})
	team := grace.Get(path)
	testkit.Equal(t, "warnings that no owner is left", team.Find(ownerlessWarning).Length(), 0)
	team.Send(path, "name", "Looms").ExpectDone()
}

func TestADisabledUsersPersonalTeamTrapsNobody(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	ada := app.SignedInAs(adaEmail)
	path := personal(ada)
	grace, alan := join(app, ada, path, graceEmail), join(app, ada, path, alanEmail)
	adaID := disable(t, app, ada)
	admin(t, app).Post("/admin/users/" + adaID + path + "/owners/" + grace.Me().ID).ExpectDone()
	grace.Post(path + "/members/" + adaID + "/remove").Expect(teams.ErrPersonal.Message)
	grace.Post(path + "/leave").Expect(teams.ErrNeedsOwner.Message)
	alan.Post(path + "/leave").ExpectDone()
	grace.Post(path + "/leave").ExpectDone()
}
