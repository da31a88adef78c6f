package commands_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
)

const galleryUpload = "/dev/components/upload"

func uploadToGallery(form *testkit.Page, content string) (saved *testkit.Page, link string) {
	saved = form.Attach("document", "plan.txt", content).Send(galleryUpload, "caption", "Plan").ExpectDone()
	return saved, saved.Follow("/me/files/*").URL.Path
}

func TestBackupAndRestoreTakeFilesAlong(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	process, _ := s.serve()
	b := s.signIn("ada@example.com")
	saved, first := uploadToGallery(b.Get(galleryUpload), "first")
	s.run(true, "copy.db.files: 1", "backup", "copy.db")
	_, second := uploadToGallery(saved, "second")

	testkit.Must(t, os.Mkdir(filepath.Join(s.dir, "clash.db.files"), 0o700))
	s.run(false, "clash.db.files exists", "backup", "clash.db")
	_, err := os.Stat(filepath.Join(s.dir, "clash.db"))
	testkit.True(t, "half a backup is gone", errors.Is(err, fs.ErrNotExist), err)
	s.stop(process)

	output := s.run(true, "in place", "restore", "-force", "copy.db")
	process, _ = s.serve()
	testkit.Equal(t, "the restored file", b.Get(first).Body, "first")
	s.stop(process)

	// The earlier database is a whole backup too, even once the folder is lost.
	testkit.Must(t, os.RemoveAll(filepath.Join(s.dir, "data", "files")))
	s.run(true, "Warning", "backup", "holed.db")
	s.run(true, "Warning", "restore", "-force", "holed.db")
	s.run(true, "in place", "restore", "-force", regexp.MustCompile(`data\S+\d`).FindString(output))
	s.serve()
	testkit.Equal(t, "the later file", b.Get(second).Body, "second")
}

func TestABackupFromBeforeFilesRestores(t *testing.T) {
	t.Parallel()
	backup, err := os.ReadFile("../../auth/testdata/migration-3.db")
	s := newSite(t)
	testkit.Must(t, errors.Join(err, os.WriteFile(filepath.Join(s.dir, "old.db"), backup, 0o600)))
	s.run(true, "Restored", "restore", "old.db")
}

func TestDoctorTriesTheFolderForFiles(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	s := newSite(t, "FILES_URL="+folder)
	output := s.run(true, "takes a write", "doctor")
	testkit.NotContains(t, "it warns with SQLite", output, "local folder")
	left, err := os.ReadDir(folder)
	testkit.Must(t, err)
	testkit.Equal(t, "files left behind", len(left), 0)

	s.env = append(s.env, "FILES_URL="+filepath.Join(s.config, "files"))
	s.run(false, "FAIL  files", "doctor")
	database := testkit.NewDatabase(t)
	if !db.IsPostgres(database) {
		database = "postgres://127.0.0.1:" + testkit.FreePort(t) + "/app"
	}
	s.env = append(s.env, "DATABASE_URL="+database)
	s.run(false, "local folder", "doctor")
}
