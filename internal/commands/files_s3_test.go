package commands_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"example.com/foyer/internal/testkit"
)

func TestCommandsWithFilesOnS3(t *testing.T) {
	t.Parallel()
	buckets := s3mem.New()
	server := httptest.NewServer(gofakes3.New(buckets).Server())
	defer server.Close()
	s := newSite(t, "FILES_URL=s3://key:hunter2@"+server.Listener.Addr().String()+"/uploads")
	output := s.run(false, "FAIL  files", "doctor")
	testkit.Must(t, buckets.CreateBucket("uploads"))
	output += s.run(true, "the bucket uploads", "doctor")
	s.run(true, "applied", "migrate", "up")
	output += s.run(true, "files are left out", "backup", "copy.db")
	output += s.run(true, "files are left out", "restore", "-force", "copy.db")
	testkit.NotContains(t, "the secret shows", output, "hunter2")
}

func TestDoctorFailsAStoreThatTakesOnlySmallFiles(t *testing.T) {
	t.Parallel()
	buckets := s3mem.New()
	testkit.Must(t, buckets.CreateBucket("uploads"))
	store := gofakes3.New(buckets).Server()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Has("partNumber") {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		store.ServeHTTP(w, r)
	}))
	defer server.Close()
	s := newSite(t, "FILES_URL=s3://key:hunter2@"+server.Listener.Addr().String()+"/uploads")
	s.run(false, "FAIL  files", "doctor")
	unfinished := testkit.NewBrowser(t, server.URL).Get("/uploads?uploads").Body
	testkit.Equal(t, "unfinished uploads", strings.Count(unfinished, "<Upload>"), 0)
}
