package commands_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

func TestInvitingTheFirstAdmin(t *testing.T) {
	t.Parallel()
	s := newSite(t, "APP_ENV=production", "SECRET_KEY="+testkit.SecretKey, "SIGN_UP=invited")
	s.run(true, "", "migrate", "up")
	s.run(false, "", "user", "invite", "no address")
	words := strings.Fields(s.run(true, s.url, "user", "invite", "ada@example.com", "admin"))
	s.serve()
	b := testkit.NewBrowser(t, s.url)
	var fields []string
	fields = append(fields, "password", "seven tidy walruses") // feature:passwords
	b.Get(words[len(words)-1]).Send("/signup/invitation", fields...)
	testkit.Equal(t, "her role", b.Me().Role, "admin")
	b.Get("/admin/invitations").ExpectStatus(http.StatusOK) // feature:admin
}

func TestUserRecover(t *testing.T) {
	t.Parallel()
	s := newSite(t, "DATABASE_URL="+testkit.NewDatabase(t))
	s.serve()
	intruder, owner := s.signIn("mallory@example.com"), testkit.NewBrowser(t, s.url)
	id := intruder.Me().ID

	s.run(false, "Usage", "user", "recover", id)
	_, notAnAddress := models.ParseEmail("ada")
	s.run(false, notAnAddress.Error(), "user", "recover", id, "ada")
	output := s.run(true, "works once", "user", "recover", "mallory@example.com", "ada@example.com")
	intruder.ExpectSignedOut()
	link := regexp.MustCompile(`http://\S+`).FindString(output)
	owner.Get(link).Send("/recover")
	testkit.Equal(t, "account", owner.Me().ID+" "+owner.Me().Email, id+" ada@example.com")
}
