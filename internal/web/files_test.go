package web_test

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func TestAFileIsServedToItsOwnerAlone(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	link := fileLinksOf(w.create("Plan", "plan.txt", "0123456789"))[0]
	w.SignedInAs("grace@example.com").Get(link).ExpectStatus(http.StatusNotFound)
	w.Browser().Get(link).ExpectPath("/login")

	whole := w.ada.Get(link)
	testkit.Equal(t, "content", whole.Body, "0123456789")
	testkit.Equal(t, "caching", whole.Header.Get("Cache-Control"), "private, no-cache")
	testkit.Equal(t, "length by HEAD", w.ada.Do(http.MethodHead, link, "", nil).Header.Get("Content-Length"), "10")
	for asked, want := range map[string]string{"2-4": "234", "-2": "89", "0-1,4-5": "0123456789"} {
		w.ada.Header.Set("Range", "bytes="+asked)
		testkit.Equal(t, asked, w.ada.Get(link).Body, want)
	}
	w.ada.Header.Set("Range", "bytes=50-")
	w.ada.Get(link).ExpectStatus(http.StatusRequestedRangeNotSatisfiable)
	w.ada.Header.Set("If-None-Match", whole.Header.Get("ETag"))
	w.ada.Get(link).ExpectStatus(http.StatusNotModified)
}

func zipWithEntries(t *testing.T, names ...string) string {
	t.Helper()
	var archive strings.Builder
	entries := zip.NewWriter(&archive)
	for _, name := range names {
		_, err := entries.Create(name)
		testkit.Must(t, err)
	}
	testkit.Must(t, entries.Close())
	return archive.String()
}

// zipOfADocument does not compress, so the document's own entries show through.
func zipOfADocument(t *testing.T) string {
	t.Helper()
	var archive strings.Builder
	entries := zip.NewWriter(&archive)
	entry, err := entries.CreateHeader(&zip.FileHeader{Name: "plan.docx", Method: zip.Store})
	testkit.Must(t, err)
	_, err = io.WriteString(entry, zipWithEntries(t, "[Content_Types].xml", "word/document.xml"))
	testkit.Must(t, errors.Join(err, entries.Close()))
	return archive.String()
}

func TestAFilesTypeComesFromItsContent(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	const opaque, office = "application/octet-stream", "application/vnd.openxmlformats-officedocument."
	for _, c := range []struct{ content, stored, served string }{
		{tinyPNG, "image/png", "image/png"},
		{"<!DOCTYPE html><script>alert(1)</script>", "text/html", opaque},
		{`<svg xmlns="http://www.w3.org/2000/svg"/>`, "image/svg+xml", opaque},
		{`<?xml version="1.0"?><!-- a --> <svg></svg>`, "image/svg+xml", opaque},
		{`<?xml version="1.0"?><html/>`, "text/xml", opaque},
		{"BMI,age\n22,36\n", "text/plain", "text/plain"},
		{strings.Repeat("a", 32) + "HELP", "text/plain", "text/plain"},
		{"OTTO,36\n", "text/plain", "text/plain"},
		{"<!DOCTYPE html><body><svg></svg>", "text/html", opaque},
		{`<!DOCTYPE svg [ <!ENTITY a "b"> ]><!-- <a> --><svg></svg>`, "image/svg+xml", opaque},
		{zipOfADocument(t), "application/zip", "application/zip"},
		{"%PDF-1.7", "application/pdf", "application/pdf"},
		{zipWithEntries(t, "[Content_Types].xml", "word/document.xml"), office + "wordprocessingml.document", ""},
		{zipWithEntries(t, "password/list.txt", "a/word/b"), "application/zip", "application/zip"},
		{"\x00\x01\x02", opaque, opaque},
	} {
		link := fileLinksOf(w.create(db.NewID(), "picture.png", c.content))[0]
		stored := w.Query("SELECT content_type FROM stored_files WHERE id = '" + path.Base(link) + "'")
		testkit.Equal(t, "stored type", stored, []string{c.stored})
		header := w.ada.Get(link).Header
		if c.served != "" {
			testkit.Equal(t, "served type", header.Get("Content-Type"), c.served)
		}
		testkit.Equal(t, "inline", strings.HasPrefix(header.Get("Content-Disposition"), "inline"), c.content == tinyPNG)
		testkit.Equal(t, "sniffing", header.Get("X-Content-Type-Options"), "nosniff")
		testkit.Equal(t, "the policy", header.Get("Content-Security-Policy"), "default-src 'none'; sandbox")
	}
}

