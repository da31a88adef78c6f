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
	s.run(false, "FAIL  uploads", "doctor")
	s.run(false, "no backup was made", "backup", "holed.db")
	left, _ := filepath.Glob(filepath.Join(s.dir, "holed*"))
	testkit.Equal(t, "what the failed backup has left", len(left), 0)
	s.run(true, "Warning", "backup", "-allow-missing", "holed.db")
	s.run(true, "Warning", "restore", "-force", "holed.db")
	s.run(true, "in place", "restore", "-force", regexp.MustCompile(`data\S+\d`).FindString(output))
	s.run(true, "ok    uploads", "doctor")
	s.serve()
	testkit.Equal(t, "the later file", b.Get(second).Body, "second")
}

func TestABackupOfABusyAppIsWhole(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.serve()
	page, _ := uploadToGallery(s.signIn("ada@example.com").Get(galleryUpload), "first")
	// Copying these takes long enough for the file to be replaced meanwhile.
	testkit.Exec(t, s.sqliteFile(), `CREATE TABLE ballast AS SELECT randomblob(20000000)`)
	backup := s.command("backup", "busy.db")
	var output []byte
	ended := make(chan error, 1)
	go func() {
		var err error
		output, err = backup.CombinedOutput()
		ended <- err
	}()
	for len(ended) == 0 {
		page, _ = uploadToGallery(page, "another")
	}
	testkit.True(t, "the backup succeeds", <-ended == nil, string(output))
	copied := filepath.Join(s.dir, "busy.db")
	for _, id := range testkit.Query(t, copied, `SELECT id FROM stored_files`) {
		_, err := os.Stat(filepath.Join(copied+".files", id))
		testkit.Must(t, err)
	}
	left, err := os.ReadDir(filepath.Join(s.dir, "data", "files"))
	testkit.Must(t, err)
	testkit.Equal(t, "entries in the store", len(left), 1)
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
	testkit.Contains(t, "it measures the disk", output, "ok    disk")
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
