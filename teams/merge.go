package teams

import (
	"context"
	"slices"

	"example.com/foyer/auth"
	"example.com/foyer/db"
	"example.com/foyer/models"
)

// RegisterMerging adds the hooks that move memberships when two accounts are merged.
func RegisterMerging(accounts *auth.Service) {
	s, hooks := Service{accounts.Parts}, &accounts.Hooks
	hooks.Merging = append(hooks.Merging, s.mergeMemberships)
	hooks.PlanningMerge = append(hooks.PlanningMerge, nameMergedTeams)
}

// mergeMemberships keeps the higher role in each team.
// A team is personal if its id is a user's id, so the other account's personal team becomes an ordinary team.
func (s Service) mergeMemberships(ctx context.Context, tx *db.Queries, e auth.Merging) error {
	kept, err := tx.Memberships(ctx, e.Survivor.ID)
	if err != nil {
		return err
	}
	moving, err := tx.Memberships(ctx, e.Other.ID)
	if err != nil {
		return err
	}
	for _, m := range moving {
		ownsIt := func(own models.Membership) bool { return own.Team.ID == m.Team.ID && own.IsOwner() }
		if slices.ContainsFunc(kept, ownsIt) {
			continue
		}
		// Both personal teams are often named after the same person.
		sameName := func(own models.Membership) bool { return own.IsPersonal() && own.Team.Name == m.Team.Name }
		if m.IsPersonal() && slices.ContainsFunc(kept, sameName) {
			m.Team.Name = models.CleanLine(m.Team.Name+" ("+e.Other.Email+")", models.MaxNameLength)
			if err := tx.SaveTeam(ctx, m.Team); err != nil {
				return err
			}
		}
	}
	if err := tx.HandOverMemberships(ctx, e.Other.ID, e.Survivor.ID); err != nil {
		return err
	}
	// A team's owners would otherwise find an address among its members that nobody invited.
	for _, m := range moving {
		m.User = e.Survivor
		text := models.Say("%s is now %s in %s.", e.Other.Email, e.Survivor.Email, m.Team.Name)
		n := news{kind: models.EventTeamMemberJoined, member: m, text: text}
		if m.IsOwner() {
			n.toOwners = ownersChanged
		}
		if err := (Actor{s: s, userID: e.Survivor.ID}).report(ctx, tx, n); err != nil {
			return err
		}
	}
	return nil
}

// The merge page makes this label from the table name team_invitations. It is listed here for "task translate" to find.
var _ = models.Say("Team invitations")

// nameMergedTeams shows the teams by name, in place of a count of memberships.
func nameMergedTeams(ctx context.Context, q *db.Queries, plan *models.MergePlan) error {
	i := slices.IndexFunc(plan.Rows, func(rows models.MergedRows) bool { return rows.Table == "team_members" })
	if i < 0 {
		return nil
	}
	joined, err := q.JoinedTeams(ctx, plan.Other.ID)
	plan.Rows[i].Label = models.Say("Teams").String()
	for _, team := range joined {
		plan.Rows[i].Names = append(plan.Rows[i].Names, team.Name)
	}
	return err
}
