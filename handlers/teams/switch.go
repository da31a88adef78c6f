package teams

import (
	"bytes"
	"encoding/gob"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/middleware"
	"example.com/foyer/internal/web"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

const activeTeamKey = "team"

// activeTeam returns the user's place in the session's team. Another tab can change that team at any moment,
// so put a team's data in a teamGroup, and scope it by currentTeam. With no team, the error is teams.ErrNoTeam.
func (s *server) activeTeam(c echo.Context) (models.Membership, error) {
	values, err := s.web.Sessions.Values(c.Request())
	if err != nil {
		return models.Membership{}, err
	}
	joined, err := s.DB.JoinedTeams(ctx(c), user(c).ID)
	if err != nil {
		return models.Membership{}, err
	}
	id, _ := values.Values[activeTeamKey].(string)
	return s.teams().Active(ctx(c), user(c).ID, firstJoinedTeam(joined, id, lastTeamID(joined)).ID)
}

// enterTeam makes team the active one, in this session and in later ones, and goes to path.
func (s *server) enterTeam(c echo.Context, team models.Team, path string) error {
	values, err := s.web.Sessions.Values(c.Request())
	if err != nil {
		return err
	}
	values.Values[activeTeamKey] = team.ID
	if err := values.Save(c.Request(), c.Response()); err != nil {
		return err
	}
	if err := s.DB.SetLastTeam(ctx(c), team.ID, user(c).ID); err != nil {
		return err
	}
	return s.done(c, path, s.locale(c).T("You are now working in %s.", team.Name))
}

// rememberTeam lets the next session start in a team where the user has changed something, however they came there.
func (s *server) rememberTeam(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if err := next(c); err != nil || !web.IsChange(c) || web.WantsJSON(c) {
			return err
		}
		// The reply has gone out, so this error is only logged.
		return s.DB.SetLastTeam(ctx(c), currentTeam(c).ID, user(c).ID)
	}
}

func (s *server) switchTeam(c echo.Context) error {
	return s.enterTeam(c, currentTeam(c), pathAfterSwitch(c, c.FormValue("from")))
}

// pathAfterSwitch finds the page that is most like from. It never has an id in it that could be the old team's.
func pathAfterSwitch(c echo.Context, from string) string {
	isPage := func(route string) bool { return middleware.HasRoute(c.Echo(), http.MethodGet, route) }
	teamAndRest, inTeam := strings.CutPrefix(from, "/teams/")
	switch {
	case from == "":
		return "/teams"
	case !inTeam && isPage(from):
		return from
	case !inTeam:
		return "/dashboard"
	}
	// The first page on the way down from the team is usually a list. No route is deep enough to need more parts.
	const maxParts = 6
	section := ""
	for _, part := range strings.SplitN(teamAndRest, "/", maxParts)[1:] {
		section += "/" + part
		if isPage(teamRoutePrefix + section) {
			return teamPath(c) + section
		}
	}
	return teamPath(c)
}

// userTeams gathers what the menu shows of teams. A failure is only logged, since an error page needs it too.
func (s *server) userTeams(c echo.Context) views.UserTeams {
	if user(c) == nil {
		return views.UserTeams{}
	}
	joined, err := s.DB.JoinedTeams(ctx(c), user(c).ID)
	if err != nil && ctx(c).Err() == nil {
		s.Log.ErrorContext(ctx(c), "the user's teams were not loaded", "error", err)
	}
	invitations := func() []models.Invitation {
		received, err := s.teams().Received(ctx(c), user(c))
		if err != nil && ctx(c).Err() == nil {
			s.Log.ErrorContext(ctx(c), "the user's invitations were not loaded", "error", err)
		}
		return received
	}
	return views.UserTeams{All: joined, Current: chooseCurrentTeam(c, joined), Invitations: invitations}
}

// chooseCurrentTeam prefers the team in the URL, then the session's active team, then the one that the user entered
// last, and then the personal or oldest one.
func chooseCurrentTeam(c echo.Context, joined []models.JoinedTeam) models.JoinedTeam {
	if own, ok := c.Get(teamMembershipKey).(models.Membership); ok {
		return models.JoinedTeam{ID: own.Team.ID, Name: own.Team.Name, Role: own.Role}
	}
	team := firstJoinedTeam(joined, c.Param("team"), activeTeamID(session(c)), lastTeamID(joined), user(c).ID)
	if team.ID == "" && len(joined) > 0 {
		return joined[0]
	}
	return team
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

// activeTeamID reads the session that the request has loaded already, where s.values would load it again.
func activeTeamID(loaded *models.Session) string {
	if len(loaded.Values) == 0 {
		return ""
	}
	var values map[any]any
	decoder := gob.NewDecoder(bytes.NewReader(loaded.Values))
	_ = decoder.Decode(&values) // Values that cannot be read name no team.
	id, _ := values[activeTeamKey].(string)
	return id
}
