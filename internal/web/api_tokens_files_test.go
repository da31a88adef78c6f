package web_test

import (
	"net/http"
	"strings"
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestAnAPITokenUploadsAndDownloadsItsUsersFiles(t *testing.T) {
	w := startFileProbe(t)
	secret := newAPIToken(w.ada, "access", "write")
	reader := w.Browser().WithBearer(newAPIToken(w.ada))
	stranger := w.Browser().WithBearer(newAPIToken(w.SignedInAs("grace@example.com")))
	content := strings.Repeat("a", 2<<20)
	upload := func(client *testkit.Browser) *testkit.Page {
		form := strings.NewReader(probeFormHead + content + probeFormEnd)
		return client.Do(http.MethodPost, "/api"+newProbeRecord, probeFormType, form)
	}

	created := upload(w.Browser().WithBearer(secret)).ExpectStatus(http.StatusOK)
	link := testkit.Decode[struct{ Brief struct{ URL string } }](created).Brief.URL
	testkit.Equal(t, "it came back", reader.Get(link).Body == content, true)
	stranger.Get(link).ExpectStatus(http.StatusNotFound)
	reader.Get(strings.TrimPrefix(link, "/api")).ExpectPath("/login")

	content = "plan" // The server may hang up on a large body that it refuses unread.
	upload(reader).ExpectStatus(http.StatusForbidden)
	upload(w.Browser().WithBearer(secret + "A")).ExpectStatus(http.StatusUnauthorized)
	w.expectFiles(1)
	testkit.Equal(t, "the token is in the log", strings.Contains(w.Logs(), secret), false)
}
