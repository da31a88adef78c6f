package handlers_test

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

func admin(t *testing.T, app *testkit.App, email string) *testkit.Browser {
	t.Helper()
	b := app.SignedInAs(email)
	testkit.Must(t, app.Auth.SetRole(t.Context(), auth.Operator(), b.Me().ID, models.RoleAdmin))
	return b
}

func TestOnlyAnAdminAdministers(t *testing.T) {
	app := testkit.Start(t)
	b := app.SignedInAs(adaEmail)
	path := "/admin/users/" + b.Me().ID
	testkit.Equal(t, "links to it", b.Get("/dashboard").Find(`[href="/admin"]`).Length(), 0)
	for _, page := range []*testkit.Page{b.Get("/admin"), b.Get(path), b.Post(path + "/disable"), b.Post(path + "/enable"), b.Post(path + "/sign-out")} {
		page.ExpectStatus(http.StatusForbidden)
	}
	session, err := app.Auth.Authenticate(t.Context(), b.Cookie("foyer_session"))
	testkit.Must(t, err)
	testkit.Equal(t, "refused by auth too", errors.Is(app.Auth.SetRole(t.Context(), auth.Visitor{Session: session}, session.User.ID, models.RoleAdmin), models.ErrForbidden), true)
}

func TestAdminActions(t *testing.T) {
	app := testkit.Start(t)
	boss, b := admin(t, app, "boss@example.com"), app.SignedInAs(adaEmail)
	page := boss.Get("/admin").Click(adaEmail).Expect("Google").Submit("Yes, sign out everywhere")
	b.ExpectSignedOut()

	b.SignIn("google", ada).ExpectPath("/dashboard")
	page = page.Submit("Yes, disable")
	b.ExpectSignedOut()
	b.SignIn("google", ada).Expect("has been disabled")
	b.SignIn("github", ada).Expect("has been disabled")
	b.Post("/magic-link", "email", adaEmail)
	b.Get(app.Mail(adaEmail).Link).Submit("Sign in").Expect("has been disabled")

	page = page.Submit("Enable").Expect("Account disabled").Expect("By boss@example.com").Expect("Account enabled").Expect("Signed out everywhere")
	b.ExpectSignedOut()
	testkit.Equal(t, "providers", app.SignedInAs(adaEmail).Me().Providers, []string{"google"})

	boss.Get("/settings/activity").Expect("Managed a user").Expect(strings.TrimPrefix(page.URL.Path, "/admin/users/"))
	boss.Post("/admin/users/" + boss.Me().ID + "/disable").Expect("your own account")
	app.Advance(time.Hour)
	page.Submit("Yes, disable").Submit("Continue with Google").Choose(testkit.Verified("boss@example.com")).ExpectPath(page.URL.Path)
}

func TestAdminSearchAndPaging(t *testing.T) {
	app := testkit.Start(t)
	boss := admin(t, app, "boss@work.example")
	for i := range 30 {
		app.Browser().SignIn("google", testkit.Person{Name: fmt.Sprintf("Émile Usher%02d", i), Email: fmt.Sprintf("user%02d@example.com", i)})
	}
	for search, want := range map[string]int{"": 31, "us": 30, "USER07@": 1, "émile usher1": 10, "usher2": 10, "@work": 1, "%": 0, "_ser": 0} {
		seen, rows := map[string]bool{}, 0
		for page := boss.Get("/admin?q=" + url.QueryEscape(search)); ; page = page.Click("Next page") {
			for _, link := range page.Find("td a").EachIter() {
				seen[link.Text()], rows = true, rows+1
			}
			if !strings.Contains(page.Words(), "Next page") {
				break
			}
		}
		testkit.Equal(t, "users and rows for "+search, []int{len(seen), rows}, []int{want, want})
	}
}

func TestAdminSearchFindsEachWordOfAnyName(t *testing.T) {
	app := testkit.Start(t)
	boss, words := admin(t, app, "boss@work.example"), strings.Fields("Ana Bea Cruz Dias Eva Fay Gil")
	for n := range len(words) + 1 {
		app.Browser().SignIn("google", testkit.Person{Name: strings.Join(words[:n], " "), Email: fmt.Sprintf("user%d@host.test", n)})
	}
	for i, search := range append([]string{"@host"}, words...) {
		testkit.Equal(t, "rows for "+search, boss.Get("/admin?q="+search).Find("td a").Length(), len(words)+1-i)
	}
}
