package commands_test

import (
	"strings"
	"testing"

	"example.com/foyer/internal/keyring"
	"example.com/foyer/internal/testkit"
)

func TestAnOperatorClearsASecondFactorThatNoKeyOpens(t *testing.T) {
	t.Parallel()
	database := testkit.NewDatabase(t)
	s := newSite(t, "DATABASE_URL="+database)
	_, log := s.serve()
	s.signIn("ada@example.com")

	// Ada gets a second factor whose secret was sealed for another row, so that it cannot be opened.
	testkit.Exec(t, database, `INSERT INTO credentials
		SELECT id, '', FALSE, (SELECT sealed_tokens FROM identities LIMIT 1), 0 FROM users WHERE email_verified`)
	secondFactor := testkit.NewBrowser(t, s.url).SignIn("google", testkit.Verified("ada@example.com"))
	secondFactor.Send("/login/second-factor", "code", "123456").ExpectFieldError("code")
	testkit.Eventually(t, "the log says why", func() bool {
		return strings.Contains(log(), keyring.ErrUnreadable.Error())
	})
	s.run(true, "ada@example.com", "user", "clear-totp", "ada@example.com")
	s.signIn("ada@example.com")
}
