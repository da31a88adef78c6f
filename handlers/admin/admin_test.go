package admin_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"example.com/foyer/auth"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const adaEmail = "ada@example.com"

var ada = testkit.Verified(adaEmail)

func admin(t *testing.T, app *testkit.App, email string) *testkit.Browser {
	t.Helper()
	b := app.SignedInAs(email)
	testkit.Must(t, app.Auth.SetRole(t.Context(), auth.Operator(), b.Me().ID, models.RoleAdmin))
	return b
}

func TestOnlyAnAdminAdministers(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.SignedInAs(adaEmail)
	path := "/admin/users/" + b.Me().ID
	testkit.Equal(t, "links to it", b.Get("/settings").Find(`[href="/admin"]`).Length(), 0)
	for _, page := range []*testkit.Page{
		b.Get("/admin"), b.Get(path), b.Post(path + "/disable"), b.Post(path + "/enable"), b.Post(path + "/sign-out"),
		b.Post(path+"/role", "role", models.RoleAdmin),
	} {
		page.ExpectStatus(http.StatusForbidden)
	}
	session, err := app.Auth.Authenticate(t.Context(), b.Cookie("foyer_session"))
	testkit.Must(t, err)
	err = app.Auth.SetRole(t.Context(), auth.Visitor{Session: session}, session.User.ID, models.RoleAdmin)
	testkit.True(t, "refused by auth too", errors.Is(err, models.ErrForbidden), err)
}

func TestAdminActions(t *testing.T) {
	t.Parallel()
	const bossEmail = "boss@example.com"
	app := testkit.StartStarter(t)
	boss, b := admin(t, app, bossEmail), app.SignedInAs(adaEmail)
	adaID := b.Me().ID
	path := "/admin/users/" + adaID
	page := boss.Get("/admin").Click(adaEmail)
	testkit.Equal(t, "her way in is listed", page.Find(`tr:contains("Google"):contains("`+adaEmail+`")`).Length(), 1)
	page = page.Send(path + "/sign-out")
	b.ExpectSignedOut()

	b.SignIn("google", ada).ExpectSignedIn()
	page = page.Send(path + "/disable")
	b.ExpectSignedOut()
	b.SignIn("google", ada).Expect(auth.ErrDisabled.Message)
	b.SignIn("github", ada).Expect(auth.ErrDisabled.Message)
	b.Post("/magic-link", "email", adaEmail)
	b.Get(app.Mail(adaEmail).Link).Send("/magic-link/confirm").Expect(auth.ErrDisabled.Message)

	page = page.Send(path + "/enable")
	for _, kind := range []string{"signed_out_everywhere", "account_disabled", "account_enabled"} {
		app.ExpectRows("events WHERE user_id = '"+adaID+"' AND kind = '"+kind+"' AND detail LIKE '%"+bossEmail+"%'", 1)
	}
	testkit.Equal(t, "events that name the admin", page.Find(`tr:contains("`+bossEmail+`")`).Length(), 3)
	b.ExpectSignedOut()
	testkit.Equal(t, "providers", app.SignedInAs(adaEmail).Me().Providers, []string{"google"})

	app.ExpectRows("events WHERE kind = 'managed_a_user' AND user_id = '"+boss.Me().ID+"'", 3)
	boss.Get("/settings/activity").Expect(adaID)
	boss.Post("/admin/users/" + boss.Me().ID + "/disable").ExpectError(models.Conflict)
	app.Advance(time.Hour)
	page.Send(path + "/disable").Send("/reauth/provider/google").Choose(testkit.Verified(bossEmail)).ExpectPath(path)
}

func TestAdminSearchAndPaging(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	boss := admin(t, app, "boss@work.example")
	for i := range 30 {
		name, email := fmt.Sprintf("Émile Usher%02d", i), fmt.Sprintf("user%02d@example.com", i)
		app.Browser().SignIn("google", testkit.Person{Name: name, Email: email})
	}
	for search, want := range map[string]int{
		"": 31, "us": 30, "USER07@": 1, "émile usher1": 10, "usher2": 10, "@work": 1, "%": 0, "_ser": 0,
	} {
		seen, rows := map[string]bool{}, 0
		for address := "/admin?q=" + url.QueryEscape(search); address != ""; {
			page := boss.Get(address)
			for _, link := range page.Find("td a").EachIter() {
				seen[link.Text()] = true
				rows++
			}
			address = page.Find(`a[href*="after="]`).AttrOr("href", "")
		}
		testkit.Equal(t, "users and rows for "+search, []int{len(seen), rows}, []int{want, want})
	}
}

func TestAdminSearchFindsEachWordOfAnyName(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	boss, words := admin(t, app, "boss@work.example"), strings.Fields("Ana Bea Cruz Dias Eva Fay Gil")
	for n := range len(words) + 1 {
		name, email := strings.Join(words[:n], " "), fmt.Sprintf("user%d@host.test", n)
		app.Browser().SignIn("google", testkit.Person{Name: name, Email: email})
	}
	for i, search := range append([]string{"@host"}, words...) {
		testkit.Equal(t, "rows for "+search, boss.Get("/admin?q="+search).Find("td a").Length(), len(words)+1-i)
	}
}

