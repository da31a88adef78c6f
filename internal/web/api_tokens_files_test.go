package web_test

import (
	"net/http"
	"strings"
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestAnAPITokenUploadsAndDownloadsItsUsersFiles(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	newToken := func(access string) string {
		return w.ada.Post("/settings/tokens", "name", "Script", "access", access).Find("code").Text()
	}
	secret, reader := newToken("write"), w.Browser().WithBearer(newToken("read"))
	stranger := w.SignedInAs("grace@example.com").APIClient()
	content := strings.Repeat("a", 2<<20)
	upload := func(client *testkit.Browser) *testkit.Page {
		form := strings.NewReader(probeFormHead + content + probeFormEnd)
		return client.Do(http.MethodPost, "/api"+newProbeRecord, probeFormType, form)
	}

	created := upload(w.Browser().WithBearer(secret)).ExpectStatus(http.StatusOK)
	link := testkit.Decode[struct{ Brief struct{ URL string } }](created).Brief.URL
	back := reader.Get(link).Body
	testkit.True(t, "it came back", back == content, len(back))
	stranger.Get(link).ExpectStatus(http.StatusNotFound)
	reader.Get(strings.TrimPrefix(link, "/api")).ExpectPath("/login")

	content = "plan" // The server may hang up on a large body that it refuses unread.
	upload(reader).ExpectStatus(http.StatusForbidden)
	upload(w.Browser().WithBearer(secret + "A")).ExpectStatus(http.StatusUnauthorized)
	w.expectFiles(1)
	testkit.NotContains(t, "the log", w.Logs(), secret)
}
