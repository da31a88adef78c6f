package web_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/labstack/echo/v4"

	"example.com/foyer/db"
	"example.com/foyer/internal/body"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

func kilobytes(n int) string { return strings.Repeat("a", n<<10) }

func TestTheQuotaCapsEachOwner(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t, testkit.Env("FILES_QUOTA", "10KB"))
	first, second := w.create("First", "a.txt", kilobytes(6)), w.create("Second", "b.txt", kilobytes(4))
	page := w.ada.Attach("brief", "over.txt", "a").Post(newProbeRecord, "title", "Typed")
	page.ExpectError(models.TooLarge).ExpectFieldError("brief").ExpectNo("over.txt")
	testkit.Equal(t, "the title", page.Find("[name=title]").AttrOr("value", ""), "Typed")
	owner := models.User{ID: w.ada.Me().ID}.FileOwner()
	_, err := w.Auth.Files.Add(t.Context(), owner, models.FileRules{MaxBytes: 1}, "a", strings.NewReader("a"))
	testkit.True(t, "Add is refused", err != nil, err)
	w.expectFiles(2)
	w.SignedInAs("grace@example.com").Attach("brief", "c.txt", kilobytes(10)).
		Post(newProbeRecord, "title", "Hers").ExpectDone()

	first = first.Send(anyProbeRecord, "title", "Edited").ExpectDone()
	first.Attach("brief", "a.txt", kilobytes(7)).Send(anyProbeRecord).ExpectFieldError("brief")
	first = first.Attach("brief", "a.txt", kilobytes(2)).Send(anyProbeRecord).ExpectDone()
	first = first.Attach("brief", "a.txt", kilobytes(6)).Send(anyProbeRecord).ExpectDone()
	w.ada.Post(second.URL.Path + "/delete").ExpectStatus(http.StatusNoContent)
	w.create("Third", "c.txt", kilobytes(4))

	// This is an owner whose quota has been lowered.
	w.exec(`UPDATE stored_files SET size = 10 * size`)
	first.Attach("brief", "a.txt", kilobytes(5)).Send(anyProbeRecord).ExpectDone()
}

func TestAWaitingUploadMeetsTheQuotaWhenItIsSaved(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t, testkit.Env("FILES_QUOTA", "10KB"))
	refused := w.ada.Attach("brief", "a.txt", kilobytes(6)).Post(newProbeRecord).ExpectFieldError("title")
	w.create("Other", "b.txt", kilobytes(6))
	refused.Send(anyProbeRecord, "title", "Late").ExpectError(models.TooLarge).ExpectFieldError("brief")
	w.expectFiles(1)
}

func TestTheQuotaHoldsUnderParallelUploads(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t, testkit.Env("FILES_QUOTA", "3KB"))
	form := w.ada.Get(newProbeRecord)
	testkit.Race(8, func(i int) {
		form.Attach("brief", "a.txt", kilobytes(1)).Send(anyProbeRecord, "title", fmt.Sprint(i))
	})
	w.ExpectRows("probe_records", 3)
}

func TestWaitingUploadsAreCappedForEachUser(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	refuse := func(b *testkit.Browser) *testkit.Page {
		return b.Attach("brief", "a.txt", "a").Post(newProbeRecord).ExpectFieldError("title")
	}
	hers, oldest := refuse(w.SignedInAs("grace@example.com")), refuse(w.ada)
	w.create("Saved", "a.txt", "a")
	owner := models.User{ID: w.ada.Me().ID}.FileOwner()
	_, err := w.Auth.Files.Add(t.Context(), owner, models.FileRules{MaxBytes: 1}, "a", strings.NewReader("a"))
	testkit.Must(t, err)
	const others = 3
	for range 20 {
		refuse(w.ada)
	}
	w.expectFiles(others + 20)
	oldest.Send(anyProbeRecord, "title", "Oldest").ExpectFieldError("brief")

	w.exec(`UPDATE stored_files SET size = $1`, 25<<20)
	newest := refuse(w.ada)
	w.expectFiles(others + 3)
	newest.Send(anyProbeRecord, "title", "Newest").ExpectDone()
	w.ExpectRows("stored_files WHERE id = '"+keptUploadOf(hers, "brief")+"'", 1)
}