func TestAnyFileNameStaysText(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	for sent, want := range map[string]string{
		`<img src=x> "a"; b='c'.txt`:       `<img src=x> "a"; b='c'.txt`,
		"a\r\nSet-Cookie: b.txt":           "a Set-Cookie: b.txt",
		"../../app.db":                     "app.db",
		`C:\Users\ada\..`:                  "file",
		"invoice\u202efdp.exe":             "invoice fdp.exe",
		"設計図 100%.txt":                     "設計図 100%.txt",
		"a\xffb":                           "a\ufffdb",
		strings.Repeat("語", 1000) + ".txt": strings.Repeat("語", 196) + ".txt",
	} {
		page := w.create(db.NewID(), sent, "content")
		testkit.Equal(t, "the name on the page", page.Find(".file-link bdi").Text(), want)
		_, parameters, err := mime.ParseMediaType(w.ada.Get(fileLinksOf(page)[0]).Header.Get("Content-Disposition"))
		testkit.Must(t, err)
		testkit.Equal(t, "the name in the header", parameters, map[string]string{"filename": want})
	}
	testkit.Equal(t, "the names in the folder", w.stored(), w.Query("SELECT id FROM stored_files ORDER BY id"))
}

func TestADownloadHasAPlainNameToo(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	for name, want := range map[string]string{
		"plan.txt":   `attachment; filename=plan.txt`,
		"Büro 1.txt": `attachment; filename="Buro 1.txt"; filename*=utf-8''B%C3%BCro%201.txt`,
		`図"%41.txt`:  `attachment; filename=___41.txt; filename*=utf-8''%E5%9B%B3%22%2541.txt`,
	} {
		link := fileLinksOf(w.create(db.NewID(), name, "content"))[0]
		testkit.Equal(t, "the header", w.ada.Get(link).Header.Get("Content-Disposition"), want)
	}
}

func TestAFileThatTheFolderHasLostIsNotFound(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	w := startFileProbe(t, testkit.Env("FILES_URL", folder))
	link := fileLinksOf(w.create("Plan", "plan.txt", "plan"))[0]
	testkit.Must(t, os.Remove(filepath.Join(folder, w.stored()[0])))
	w.ada.Get(link).ExpectStatus(http.StatusNotFound)
	w.ExpectLog("missing from the store")
}

func TestARefusedFileIsAnErrorByItsField(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	form := w.ada.Get(newProbeRecord)
	form.Send(anyProbeRecord, "title", "Plan").ExpectFieldError("brief")
	w.ada.Post(newProbeRecord, "title", "Plan", "brief", "plan.txt").ExpectFieldError("brief")
	for _, content := range []string{"", "text", "<svg></svg>", tinyPNG + strings.Repeat("a", 100)} {
		refused := form.Attach("cover", "cover.png", content).Send(anyProbeRecord, "title", "Typed")
		refused.ExpectFieldError("cover").ExpectFieldError("brief")
		testkit.Equal(t, "the title", refused.Find("[name=title]").AttrOr("value", ""), "Typed")
	}
	tooLarge := form.Attach("brief", "a", strings.Repeat("a", maxProbeBrief+1)).Attach("cover", "b", tinyPNG)
	refused := tooLarge.Send(anyProbeRecord, "title", "Typed").ExpectFieldError("brief")
	w.expectFiles(1)
	refused.Attach("brief", "a", strings.Repeat("a", maxProbeBrief)).Send(anyProbeRecord).ExpectDone()
	w.expectFiles(2)

	twice := form.Attach("brief", "a", "a").Attach("brief", "b", "b")
	twice.Send(anyProbeRecord, "title", "2").ExpectFieldError("brief")
	w.ada.Attach("other", "a", "a").Post(newProbeRecord).ExpectStatus(http.StatusBadRequest)
}

func TestARefusedFormKeepsItsFiles(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	w.create("Taken", "taken.txt", "taken")
	page := w.ada.Get(newProbeRecord).Attach("brief", "plan.txt", "plan").Attach("cover", "cover.png", tinyPNG)
	page = page.Send(anyProbeRecord).ExpectFieldError("title").Expect("plan.txt").Expect("cover.png")
	testkit.Equal(t, "required file fields", page.Find("[type=file][required]").Length(), 0)
	w.ada.Get("/me/files/" + keptUploadOf(page, "brief")).ExpectStatus(http.StatusNotFound)
	w.sweep()
	page = page.Send(anyProbeRecord, "title", "Taken").ExpectError(models.Conflict).Expect("plan.txt")
	page = page.Attach("cover", "bad.png", "text").Send(anyProbeRecord).ExpectFieldError("cover").Expect("cover.png")
	links := fileLinksOf(page.Send(anyProbeRecord, "title", "Plan").ExpectDone())
	testkit.Equal(t, "the brief", w.ada.Get(links[0]).Body, "plan")
	testkit.Equal(t, "the cover", w.ada.Get(links[1]).Body, tinyPNG)
	w.expectFiles(3)
}

