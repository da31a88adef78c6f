package commands_test

import (
	"regexp"
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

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
