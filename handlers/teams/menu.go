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
	menuSize       = 10
	oldestTeamsKey = "oldest teams"
)

// userTeams gathers what the menu shows of teams. A failure is only logged, since an error page needs it too.
func (s *server) userTeams(c echo.Context) views.UserTeams {
	if user(c) == nil {
		return views.UserTeams{}
	}
	menu, err := s.loadMenu(c)
	if err != nil && ctx(c).Err() == nil {
		s.Log.ErrorContext(ctx(c), "the user's teams were not loaded", "error", err)
	}
	menu.Invitations = func() []models.Invitation {
		received, err := s.teams().Received(ctx(c), user(c))
		if err != nil && ctx(c).Err() == nil {
			s.Log.ErrorContext(ctx(c), "the user's invitations were not loaded", "error", err)
		}
		return received[:min(len(received), menuSize)]
	}
	return menu
}

// loadMenu takes the team in the URL for the current one, or else the active team.
func (s *server) loadMenu(c echo.Context) (menu views.UserTeams, err error) {
	// On a team's route, loadMembership has made the query already.
	oldest, loaded := c.Get(oldestTeamsKey).([]models.JoinedTeam)
	if !loaded {
		oldest, err = s.DB.OldestTeams(ctx(c), user(c).ID, menuSize+1)
	}
	menu.All, menu.More = oldest[:min(len(oldest), menuSize)], len(oldest) > menuSize
	if own, ok := c.Get(teamMembershipKey).(models.Membership); ok {
		menu.Current = models.JoinedTeam{ID: own.Team.ID, Name: own.Team.Name, Role: own.Role}
	} else if len(oldest) > 0 {
		menu.Current, err = s.chooseTeam(c, oldest, c.Param("team"), likelyActiveTeamID(session(c), oldest))
	}
	return menu, err
}

// likelyActiveTeamID spares most pages the decoding of the session's values, which costs more than a query.
// The session's team is nearly always the one that the user entered last, and then its id is in those values.
func likelyActiveTeamID(loaded *models.Session, joined []models.JoinedTeam) string {
	if last := lastTeamID(joined); last != "" && bytes.Contains(loaded.Values, []byte(last)) {
		return last
	}
	return activeTeamID(loaded)
}

// chooseTeam prefers the first of ids that the user is in, then the team that they entered last, and then the personal
// or oldest one. oldest must not be empty.
func (s *server) chooseTeam(c echo.Context, oldest []models.JoinedTeam, ids ...string) (models.JoinedTeam, error) {
	joined := oldest
	if len(oldest) > menuSize {
		var err error
		if joined, err = s.DB.LastAndNamedTeams(ctx(c), user(c).ID, append(ids, user(c).ID)...); err != nil {
			return models.JoinedTeam{}, err
		}
	}
	return cmp.Or(firstJoinedTeam(joined, append(ids, lastTeamID(joined), user(c).ID)...), oldest[0]), nil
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
