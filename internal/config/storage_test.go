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

func TestTheQuotaAsPeopleWriteIt(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]int64{
		"": 0, "none": 0, "5GB": 5 << 30, "5 gb": 5 << 30, "5GiB": 5 << 30, "5G": 5 << 30, "5\u00a0GB": 5 << 30,
		"500MB": 500 << 20, "1.5GB": 3 << 29, ".5 TB": 1 << 39, "10kB": 10 << 10,
	} {
		cfg, err := load(t, files{"FILES_QUOTA": text}, nil)
		check.Must(t, err)
		check.Equal(t, text, int64(cfg.FilesQuota), want)
	}
	for _, text := range []string{"lots", "5", "0", "0GB", "-5GB", "1,5GB", "1.000MB", "5 GB each", "99999999TB"} {
		_, err := load(t, files{"FILES_QUOTA": text}, nil)
		if err == nil || !strings.Contains(err.Error(), "FILES_QUOTA") {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
