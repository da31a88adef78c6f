package views

import (
	"time"

	"github.com/a-h/templ"

	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// day is in English and UTC. A view calls calendarDay or p.Locale.Day for the reader's language and time zone.
//
//nolint:unused // Your own views may call it.
func day(t time.Time) string { return t.UTC().Format("2 Jan 2006") }

// browser is browserName in English.
//
//nolint:unused // Your own views may call it.
func browser(header string) string { return browserName(locales.Locale{}, header) }

// emailInput is p.emailInput in English.
//
//nolint:unused // Your own views may call it.
func emailInput(autocomplete string) Input { return Page{}.emailInput(autocomplete) }

// feature:passwords
// newPasswordInput is p.newPasswordInput in English.
//
//nolint:unused // Your own views may call it.
func newPasswordInput(label string) Input { return Page{}.newPasswordInput(label) }

// feature:admin
// AdminUsers is AdminUsersByStatus for all users.
//
//nolint:revive // The marker has to come first.
func AdminUsers(p Page, users models.Batch[models.User], search, cursor string) templ.Component {
	return AdminUsersByStatus(p, users, search, "", cursor)
}

// Review is ReviewAccount with only the sign-in methods.
func Review(p Page, access models.Access) templ.Component {
	return ReviewAccount(p, models.Review{Access: access})
}

// feature:teams
// Teams is TeamsPage with every team on one page.
//
//nolint:revive // The marker has to come first.
func Teams(p Page, memberships []models.Membership, activeID string) templ.Component {
	var joined models.ListPage[models.JoinedTeam]
	for _, m := range memberships {
		joined.Items = append(joined.Items, models.JoinedTeam{ID: m.Team.ID, Name: m.Team.Name, Role: m.Role})
	}
	return TeamsPage(p, joined, activeID)
}

// feature:teams
// Team is TeamPage with every member and invitation on one page.
//
//nolint:revive // The marker has to come first.
func Team(p Page, team models.TeamDetail) templ.Component { return TeamPage(p, wholeTeam(team)) }

// feature:admin,teams
// AdminTeams is AdminTeamsPage with every team and member on one page.
//
//nolint:revive // The marker has to come first.
func AdminTeams(p Page, user *models.User, teams []models.TeamDetail) templ.Component {
	var overviews []models.TeamOverview
	for _, team := range teams {
		overviews = append(overviews, wholeTeam(team))
	}
	return AdminTeamsPage(p, user, models.ListPage[models.TeamOverview]{Items: overviews})
}

// feature:teams
func wholeTeam(team models.TeamDetail) models.TeamOverview {
	whole := models.TeamOverview{Own: team.Own, Ownerless: !models.HasManager(team.Members), NewLink: team.NewLink}
	whole.Members.Items, whole.Invitations.Items = team.Members, team.Invitations
	return whole
}
