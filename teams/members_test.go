package teams_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const (
	alanEmail        = "alan@example.com"
	ownerlessWarning = ".card .alert.warning"
)

// join has owner invite a new user, who accepts.
func join(app *testkit.App, owner *testkit.Browser, path, email string) *testkit.Browser {
	b := app.SignedInAs(email)
	owner.Post(path+"/invitations", "email", email)
	b.Get(app.Mail(email).Link).Send("/invitation").ExpectPath(path)
	return b
}

func setRole(owner *testkit.Browser, path, memberID, role string) *testkit.Page {
	return owner.Post(path+"/members/"+memberID+"/role", "role", role)
}

func disable(t *testing.T, app *testkit.App, b *testkit.Browser) (userID string) {
	t.Helper()
	userID = b.Me().ID
	testkit.Must(t, app.Auth.SetDisabled(t.Context(), auth.Operator(), userID, true))
	return userID
}

// mailed returns those of Ada, Alan and Grace who have had a mail with text.
func mailed(app *testkit.App, text string) (addresses []string) {
	hasText := func(m testkit.Mail) bool { return strings.Contains(m.Text, text) }
	for _, email := range []string{adaEmail, alanEmail, graceEmail} {
		if slices.ContainsFunc(app.Mails(email), hasText) {
			addresses = append(addresses, email)
		}
	}
	return addresses
}

// expectAudited needs the events of a kind that mention all of names to belong to exactly these users.
// It returns the events' text, so that a test can look for it in pages and mails without knowing its wording.
func expectAudited(t *testing.T, app *testkit.App, kind models.EventKind, users []string, names ...string) string {
	t.Helper()
	query := "SELECT email, detail FROM events JOIN users ON users.id = user_id WHERE kind = '" + string(kind) + "'"
	for _, name := range names {
		query += " AND detail LIKE '%" + name + "%'"
	}
	var audited []string
	var text string
	for _, row := range app.Query(query + " ORDER BY email") {
		email, detail, _ := strings.Cut(row, " ")
		audited, text = append(audited, email), detail
	}
	testkit.Equal(t, string(kind)+" is audited for", audited, users)
	return text
}

func TestChangingOwnersNeedsRecentAuthentication(t *testing.T) {
	t.Parallel()
	app, path, ada, grace := engines(t)
	alan := join(app, ada, path, alanEmail)
	adaID, graceID, alanID := ada.Me().ID, grace.Me().ID, alan.Me().ID
	setRole(ada, path, graceID, "owner")
	app.Advance(time.Hour)

	const roles = "SELECT user_id, role FROM team_members ORDER BY user_id, team_id"
	before := app.Query(roles)
	for _, page := range []*testkit.Page{
		setRole(ada, path, alanID, "owner"), setRole(ada, path, graceID, "member"), setRole(ada, path, adaID, "member"),
		ada.Post(path + "/members/" + graceID + "/remove"), ada.Post(path + "/leave"), ada.Post(path + "/delete"),
	} {
		testkit.Equal(t, "the way back", page.ExpectPath("/reauth").URL.Query().Get("next"), path)
	}
	testkit.Equal(t, "roles", app.Query(roles), before)

	ada.Post(path + "/members/" + alanID + "/remove").ExpectDone()
	reauth := ada.Get(path).Send(path + "/leave")
	confirmed := reauth.Send("/reauth/provider/google").Choose(testkit.Verified(adaEmail))
	confirmed.ExpectPath(path).Send(path + "/leave").ExpectDone()
}

