package teams_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// thirty starts a statement that has a row for each n from 10 to 39.
const thirty = `WITH RECURSIVE numbers (n) AS (SELECT 10 UNION ALL SELECT n + 1 FROM numbers WHERE n < 39) `

// addTeams puts a user in the teams z10 to z39, whose ids sort after all others.
func addTeams(t *testing.T, app *testkit.App, userID string) {
	t.Helper()
	testkit.Exec(t, app.Auth.Config.DatabaseURL, thirty+`
		INSERT INTO teams (id, name, created_at) SELECT 'z' || n, 'Team ' || n, n FROM numbers;
		INSERT INTO team_members (team_id, user_id, role) SELECT id, '`+userID+`', 'owner' FROM teams
		WHERE id LIKE 'z%'`)
}

// addMembers puts the users a10 to a39 in a team.
func addMembers(t *testing.T, app *testkit.App, teamID, role string) {
	t.Helper()
	testkit.Exec(t, app.Auth.Config.DatabaseURL, thirty+`
		INSERT INTO users (id, email, email_verified, name, avatar_url, role, created_at)
		SELECT 'a' || n, 'a' || n || '@crowd.example', TRUE, '', '', 'user', n FROM numbers;
		INSERT INTO team_members (team_id, user_id, role) SELECT '`+teamID+`', id, '`+role+`' FROM users
		WHERE email LIKE '%@crowd.example'`)
}

func nextPage(b *testkit.Browser, page *testkit.Page) *testkit.Page {
	return b.Get(page.Find(`a[rel="next"]`).AttrOr("href", "/nowhere")).ExpectStatus(http.StatusOK)
}

// listed returns the names in a page's lists.
func listed(page *testkit.Page) []string {
	return page.Find("main .item strong bdi").Map(func(_ int, name *goquery.Selection) string { return name.Text() })
}

func TestMembersArePagedAndSearched(t *testing.T) {
	t.Parallel()
	team := startProbedTeam(t)
	ada := team.owner
	testkit.Equal(t, "searches of a small team", ada.Get(team.path).Find("[role=search]").Length(), 0)
	addMembers(t, team.app, team.id, "member")

	first := ada.Get(team.path)
	testkit.Equal(t, "on the first page", len(listed(first)), 25)
	testkit.Contains(t, "the first row", first.Find("main .item").First().Text(), adaEmail)
	second := nextPage(ada, first)
	all := slices.Concat(listed(first), listed(second))
	testkit.True(t, "each is listed once", len(all) == 32 && slices.IsSorted(all[1:31]), all)
	testkit.Equal(t, "warnings on a page without an owner", second.Find(".alert.warning").Length(), 0)

	testkit.Equal(t, "found", listed(ada.Get(team.path+"?q=A39")), []string{"a39@crowd.example"})
	ada.Get(team.path + "?q=nobody").ExpectStatus(http.StatusOK).ExpectNo("crowd.example")
	ada.Get(team.path + "?after=broken").ExpectError(models.Invalid)
	refused := ada.Post(team.path+"/invitations", "email", "a39@crowd.example").ExpectFieldError("email")
	testkit.Equal(t, "after a refused form", listed(nextPage(ada, refused)), listed(second))
}

func TestAnOwnerOnALaterPageCounts(t *testing.T) {
	t.Parallel()
	team := startProbedTeam(t)
	addMembers(t, team.app, team.id, "owner")
	testkit.Exec(t, team.app.Auth.Config.DatabaseURL, `UPDATE users SET disabled = TRUE WHERE id LIKE 'a__'`)
	testkit.Equal(t, "warnings", team.member.Get(team.path).Find(".alert.warning").Length(), 0)
	team.owner.Post(team.path + "/leave").ExpectError(models.Conflict)

	testkit.Exec(t, team.app.Auth.Config.DatabaseURL, `UPDATE users SET disabled = FALSE WHERE id = 'a39'`)
	team.owner.Post(team.path + "/leave").ExpectDone()
}