func TestAdminFilters(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	boss := admin(t, app, "boss@work.example")
	boss.Post("/admin/users/" + app.SignedInAs(adaEmail).Me().ID + "/disable")
	for i := range 27 {
		app.Browser().SignIn("google", testkit.Person{Email: fmt.Sprintf("user%02d@example.com", i)})
	}
	for query, want := range map[string]int{
		"status=disabled": 1, "status=disabled&q=user": 0, "status=unverified": 27, "status=unverified&q=@ex": 27,
		"status=other": 29,
	} {
		rows := 0
		for address := "/admin?" + query; address != ""; {
			page := boss.Get(address)
			rows += page.Find("td a").Length()
			address = page.Find(`a[href*="after="]`).AttrOr("href", "")
		}
		testkit.Equal(t, "rows for "+query, rows, want)
	}
}

func TestTheLastAdminStays(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	boss, other := admin(t, app, "boss@work.example"), app.SignedInAs(adaEmail)
	bossPath, otherPath := "/admin/users/"+boss.Me().ID, "/admin/users/"+other.Me().ID
	expectNeeded := func() {
		t.Helper()
		boss.Post(bossPath+"/role", "role", "user").ExpectError(models.Conflict)
		boss.Post("/settings/delete").ExpectError(models.Conflict)
	}
	expectNeeded()
	boss.Post(otherPath+"/role", "role", " ").ExpectFieldError("role")
	boss.Post(otherPath+"/role", "role", "Admin").ExpectFieldError("role")
	boss.Get(otherPath).Send(otherPath+"/role", "role", models.RoleAdmin).ExpectPath(otherPath)
	boss.Post(otherPath + "/disable")
	expectNeeded()
	boss.Post(otherPath + "/enable")

	// This admin has neither a way in nor a mailbox.
	stranded := app.Browser()
	stranded.SignIn("github", testkit.Person{Email: "stranded@example.com"})
	boss.Post("/admin/users/"+stranded.Me().ID+"/role", "role", models.RoleAdmin)
	testkit.Exec(t, app.Auth.Config.DatabaseURL, "DELETE FROM identities WHERE provider = 'github'")

	admins, paths := []*testkit.Browser{boss, app.SignedInAs(adaEmail)}, []string{bossPath, otherPath}
	testkit.Race(2, func(i int) { admins[i].Post(paths[i]+"/role", "role", "user") })
	left := app.Query("SELECT id FROM users WHERE role = 'admin' AND email_verified")
	testkit.Equal(t, "admins who can sign in", len(left), 1)
	stranded.Post("/admin/users/" + left[0] + "/disable").ExpectError(models.Conflict)
	testkit.Must(t, app.Auth.SetRole(t.Context(), auth.Operator(), left[0], "user"))
}

func TestTwoAdminsCannotBothGo(t *testing.T) {
	t.Parallel()
	for name, remove := range map[string]func(b *testkit.Browser, otherID string){
		"deleting":  func(b *testkit.Browser, _ string) { b.Post("/settings/delete") },
		"disabling": func(b *testkit.Browser, otherID string) { b.Post("/admin/users/" + otherID + "/disable") },
		"demoting": func(b *testkit.Browser, otherID string) {
			b.Post("/admin/users/"+otherID+"/role", "role", "user")
		},
	} {
		t.Run(name, func(t *testing.T) {
			app := testkit.StartStarter(t)
			admins := []*testkit.Browser{admin(t, app, "boss@work.example"), admin(t, app, adaEmail)}
			others := []string{admins[1].Me().ID, admins[0].Me().ID}
			testkit.Race(2, func(i int) { remove(admins[i], others[i]) })
			app.ExpectRows("users WHERE role = 'admin' AND NOT disabled", 1)
		})
	}
}

func TestAdminPagesLeadToEachOther(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	boss := admin(t, app, "boss@work.example")
	tabs := []string{"/admin", "/admin/invitations", "/admin/jobs"}
	for _, from := range tabs {
		for _, to := range tabs {
			boss.Get(from).Follow(to).ExpectStatus(http.StatusOK)
		}
	}
	page := boss.Get("/admin/users/" + boss.Me().ID)
	testkit.Equal(t, "ways back", page.Find(`main a[href="/admin"]`).Length(), 1)
}

func TestAdminRecovers(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	boss, intruder := admin(t, app, "boss@work.example"), app.SignedInAs("mallory@example.com")
	id := intruder.Me().ID
	path := "/admin/users/" + id + "/recover"
	intruder.Get(path).ExpectStatus(http.StatusForbidden)
	intruder.Post(path, "email", adaEmail).ExpectStatus(http.StatusForbidden)
	boss.Post("/admin/users/"+boss.Me().ID+"/recover", "email", adaEmail).ExpectError(models.Conflict)
	boss.Post(path, "email", "ada").ExpectFieldError("email")

	page := boss.Get("/admin/users/"+id).Follow(path).Send(path, "email", adaEmail)
	link := page.Find("input[readonly]").AttrOr("value", "")
	intruder.ExpectSignedOut()
	testkit.Equal(t, "links shown again", boss.Get(path).Find("input[readonly]").Length(), 0)
	owner := app.Browser()
	owner.Get(link).Send("/recover")
	testkit.Equal(t, "account", owner.Me().ID+" "+owner.Me().Email, id+" "+adaEmail)

	app.Advance(time.Hour)
	boss.Post(path, "email", "late@example.com").ExpectPath("/reauth")
	testkit.Equal(t, "address", owner.Me().Email, adaEmail)
}
