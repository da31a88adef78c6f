package commands_test

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestADatabaseMovesFromAFolderNamedTildeToTheHomeFolder(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("skipped: Windows has no HOME")
	}
	home := t.TempDir()
	s := newSite(t, "HOME="+home, "DATABASE_URL=./~/app.db")
	process, _ := s.serve()
	b := s.signIn("ada@example.com")
	s.stop(process)

	s.env = append(s.env, "DATABASE_URL=~/app.db")
	process, output := s.serve()
	testkit.Equal(t, "in the folder named ~", b.Me().Email, "ada@example.com")
	testkit.Contains(t, "it warns", output(), "letter for letter")
	s.stop(process)

	s.run(true, filepath.Join(home, "copy.db"), "backup", "~/copy.db")
	testkit.Must(t, os.Rename(filepath.Join(s.dir, "~"), filepath.Join(s.dir, "earlier")))
	s.run(true, filepath.Join(home, "app.db"), "restore", "~/copy.db")
	s.serve()
	testkit.Equal(t, "in the home folder", b.Me().Email, "ada@example.com")
}
