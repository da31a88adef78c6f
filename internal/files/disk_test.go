package files_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/files"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const galleryUpload = "/dev/components/upload"

func TestUploadsStopWhileTheDatabaseHasRoom(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	folder := app.Auth.Config.FilesFolder()
	testkit.True(t, "a folder yet to be made is on a disk", files.DiskSize(filepath.Join(folder, "a")) > 0, folder)
	var free atomic.Int64
	app.Auth.Files.PretendFreeSpace(func() int64 {
		left := free.Load()
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			if info, err := entry.Info(); err == nil {
				left -= info.Size()
			}
		}
		return left
	})
	b := app.SignedInAs("ada@example.com")
	send := func(size int) *testkit.Page {
		return b.Attach("document", "plan.txt", strings.Repeat("a", size)).Post(galleryUpload, "caption", "Typed")
	}
	expectRefusal := func(size int) {
		page := send(size).ExpectStatus(http.StatusServiceUnavailable).ExpectFieldError("document")
		testkit.Equal(t, "the caption", page.Find("[name=caption]").AttrOr("value", ""), "Typed")
		app.ExpectRows("file_removals", 0)
	}
	const reserve = (1 << 30) / 10
	free.Store(2 * reserve)
	fine := b.Get("/readyz").ExpectStatus(http.StatusOK).Body

	free.Store(reserve + 100_000)
	expectRefusal(900_000)
	send(10).ExpectDone()
	warning := b.Get("/readyz").ExpectStatus(http.StatusOK).Body
	testkit.True(t, "the monitor is told", warning != fine, warning)

	free.Store(reserve - 1)
	expectRefusal(10)

	free.Store(0)
	if !db.IsPostgres(app.Auth.Config.DatabaseURL) {
		b.Get("/readyz").ExpectStatus(http.StatusServiceUnavailable)
	}
}

func TestFilesRemovedDuringABackupAreSetAside(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	store, folder := app.Auth.Files, app.Auth.Config.FilesFolder()
	owner := models.User{ID: app.SignedInAs("ada@example.com").Me().ID}.FileOwner()
	file, err := store.Add(t.Context(), owner, models.FileRules{MaxBytes: 1}, "a", strings.NewReader("a"))
	testkit.Must(t, err)
	files.Hold(folder) // This backup is killed, and so never releases it.
	store.Release(t.Context(), file)
	for _, wantMissing := range []int{0, 1} {
		testkit.Must(t, store.Sweep(t.Context(), app.Now()))
		missing, err := files.Copy(t.Context(), map[string]int64{file.ID: 1}, folder, t.TempDir())
		testkit.Must(t, err)
		testkit.Equal(t, "missing files", len(missing), wantMissing)
		app.Advance(13 * time.Hour)
	}
}

// A backup fails without such a file, so the doctor command must name it.
func TestAWaitingUploadCanBeMissing(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	owner := models.User{ID: app.SignedInAs("ada@example.com").Me().ID}.FileOwner()
	file, err := app.Auth.Files.Add(t.Context(), owner, models.FileRules{MaxBytes: 1}, "a", strings.NewReader("a"))
	testkit.Must(t, err)
	missing, err := files.Missing(t.Context(), app.Auth.DB, t.TempDir())
	testkit.Must(t, err)
	testkit.Equal(t, "missing files", missing, []string{file.ID})
}