func TestTheHiddenFieldTakesOnlyTheOwnersWaitingUpload(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	refuse := func(b *testkit.Browser) string {
		return keptUploadOf(b.Attach("brief", "secret.txt", "secret").Post(newProbeRecord), "brief")
	}
	expired := refuse(w.ada)
	w.Advance(24 * time.Hour)
	w.ada = w.SignedInAs("ada@example.com")
	taken := path.Base(fileLinksOf(w.create("Plan", "secret.txt", "plan"))[0])
	// This is a file whose record committed just before a crash.
	justTaken := refuse(w.ada)
	w.exec(`INSERT INTO probe_records (id, title, brief_id) VALUES ('a', 'a', $1)`, justTaken)
	for _, id := range []string{expired, taken, justTaken, refuse(w.SignedInAs("grace@example.com")), "\x00"} {
		w.ada.Post(newProbeRecord, "title", "New", "_kept_brief", id).ExpectFieldError("brief").ExpectNo("secret.txt")
	}
	own := refuse(w.ada)
	w.ada.Post(newProbeRecord, "title", "New", "_kept_brief", own, "_kept_cover", own).ExpectFieldError("cover")
	saved := w.ada.Post(newProbeRecord, "title", "New", "_kept_brief", own).ExpectDone()
	w.ada.Post(saved.URL.Path, "title", "After Back", "_kept_brief", own).ExpectDone()
}

func TestAnEditKeepsReplacesOrRemovesAFile(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	page := w.create("Plan", "plan.txt", "first").Attach("cover", "cover.png", tinyPNG).Send(anyProbeRecord)
	before := fileLinksOf(page)
	page = page.Send(anyProbeRecord, "title", "Renamed").ExpectDone()
	testkit.Equal(t, "files after another change", fileLinksOf(page), before)
	page = w.ada.Post(page.URL.Path, "title", "Renamed", "_remove_brief", "true").ExpectDone()
	testkit.Equal(t, "files after removing a required one", fileLinksOf(page), before)

	page = page.Attach("brief", "plan.txt", "second").Send(anyProbeRecord, "title", "", "_remove_cover", "true")
	testkit.Equal(t, "the file while the edit is refused", w.ada.Get(before[0]).Body, "first")
	after := fileLinksOf(page.ExpectFieldError("title").Send(anyProbeRecord, "title", "Plan").ExpectDone())
	testkit.Equal(t, "the file after the edit", w.ada.Get(after[0]).Body, "second")
	w.expectFiles(1)
}

func TestRemoveBesideAKeptUploadSparesTheRecordsFile(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	page := w.create("Plan", "plan.txt", "first").Attach("cover", "saved.png", tinyPNG).Send(anyProbeRecord)
	before := fileLinksOf(page)
	kept := keptUploadOf(page.Attach("cover", "draft.png", tinyPNG).Send(anyProbeRecord, "title", ""), "cover")
	for _, id := range []string{kept, "expired"} {
		page = w.ada.Post(page.URL.Path, "title", "Plan", "_kept_cover", id, "_remove_cover", "true").ExpectDone()
		testkit.Equal(t, "the files", fileLinksOf(page), before)
	}
}

func TestARepeatedUploadStoresOneFile(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	form := w.ada.Get(newProbeRecord)
	testkit.Race(3, func(int) {
		form.Attach("brief", "plan.txt", "plan").Send(anyProbeRecord, "title", "Plan").ExpectStatus(http.StatusOK)
	})
	w.ExpectRows("probe_records", 1)
	w.expectFiles(1)
	// With other bytes it is another form, which the unique title refuses.
	form.Attach("brief", "plan.txt", "flan").Send(anyProbeRecord, "title", "Plan").ExpectError(models.Conflict)
}

