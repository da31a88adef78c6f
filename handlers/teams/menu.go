package teams

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
	"example.com/foyer/views"
)

const (
	// menuSize is the most teams that the menu loads, and the most invitations that a user is shown at a time.
	menuSize    = 10
	teamMenuKey = "team menu"
)

// userTeams gathers what the menu shows of teams. A failure is only logged, since an error page needs it too.
func (s *server) userTeams(c echo.Context) views.UserTeams {
	if user(c) == nil {
		return views.UserTeams{}
	}
	var err error
	// On a team's route, loadMembership has made the query already.
	menu, loaded := c.Get(teamMenuKey).(models.TeamMenu)
	if !loaded {
		menu, err = s.DB.TeamMenu(ctx(c), user(c), menuSize)
	}
	var current models.JoinedTeam
	if own, ok := c.Get(teamMembershipKey).(models.Membership); ok {
		current = models.JoinedTeam{ID: own.Team.ID, Name: own.Team.Name, Role: own.Role}
	} else if len(menu.Oldest) > 0 {
		current, err = s.chooseTeam(c, menu, c.Param("team"), activeTeamIDForMenu(session(c), menu))
	}
	if err != nil && ctx(c).Err() == nil {
		s.Log.ErrorContext(ctx(c), "the user's teams were not loaded", "error", err)
	}
	invitations := func() []models.Invitation {
		if !menu.MayBeInvited {
			return nil
		}
		received, err := s.teams().Received(ctx(c), user(c))
		if err != nil && ctx(c).Err() == nil {
			s.Log.ErrorContext(ctx(c), "the user's invitations were not loaded", "error", err)
		}
		return received[:min(len(received), menuSize)]
	}
	return views.UserTeams{All: menu.Oldest, More: menu.More, Current: current, Invitations: invitations}
}

// activeTeamIDForMenu spares most pages the decoding of the session's values, which costs more than a query. If those
// have the id of no team but the one that the user entered last, chooseTeam comes to that one anyway.
func activeTeamIDForMenu(loaded *models.Session, menu models.TeamMenu) string {
	isAnotherInSession := func(team models.JoinedTeam) bool {
		return !team.EnteredLast && bytes.Contains(loaded.Values, []byte(team.ID))
	}
	if menu.More || slices.ContainsFunc(menu.Oldest, isAnotherInSession) {
		return activeTeamID(loaded)
	}
	return ""
}

// chooseTeam prefers the first of ids that the user is in, then the team that they entered last, and then the personal
// or oldest one. The menu must have a team.
func (s *server) chooseTeam(c echo.Context, menu models.TeamMenu, ids ...string) (_ models.JoinedTeam, err error) {
	joined := menu.Oldest
	if menu.More {
		joined, err = s.DB.LastAndNamedTeams(ctx(c), user(c).ID, append(ids, user(c).ID)...)
	}
	preferred := firstJoinedTeam(joined, append(ids, lastTeamID(joined), user(c).ID)...)
	return cmp.Or(preferred, menu.Oldest[0]), err
}

// firstJoinedTeam returns the first of ids that is among joined, or the zero value.
func firstJoinedTeam(joined []models.JoinedTeam, ids ...string) models.JoinedTeam {
	for _, id := range ids {
		if i := slices.IndexFunc(joined, func(team models.JoinedTeam) bool { return team.ID == id }); i >= 0 {
			return joined[i]
		}
	}
	return models.JoinedTeam{}
}

func lastTeamID(joined []models.JoinedTeam) string {
	for _, team := range joined {
		if team.EnteredLast {
			return team.ID
		}
	}
	return ""
}
