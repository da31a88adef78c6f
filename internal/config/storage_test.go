package config_test

import (
	"path/filepath"
	"strings"
	"testing"

	"example.com/foyer/internal/testkit/check"
)

func TestTheFolderForFiles(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	for want, env := range map[string]files{
		filepath.Join("store", "files"): {"DATABASE_URL": "store/app.db"},
		filepath.Join("data", "files"):  {"DATABASE_URL": "postgres://localhost/app"},
		filepath.Join(home, "uploads"):  {"FILES_URL": "~/uploads"},
		"uploads":                       {"FILES_URL": `"uploads/"`},
	} {
		cfg, err := load(t, env, nil)
		check.Must(t, err)
		check.Equal(t, "folder", cfg.FilesFolder(), want)
	}
}

func TestAMistypedFilesURLIsRefusedAndNotQuoted(t *testing.T) {
	t.Parallel()
	for _, url := range []string{
		"https:/key:hunter2@host/uploads", "https//key:hunter2@host/uploads", "https://key:hunter2@host/uploads",
		"file:///srv/files",
	} {
		_, err := load(t, files{"FILES_URL": url}, nil)
		if err == nil || !strings.Contains(err.Error(), "FILES_URL") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", url, err)
		}
	}
}