func TestFilesThroughTheAPI(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	withFile := w.ada.Attach("brief", "plan.txt", "plan")
	withFile.Post("/api" + newProbeRecord).ExpectStatus(http.StatusBadRequest)
	w.expectFiles(0)
	var record struct {
		ID    string
		Brief struct{ Name, URL string }
	}
	created := withFile.Post("/api"+newProbeRecord, "title", "Plan")
	testkit.Must(t, json.Unmarshal([]byte(created.Body), &record))
	testkit.Equal(t, "content", w.ada.Get(record.Brief.URL).Body, "plan")

	send := func(body string) *testkit.Page {
		address := "/api/probe/records/" + record.ID
		return onThisSite(w.ada).Do(http.MethodPost, address, "application/json", strings.NewReader(body))
	}
	testkit.Equal(t, "the record, sent back as JSON", send(created.Body).Body, created.Body)
	send(strings.Repeat(" ", 1<<20) + created.Body).ExpectStatus(http.StatusRequestEntityTooLarge)
	longText := strings.Repeat("a", 1<<20)
	withFile.Post("/api"+newProbeRecord, "title", longText).ExpectStatus(http.StatusRequestEntityTooLarge)
}

func TestAFileGoesWithItsRecordOrOwner(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	deleted, cascaded := w.create("Deleted", "a", "a"), w.create("Cascaded", "b", "b")
	w.create("Left", "c", "c")
	w.ada.Post(deleted.URL.Path + "/delete")
	w.expectFiles(2)

	w.exec(`DELETE FROM probe_records WHERE title = 'Cascaded'`)
	w.ada.Get(fileLinksOf(cascaded)[0]).ExpectStatus(http.StatusNotFound)
	testkit.Must(t, w.Auth.Sweep(t.Context()))
	w.expectFiles(1)

	w.ada.Attach("brief", "waiting", "d").Post(newProbeRecord).ExpectFieldError("title")
	w.SignedInAs("grace@example.com").Attach("brief", "e", "e").Post(newProbeRecord, "title", "Hers").ExpectDone()
	w.ada.Post("/settings/delete")
	w.expectFiles(1)
}

func TestTheSweepTakesOnlyWhatIsAbandoned(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	owner, rules := models.User{ID: w.ada.Me().ID}.FileOwner(), models.FileRules{MaxBytes: 100}
	add := func() string {
		file, err := w.Auth.Files.Add(t.Context(), owner, rules, "a", strings.NewReader("a"))
		testkit.Must(t, err)
		return file.ID
	}
	_, held, kept := add(), add(), add()
	w.exec(`CREATE TABLE "Probe Later" (attachment TEXT REFERENCES STORED_FILES ON DELETE CASCADE)`)
	w.exec(`INSERT INTO "Probe Later" VALUES ($1)`, held)
	testkit.Must(t, w.DB.KeepStoredFile(t.Context(), owner, kept))
	stranger := filepath.Join(w.Auth.Config.FilesFolder(), db.NewID())
	testkit.Must(t, os.WriteFile(stranger, nil, 0o600))
	w.Advance(25 * time.Hour)
	w.sweep()
	testkit.Equal(t, "the folder", w.stored(), []string{held, kept, filepath.Base(stranger)})

	failure := errors.New("rolled back")
	err := w.DB.Tx(t.Context(), func(tx *db.Queries) error {
		w.Auth.Files.Tidy(t.Context(), owner)
		return errors.Join(tx.StopKeepingFile(t.Context(), owner, kept), failure)
	})
	testkit.True(t, "the transaction failed", errors.Is(err, failure), err)
	other := models.FileOwner{Table: "users", ID: "other"}
	testkit.Equal(t, "another owner deletes", w.Auth.Files.Delete(t.Context(), other, kept), error(models.ErrNotFound))
	testkit.Equal(t, "another owner keeps", w.DB.KeepStoredFile(t.Context(), other, held), error(models.ErrNotFound))
	_, err = w.Auth.Files.Add(t.Context(), other, rules, "a", strings.NewReader("a"))
	testkit.True(t, "an owner who does not exist is refused", err != nil, err)
	testkit.Must(t, w.Auth.Files.Delete(t.Context(), owner, held))
	testkit.Equal(t, "files in the folder", len(w.stored()), 3)
	testkit.Must(t, w.Auth.Files.Delete(t.Context(), owner, kept))
	testkit.Equal(t, "the folder at last", w.stored(), []string{held, filepath.Base(stranger)})
}

// readerFunc lets a test act in the middle of an upload.
type readerFunc func([]byte) (int, error)

func (read readerFunc) Read(into []byte) (int, error) { return read(into) }

