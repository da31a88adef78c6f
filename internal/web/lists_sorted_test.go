//go:build !race

package web_test

import (
	"net/http"
	"strings"
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// Under the race detector, SQLite would reach a list's time limit before it had sorted this many rows.
func TestASortedDownloadPastItsLimitDoesNotStart(t *testing.T) {
	t.Parallel()
	b := serveNumbers(t, models.MaxSortedDownload+1, testkit.Patience())
	refused := b.Get("/numbers.csv?sort=-n").ExpectError(models.TooLarge)
	testkit.Equal(t, "the file's name", refused.Header.Get("Content-Disposition"), "")
	testkit.Equal(t, "links to the unsorted file", refused.Find(`a[href="/numbers.csv"]`).Length(), 1)
	narrowed := b.Get("/numbers.csv?sort=-n&q=9999").ExpectStatus(http.StatusOK)
	testkit.Equal(t, "the rows", strings.Fields(narrowed.Body)[1:], strings.Fields("49999 39999 29999 19999 9999"))
}