func TestChangesAreAuditedAndMailed(t *testing.T) {
	t.Parallel()
	const ada, alan, grace = adaEmail, alanEmail, graceEmail
	all, owners := []string{ada, alan, grace}, []string{ada, grace}
	// Ada and Grace are owners, and Alan is a member.
	for _, c := range []struct {
		actor, action, member, role string
		kind                        models.EventKind
		audited, mailed             []string
	}{
		{ada, "/role", alan, "owner", models.EventTeamRoleChanged, all, all},
		{ada, "/role", grace, "member", models.EventTeamRoleChanged, owners, owners},
		{ada, "/role", alan, "member", models.EventTeamRoleChanged, nil, nil},
		{ada, "/remove", alan, "", models.EventTeamMemberRemoved, all, []string{alan}},
		{ada, "/remove", grace, "", models.EventTeamMemberRemoved, owners, owners},
		{alan, "/leave", "", "", models.EventTeamMemberLeft, all, []string{alan}},
		{grace, "/leave", "", "", models.EventTeamMemberLeft, owners, owners},
		{ada, "/delete", "", "", models.EventTeamDeleted, all, all},
	} {
		t.Run(strings.Join([]string{c.actor, c.action[1:], c.member, c.role}, " "), func(t *testing.T) {
			app, path, owner, second := engines(t)
			browsers := map[string]*testkit.Browser{ada: owner, grace: second, alan: join(app, owner, path, alan)}
			setRole(owner, path, second.Me().ID, "owner")
			if c.member != "" {
				path += "/members/" + browsers[c.member].Me().ID
			}
			testkit.Exec(t, app.Config.DatabaseURL, "DELETE FROM events")
			mailsBefore := map[string]int{}
			for _, email := range all {
				mailsBefore[email] = len(app.Mails(email))
			}
			browsers[c.actor].Post(path+c.action, "role", c.role).ExpectStatus(http.StatusOK)

			text := expectAudited(t, app, c.kind, c.audited, c.actor, c.member, "Engines")
			if testkit.IsStarter() && len(c.audited) > 0 {
				testkit.Contains(t, text+" names the role", text, c.role)
			}
			for _, email := range c.audited {
				activity := browsers[email].Get("/settings/activity").Expect(text).Find("table").Text()
				testkit.Equal(t, email+" sees an IP", strings.Contains(activity, "127.0.0.1"), email == c.actor)
			}
			var recipients []string
			for _, email := range all {
				for _, mail := range app.Mails(email)[mailsBefore[email]:] {
					recipients = append(recipients, email)
					testkit.Contains(t, "the mail says "+text, mail.Text, text)
				}
			}
			testkit.Equal(t, "mailed to", recipients, c.mailed)
		})
	}
}

func TestOwnersHearOfADeletedOwner(t *testing.T) {
	t.Parallel()
	app, path, ada, grace := engines(t)
	setRole(ada, path, grace.Me().ID, "owner")
	deleteAccount(grace)
	text := expectAudited(t, app, models.EventTeamMemberLeft, []string{adaEmail}, graceEmail, "Engines")
	ada.Get("/settings/activity").Expect(text)
	testkit.Equal(t, "mailed to", mailed(app, text), []string{adaEmail})
}

func TestAChangeFailsWithItsRecord(t *testing.T) {
	t.Parallel()
	app, path, ada, grace := engines(t)
	testkit.Exec(t, app.Config.DatabaseURL, "DROP TABLE events")
	ada.Get(path).Send(removeRoute).ExpectStatus(http.StatusInternalServerError)
	grace.Get(path).Expect("Engines")
}

func TestAnUnverifiedAddressIsNotMailed(t *testing.T) {
	t.Parallel()
	app, path, ada, grace := engines(t)
	testkit.Exec(t, app.Config.DatabaseURL, "UPDATE users SET email_verified = FALSE WHERE name = 'Grace'")
	makeOwner(ada, path, grace)
	text := expectAudited(t, app, models.EventTeamRoleChanged, []string{adaEmail, graceEmail}, graceEmail)
	testkit.Equal(t, "mailed to", mailed(app, text), []string{adaEmail})
}

func TestTheLimitOnMailBlocksNothingAndHidesNoRemoval(t *testing.T) {
	t.Parallel()
	app, path, ada, grace := engines(t)
	graceID, before := grace.Me().ID, len(app.Mails(graceEmail))
	for i := range 35 {
		setRole(ada, path, graceID, []string{"owner", "member"}[i%2]).ExpectDone()
	}
	testkit.Equal(t, "mails", len(app.Mails(graceEmail))-before, 5)
	app.ExpectRows("events WHERE kind = 'team_role_changed'", 2*35)
	ada.Get(path).Send(removeRoute).ExpectDone()
	removal := expectAudited(t, app, models.EventTeamMemberRemoved, []string{adaEmail, graceEmail}, graceEmail)
	told := mailed(app, removal)
	testkit.True(t, "the removal is mailed to her", slices.Contains(told, graceEmail), told)
}

func TestMembersCanGoWhenTheOwnerIsDisabled(t *testing.T) {
	t.Parallel()
	app, path, ada, grace := engines(t)
	alan := join(app, ada, path, alanEmail)
	adaID := disable(t, app, ada)
	deleteAccount(alan)
	app.Advance(time.Hour)
	page := grace.Get(path)
	testkit.Equal(t, "warnings that no owner is left", page.Find(ownerlessWarning).Length(), 1)
	page.Send(path + "/leave").ExpectDone()
	app.ExpectRows("team_members WHERE team_id <> user_id AND user_id = '"+adaID+"'", 1)
}