func TestTheSweepTakesAnOwnersManyFilesInBatches(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	w.exec(`
		WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 150)
		INSERT INTO stored_files (id, owner_table, owner_id, name, content_type, size, created_at)
		SELECT 'file' || (1000 + n), 'users', 'gone', 'a', 'text/plain', n, 0 FROM numbers`)
	// The last two files collide, so only the batches before theirs can commit.
	w.exec(`CREATE UNIQUE INDEX probe_collision ON stored_files (name) WHERE owner_id = '' AND size > 148`)
	testkit.Equal(t, "the sweep fails", w.Auth.Files.Sweep(t.Context(), w.Now()) != nil, true)
	w.ExpectRows("stored_files WHERE owner_id = 'gone'", 50)
	w.exec(`DROP INDEX probe_collision`)
	w.sweep()
	w.expectFiles(0)
}

func TestASecondLargeFormWaitsOnDisk(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	form := []byte(probeFormHead + kilobytes(1100) + probeFormEnd)
	send := func(query string) string {
		content := bytes.NewReader(form)
		return onThisSite(app.Browser()).Do(http.MethodPost, "/probe"+query, probeFormType, content).Body
	}
	newProduct(t, app, 1<<20).Pages.POST("/probe", func(c echo.Context) error {
		file, _, err := c.Request().FormFile("brief")
		if err != nil {
			return err
		}
		defer file.Close()
		_, onDisk := file.(*os.File)
		answer := fmt.Sprint(onDisk)
		if c.QueryParam("with") != "" {
			answer += " " + send("")
		}
		return c.String(http.StatusOK, answer)
	}, body.Allow(2<<20), body.OneInMemory())
	testkit.Equal(t, "which is on disk", send("?with=another"), "false true")
	testkit.Equal(t, "a later one", send(""), "false")
}

func TestOnlyAFormThatComesBackEvictsWaitingUploads(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	withFile := w.ada.Attach("brief", "a.txt", "a")
	withFile.Post(newProbeRecord).ExpectFieldError("title")
	w.exec(`UPDATE stored_files SET size = $1`, 70<<20)
	withFile.Post("/api" + newProbeRecord).ExpectStatus(http.StatusBadRequest)
	w.expectFiles(1)
}

func TestTheCapSparesAFormThatIsStillBeingSent(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	content, sender := io.Pipe()
	defer sender.Close()
	form := multipart.NewWriter(sender)
	slow := onThisSite(w.SignedInAs("ada@example.com"))
	var request sync.WaitGroup
	request.Go(func() {
		_, _ = slow.Try(http.MethodPost, newProbeRecord, form.FormDataContentType(), content)
	})
	file, err := form.CreateFormFile("brief", "a.txt")
	testkit.Must(t, err)
	_, err = io.WriteString(file, kilobytes(1100))
	testkit.Must(t, errors.Join(err, form.WriteField("title", "Slow")))
	testkit.Eventually(t, "the file is stored", func() bool { return len(w.Query(`SELECT 1 FROM stored_files`)) == 1 })
	w.exec(`UPDATE stored_files SET size = $1`, 70<<20)

	w.ada.Attach("brief", "b.txt", "b").Post(newProbeRecord).ExpectFieldError("title")
	testkit.Must(t, errors.Join(form.Close(), sender.Close()))
	request.Wait()
	w.ExpectRows("probe_records", 1)
}

func TestAFormWithFilesComesBackFilledInWhileTheDatabaseIsFull(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	if !db.IsPostgres(w.Config.DatabaseURL) {
		t.Skip("skipped: only PostgreSQL can report a full disk for one table")
	}
	w.exec(`CREATE SEQUENCE tries;
		CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql
		AS $$BEGIN PERFORM nextval('tries'); RAISE disk_full; END$$`)
	form := w.ada.Get(newProbeRecord).Attach("brief", "a.txt", "a").Attach("cover", "b.png", tinyPNG)
	// An upload writes to one of these tables before its bytes are stored, and to the other afterwards.
	for i, table := range []string{"file_removals", "stored_files"} {
		w.exec(`CREATE TRIGGER fail BEFORE INSERT ON ` + table + ` EXECUTE FUNCTION fail()`)
		page := form.Send(anyProbeRecord, "title", "Typed")
		page.ExpectStatus(http.StatusServiceUnavailable).ExpectFieldError("brief").ExpectFieldError("cover")
		testkit.Equal(t, "the title", page.Find("[name=title]").AttrOr("value", ""), "Typed")
		testkit.Equal(t, "writes that were tried", w.Query(`SELECT last_value FROM tries`), []string{fmt.Sprint(i + 1)})
		w.exec(`DROP TRIGGER fail ON ` + table)
	}
	form.Send(anyProbeRecord, "title", "Typed").ExpectDone()
}
