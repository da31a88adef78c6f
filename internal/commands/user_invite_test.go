package commands_test

import (
	"net/http"
	"strings"
	"testing"

	"example.com/foyer/internal/testkit"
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
