package commands_test

import (
	"fmt"
	"testing"

	"example.com/foyer/internal/testkit"
)

// The test kit turns flushing off, so this test needs the app as a process.
func TestASavedFormOrASignInFlushesOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t, "RATE_LIMITS=on")
	s.serve()
	noteWrites := `CREATE TABLE writes (name TEXT, flushed BOOLEAN);`
	for _, table := range []string{"form_replies", "rate_limits", "sessions", "tickets", "users"} {
		for _, change := range []string{"INSERT", "UPDATE", "DELETE"} {
			noteWrites += fmt.Sprintf(`
				CREATE TRIGGER note_%[1]s_%[2]s AFTER %[2]s ON %[1]s BEGIN
					INSERT INTO writes SELECT '%[2]s %[1]s', synchronous = 2 FROM pragma_synchronous;
				END;`, table, change)
		}
	}
	testkit.Exec(t, s.sqliteFile(), noteWrites)
	expectWrites := func(want ...string) {
		t.Helper()
		got := testkit.Query(t, s.sqliteFile(), `SELECT DISTINCT name, flushed FROM writes ORDER BY rowid`)
		testkit.Equal(t, "the writes, and whether each was flushed", got, want)
		testkit.Exec(t, s.sqliteFile(), `DELETE FROM writes`)
	}

	b := s.signIn("ada@example.com")
	expectWrites("INSERT rate_limits 0", "INSERT tickets 0", "DELETE tickets 0", "INSERT users 1", "INSERT sessions 1")
	b.Get("/settings").Send("/settings", "name", "Augusta").ExpectDone()
	expectWrites("INSERT form_replies 0", "UPDATE users 1", "UPDATE form_replies 0")
}