func TestInvitationsArePaged(t *testing.T) {
	t.Parallel()
	team := startProbedTeam(t)
	ada := team.owner
	testkit.Exec(t, team.app.Auth.Config.DatabaseURL, thirty+fmt.Sprintf(`
		INSERT INTO team_invitations (id, team_id, invited_by, email, token_hash, expires_at)
		SELECT 'i' || n, '%s', '%s', n || '@guest.example', CAST(n || '' AS BYTEA), 9000000000000 FROM numbers`,
		team.id, ada.Me().ID))
	overview := ada.Get(team.path).Expect("34@guest.example").ExpectNo("35@guest.example")
	second := nextPage(ada, overview.Follow("/teams/*/invitations/open"))
	testkit.Equal(t, "on the second page", len(listed(second)), 5)
	second.Send("/teams/*/invitations/i39/withdraw").ExpectDone()

	open := team.path + "/invitations/open"
	testkit.Equal(t, "found", listed(ada.Get(open+"?q=9@")), []string{"19@guest.example", "29@guest.example"})
	ada.Get("/teams/" + ada.Me().ID + "/invitations/open").ExpectStatus(http.StatusOK).ExpectNo("guest.example")
	team.member.Get(team.path).ExpectNo("guest.example")
	team.member.Get(open).ExpectStatus(http.StatusForbidden)
}

func TestAUserSeesTheirNewestInvitations(t *testing.T) {
	t.Parallel()
	team := startProbedTeam(t)
	addTeams(t, team.app, team.owner.Me().ID)
	testkit.Exec(t, team.app.Auth.Config.DatabaseURL, thirty+`
		INSERT INTO team_invitations (id, team_id, invited_by, email, token_hash, expires_at)
		SELECT 'i' || n, 'z' || n, '`+team.owner.Me().ID+`', 'grace@example.com', CAST(n || '' AS BYTEA),
			9000000000000 + n FROM numbers`)
	team.member.Get("/teams").Expect("Team 30").ExpectNo("Team 29").Send("/invitation/i39/decline")
	team.member.Get("/teams").Expect("Team 29")
}

func TestTheMenuHasAFewTeamsAndTheRestStillWork(t *testing.T) {
	t.Parallel()
	team := startProbedTeam(t)
	ada := team.owner
	const allTeams = `#team-menu a[href="/teams"]`
	testkit.Equal(t, "links to all of two teams", ada.Get("/settings").Find(allTeams).Length(), 0)
	addTeams(t, team.app, ada.Me().ID)
	page := ada.Get("/settings")
	testkit.Equal(t, "teams to switch to", page.Find("#team-menu form").Length(), 9)
	testkit.Equal(t, "links to all", page.Find(allTeams).Length(), 1)

	testkit.Equal(t, "in the URL", teamInHeader(ada.Get("/teams/z39")), "/teams/z39")
	testkit.Equal(t, "the answer", ada.Get("/api/teams/z39/probes").Body, "z39 owner")
	team.member.Get("/teams/z39").ExpectStatus(http.StatusNotFound)

	first := ada.Get("/teams")
	second := nextPage(ada, first)
	testkit.Equal(t, "listed", []int{len(listed(first)), len(listed(second))}, []int{25, 7})
	testkit.True(t, "the personal team is first", strings.HasSuffix(
		first.Find("main .item a").AttrOr("href", ""), ada.Me().ID), listed(first))
	testkit.Equal(t, "found", listed(ada.Get("/teams?q=team+38")), []string{"Team 38"})

	second.Send("/teams/z38/switch")
	testkit.Equal(t, "after a switch", teamInHeader(ada.Get("/settings")), "/teams/z38")
	testkit.Equal(t, "switches to the active team", ada.Get("/teams?q=38").Find("main .item form").Length(), 0)
	other := team.app.SignedInAs(adaEmail)
	testkit.Equal(t, "in a new session", teamInHeader(other.Get("/settings")), "/teams/z38")
	other.Post("/teams/z37/switch").ExpectDone()
	testkit.Equal(t, "after a switch elsewhere", teamInHeader(ada.Get("/settings")), "/teams/z38")
}

func TestEachSessionKeepsItsOwnTeam(t *testing.T) {
	t.Parallel()
	team := startProbedTeam(t)
	other, personal := team.app.SignedInAs(adaEmail), "/teams/"+team.owner.Me().ID
	other.Post(personal + "/switch").ExpectDone()
	testkit.Equal(t, "where she switched", teamInHeader(other.Get("/settings")), personal)
	testkit.Equal(t, "in her first session", teamInHeader(team.owner.Get("/settings")), team.path)
}
