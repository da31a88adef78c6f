package teams

import (
	"context"
	"encoding/json"

	"example.com/foyer/auth"
	"example.com/foyer/db"
	"example.com/foyer/models"
)

// Register adds the hooks that keep teams in step with accounts: at sign-up, deletion, recovery, export and the sweep.
func Register(accounts *auth.Service) {
	s, hooks := Service{accounts.Parts}, &accounts.Hooks
	if s.Config.PersonalTeams {
		hooks.SignedUp = append(hooks.SignedUp, s.createPersonalTeam)
	}
	// Without this line, only admins can invite someone who may not sign up otherwise.
	accounts.InvitationChecks = append(accounts.InvitationChecks, s.isInvited)
	hooks.Deleting = append(hooks.Deleting, s.releaseTeams)
	hooks.Recovering = append(hooks.Recovering, voidInvitations)
	hooks.Exporting = append(hooks.Exporting, s.export)
	hooks.Sweeping = append(hooks.Sweeping, s.DB.DeleteExpiredInvitations)
}

func (s Service) createPersonalTeam(ctx context.Context, tx *db.Queries, e auth.SignedUp) error {
	owner := s.Locales.ForAsker(ctx, &e.User)
	team := models.Team{ID: e.User.ID, Name: owner.T("Personal team"), CreatedAt: e.User.CreatedAt}
	if e.User.Name != "" {
		team.Name = models.CleanLine(owner.T("%s's team", e.User.Name), models.MaxNameLength)
	}
	return create(ctx, tx, team, e.User.ID)
}

func (s Service) isInvited(ctx context.Context, tx *db.Queries, email string) (bool, error) {
	return tx.IsInvitedToATeam(ctx, email, s.Now())
}

// voidInvitations cancels the invitations that a user has sent, since an intruder may have invited themselves.
func voidInvitations(ctx context.Context, tx *db.Queries, user models.User) error {
	return tx.DeleteInvitationsFrom(ctx, user.ID)
}

// releaseTeams takes a user who deletes their account out of each of their teams.
func (s Service) releaseTeams(ctx context.Context, tx *db.Queries, user models.User) error {
	memberships, err := tx.Memberships(ctx, user.ID)
	if err != nil {
		return err
	}
	for _, own := range memberships {
		if err := s.release(ctx, tx, own); err != nil {
			return err
		}
	}
	return nil
}

// release deletes a team whose only member is the user, and refuses to leave any other team without an owner.
func (s Service) release(ctx context.Context, tx *db.Queries, own models.Membership) error {
	others, err := otherMembers(ctx, tx, own)
	switch {
	case err != nil:
		return err
	case len(others) == 0:
		return tx.DeleteTeam(ctx, own.Team.ID)
	case isNeeded(own, others):
		return models.Errorf(models.Conflict,
			"You are the only owner of %s. Make someone else an owner, or remove its members, first.", own.Team.Name)
	}
	text := models.Say("%s deleted their account, and so left %s.", own.User.Email, own.Team.Name)
	n := news{kind: models.EventTeamMemberLeft, member: own, text: text}
	if own.IsOwner() {
		n.toOwners = ownersChanged
	}
	return Actor{s: s, userID: own.User.ID}.report(ctx, tx, n)
}

func (s Service) export(ctx context.Context, user models.User) (string, json.RawMessage, error) {
	type team struct {
		Name string          `json:"name"`
		Role models.TeamRole `json:"role"`
	}
	memberships, err := s.DB.Memberships(ctx, user.ID)
	if err != nil {
		return "", nil, err
	}
	var teams []team
	for _, m := range memberships {
		teams = append(teams, team{m.Team.Name, m.Role})
	}
	data, err := json.Marshal(teams)
	return "teams", data, err
}