func TestTheSweepKnowsOfAnUploadThatNeverEnds(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	owner, rules := models.User{ID: w.ada.Me().ID}.FileOwner(), models.FileRules{MaxBytes: 1 << 20}
	// At this point, the folder and the database are as a crash would leave them.
	pause := readerFunc(func([]byte) (int, error) {
		w.sweep()
		testkit.Equal(t, "files during the upload", len(w.stored()), 1)
		w.Advance(25 * time.Hour)
		w.sweep()
		w.expectFiles(0)
		return 0, io.EOF
	})
	content := io.MultiReader(strings.NewReader(strings.Repeat("a", 100_000)), pause)
	_, err := w.Auth.Files.Add(t.Context(), owner, rules, "a", content)
	testkit.True(t, "the upload fails", err != nil, err)
	w.expectFiles(0)
}

func TestMistakesWithFilesAreLoudAndLoseNothing(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	withFile := w.ada.Attach("brief", "plan.txt", "plan")
	withFile.Post("/probe/undeclared").ExpectStatus(http.StatusInternalServerError)
	w.ExpectLog("bindFile needs s.allowFiles")
	withFile.Post("/probe/forgetful").ExpectStatus(http.StatusInternalServerError)
	w.ExpectLog("REFERENCES stored_files (id)")
	w.Browser().Attach("brief", "plan.txt", "plan").Post("/probe/forgetful").ExpectPath("/login")
	w.Advance(25 * time.Hour)
	w.sweep()
	w.expectFiles(1)

	for _, rules := range []models.FileRules{{}, {MaxBytes: 1, Types: []string{"pdf"}}} {
		testkit.Equal(t, "rules that no file meets are refused", rules.Validate() != nil, true)
	}
}

func TestAnUploadThatTheHandlerIgnoresIsLogged(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	w.ada.Attach("brief", "plan.txt", "plan").Post("/probe/unbound").ExpectDone()
	w.ExpectLog("did not call bindFile")
	w.expectFiles(0)
}

func TestADetourDoesNotCountAsSavingAKeptUpload(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	kept := keptUploadOf(w.ada.Attach("brief", "plan.txt", "plan").Post(newProbeRecord), "brief")
	w.ada.NoRedirects().Post("/probe/sensitive", "_kept_brief", kept).ExpectStatus(http.StatusSeeOther)
	w.ExpectRows("stored_files WHERE kept_until > 0", 1)
}

func TestAFileWhoseHeaderCannotBeReadIsNotDroppedInSilence(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	cover := "\r\n--edge\r\nContent-Disposition: form-data; name=cover; filename=\"a\\\"\r\n\r\n" + tinyPNG
	form := strings.NewReader(probeFormHead + "plan" + cover + probeFormEnd)
	onThisSite(w.ada).Do(http.MethodPost, newProbeRecord, probeFormType, form).ExpectStatus(http.StatusBadRequest)
	w.expectFiles(0)
}

func TestAFileAsText(t *testing.T) {
	t.Parallel()
	testkit.Equal(t, "the URL of no file", models.StoredFile{}.URL(), "")
	shown := views.DisplayValue(views.Page{}, models.StoredFile{ID: "7", Name: "plan.pdf"})
	testkit.Equal(t, "on a page", shown, "plan.pdf")
}

func TestAFolderThatTakesNoFilesIsAnOutage(t *testing.T) {
	t.Parallel()
	blocker := filepath.Join(t.TempDir(), "blocker")
	testkit.Must(t, os.WriteFile(blocker, nil, 0o600))
	folder := filepath.Join(blocker, "files")
	w := startFileProbe(t, testkit.Env("FILES_URL", folder))
	withFile := w.ada.Attach("brief", "plan.txt", "plan")
	withFile.Post(newProbeRecord, "title", "Plan").ExpectStatus(http.StatusServiceUnavailable).ExpectFieldError("brief")
	testkit.Must(t, os.Remove(blocker))
	w.create("Plan", "plan.txt", "plan")
	for _, name := range []string{folder, filepath.Join(folder, w.stored()[0])} {
		info, err := os.Stat(name)
		testkit.Must(t, err)
		testkit.True(t, "only its owner may read it", info.Mode()&0o077 == 0 || filepath.Separator != '/', info.Mode())
	}
}

func TestTheDataDownloadListsTheUsersFiles(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	w.create("Plan", "plan.txt", "plan")
	w.SignedInAs("grace@example.com").Attach("brief", "e", "e").Post(newProbeRecord, "title", "Hers").ExpectDone()
	var data struct{ Files []struct{ Name, URL string } }
	testkit.Must(t, json.Unmarshal([]byte(w.ada.Post("/settings/export").Body), &data))
	testkit.Equal(t, "files", len(data.Files), 1)
	testkit.Equal(t, "name", data.Files[0].Name, "plan.txt")
	testkit.Equal(t, "content", w.ada.Get(data.Files[0].URL).Body, "plan")
}
