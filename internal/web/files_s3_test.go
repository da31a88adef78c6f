package web_test

import (
	"net/http"
	"net/http/httptest"
	"path"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const fakeS3Secret = "hunter2/+#?@:="

// fakeS3 is a store with one bucket, named uploads.
type fakeS3 struct {
	*s3mem.Backend
	url       string
	down      atomic.Bool
	partsDown atomic.Bool // It takes neither the parts of an upload nor its cancellation.
}

func startFileProbeOnS3(t *testing.T) (*fileWorld, *fakeS3) {
	t.Helper()
	s3 := &fakeS3{Backend: s3mem.New()}
	testkit.Must(t, s3.CreateBucket("uploads"))
	store := gofakes3.New(s3.Backend).Server()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s3.down.Load() || s3.partsDown.Load() && r.URL.Query().Has("uploadId") {
			w.WriteHeader(http.StatusInsufficientStorage) // The client does not try this again, which saves time.
			return
		}
		store.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	s3.url = server.URL
	url := "s3://key:" + fakeS3Secret + "@" + server.Listener.Addr().String() + "/uploads/app/files?region=eu-west-1"
	w := startFileProbe(t, testkit.Env("FILES_URL", url))
	w.stored = func() (keys []string) {
		objects, err := s3.ListBucket("uploads", nil, gofakes3.ListBucketPage{})
		testkit.Must(t, err)
		for _, object := range objects.Contents {
			keys = append(keys, object.Key)
		}
		return keys
	}
	return w, s3
}

func TestFilesOnS3(t *testing.T) {
	t.Parallel()
	w, _ := startFileProbeOnS3(t)
	large := strings.Repeat("0123456789", 600_000)
	saved := w.create("Plan", "plan.txt", large)
	link := fileLinksOf(saved)[0]
	testkit.Equal(t, "keys", w.stored(), []string{"app/files/" + path.Base(link)})
	back := w.ada.Get(link).Body
	testkit.True(t, "it came back whole", back == large, len(back))
	w.ada.Header.Set("Range", "bytes=5999993-5999995")
	testkit.Equal(t, "a range", w.ada.Get(link).ExpectStatus(http.StatusPartialContent).Body, "345")
	w.ada.Header.Del("Range")

	tooLarge := saved.Attach("brief", "huge.txt", strings.Repeat("a", maxProbeBrief+1))
	tooLarge.Send(anyProbeRecord).ExpectFieldError("brief")
	saved = saved.Attach("brief", "small.txt", "small").Send(anyProbeRecord).ExpectDone()
	testkit.Equal(t, "the replacement", w.ada.Get(fileLinksOf(saved)[0]).Body, "small")
	w.expectFiles(1)
}

func TestAnOutageOfS3LosesNothing(t *testing.T) {
	t.Parallel()
	w, s3 := startFileProbeOnS3(t)
	saved := w.create("Plan", "plan.txt", "plan")
	doomed := w.create("Doomed", "doomed.txt", "doomed")
	link := fileLinksOf(saved)[0]

	s3.down.Store(true)
	w.ada.Get(link).ExpectStatus(http.StatusServiceUnavailable).ExpectError(models.Unavailable)
	refused := saved.Attach("brief", "new.txt", "new").Send(anyProbeRecord, "title", "Typed")
	refused.ExpectStatus(http.StatusServiceUnavailable).ExpectFieldError("brief")
	testkit.Equal(t, "the title", refused.Find("[name=title]").AttrOr("value", ""), "Typed")
	w.ada.Post(doomed.URL.Path + "/delete").ExpectStatus(http.StatusNoContent)
	testkit.Equal(t, "the sweep fails", w.Auth.Files.Sweep(t.Context(), w.Now()) != nil, true)

	s3.down.Store(false)
	w.sweep()
	w.expectFiles(1)
	testkit.Equal(t, "content", w.ada.Get(link).Body, "plan")
	testkit.NotContains(t, "the log", w.Logs(), "hunter2")
}

func TestTheSweepEndsAnUnfinishedUploadToS3(t *testing.T) {
	t.Parallel()
	w, s3 := startFileProbeOnS3(t)
	unfinished := func() int { return strings.Count(w.Browser().Get(s3.url+"/uploads?uploads").Body, "<Upload>") }
	s3.partsDown.Store(true)
	large := w.ada.Attach("brief", "plan.txt", strings.Repeat("a", 2<<20))
	large.Post(newProbeRecord, "title", "Plan").ExpectStatus(http.StatusServiceUnavailable)
	testkit.Equal(t, "unfinished uploads", unfinished(), 1)
	s3.partsDown.Store(false)
	w.Advance(time.Hour)
	w.sweep()
	testkit.Equal(t, "unfinished uploads after the sweep", unfinished(), 0)
	w.expectFiles(0)
}

func TestAFileThatS3HasLostIsNotFound(t *testing.T) {
	t.Parallel()
	w, s3 := startFileProbeOnS3(t)
	link := fileLinksOf(w.create("Plan", "plan.txt", "plan"))[0]
	_, err := s3.DeleteObject("uploads", w.stored()[0])
	testkit.Must(t, err)
	w.ada.Get(link).ExpectStatus(http.StatusNotFound)
	w.ExpectLog("missing from the store")
}
