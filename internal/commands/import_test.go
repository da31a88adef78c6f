package commands_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestUserImport(t *testing.T) {
	t.Parallel()
	const hash = "$2y$04$abcdefghijklmnopqrstuuaML/z5oxXvfkoKAYW84OJbNrgVBRAKi"
	const good = "email,password_hash,provider,subject,totp_secret\nada@example.com," + hash + ",github,42,ABC\n"
	database := testkit.NewDatabase(t)
	s := newSite(t, "DATABASE_URL="+database)
	s.serve()
	write := func(content string) {
		testkit.Must(t, os.WriteFile(filepath.Join(s.dir, "users.csv"), []byte(content), 0o600))
	}

	write(good + hash + ",,,\ngrace@example.com,," + hash + ",1\n")
	output := s.run(false, "line 4:", "user", "import", "users.csv")
	testkit.Contains(t, "line 3 is listed", output, "line 3:")
	testkit.NotContains(t, "a hash is shown", output, hash[7:20])
	write("email\n")
	s.run(false, "no users", "user", "import", "users.csv")
	s.run(false, "plain file", "user", "import", ".")
	write(good)
	s.run(true, "ada@example.com has a second factor", "user", "import", "-dry-run", "users.csv")
	testkit.Equal(t, "users", testkit.Query(t, database, "SELECT id FROM users"), nil)

	s.run(true, "Imported: 1.", "user", "import", "users.csv", "-verified")
	s.run(true, "Imported: 0.", "user", "import", "users.csv")
	s.run(false, "Usage", "user", "disable", "ada@example.com", "-dry-run")
	b := testkit.NewBrowser(t, s.url)
	b.SignIn("github", testkit.Person{Subject: "42"})
	testkit.Equal(t, "account", []any{b.Me().Email, b.Me().EmailVerified}, []any{"ada@example.com", true})
}

func TestUserImportLeavesOutWhatItIsToldTo(t *testing.T) {
	t.Parallel()
	database := testkit.NewDatabase(t)
	s := newSite(t, "DATABASE_URL="+database)
	s.serve()
	const users = `{"users": [{"email": "a@x.io", "ban_reason": ""}, {"email": "b@x.io", "status": "2"}, ` +
		`{"email": "c@x.io"}, {"email": "A@x.io"}, {"email": "d@x.io", "provider": "myspace", "subject": 1}]}`
	testkit.Must(t, os.WriteFile(filepath.Join(s.dir, "users.json"), []byte(users), 0o600))
	command := []string{"user", "import", "users.json", "-skip-faults"}

	s.run(false, `-ignore-columns "ban_reason"`, command...)
	command = append(command, "-ignore-columns", "ban_reason")
	s.run(true, "To import: 1.", append(command, "-dry-run")...)
	testkit.Equal(t, "users", testkit.Query(t, database, "SELECT id FROM users"), nil)

	output := s.run(true, "Imported: 1.", command...)
	for _, left := range []string{"(b@x.io)", "(a@x.io)", "(d@x.io)"} {
		testkit.Contains(t, left+" is listed", output, left)
	}
	emails := testkit.Query(t, database, "SELECT email FROM users ORDER BY email")
	testkit.Equal(t, "users", emails, []string{"c@x.io"})
}

func TestUserImportLeavesOutEveryRowOfADuplicate(t *testing.T) {
	t.Parallel()
	database := testkit.NewDatabase(t)
	s := newSite(t, "DATABASE_URL="+database)
	s.serve()
	const users = `email,user_id,email_verified,provider,subject,disabled
a@x.io,,,,,false
A@x.io,,,,,true
a@x.io,,,,,false
b@x.io,auth0|1,false,,,
b@x.io,github|7,true,,,
c@x.io,,,github,42,
d@x.io,,,github,42,
e@x.io,,,,,false
e@x.io,,,,,true,one cell too many
f@x.io,,,,,`
	testkit.Must(t, os.WriteFile(filepath.Join(s.dir, "users.csv"), []byte(users), 0o600))

	output := s.run(true, "listed above: 9.", "user", "import", "users.csv", "-skip-faults")
	for line := 2; line <= 10; line++ {
		listed := fmt.Sprintf("line %d:", line)
		testkit.Contains(t, listed, output, listed)
	}
	testkit.Equal(t, "users", testkit.Query(t, database, "SELECT email FROM users"), []string{"f@x.io"})
}
