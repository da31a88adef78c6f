package dev_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

const galleryListPath = "/dev/components/list"

func galleryRowsOf(page *testkit.Page) []string {
	return page.Find("tbody th").Map(func(_ int, cell *goquery.Selection) string { return cell.Text() })
}

func TestAListsLinksKeepWhatWasAsked(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).Browser()
	follow := func(page *testkit.Page, selector string) *testkit.Page {
		t.Helper()
		return b.Get(page.Find(selector).AttrOr("href", "/no-such-link")).ExpectStatus(http.StatusOK)
	}
	first := b.Get(galleryListPath + "?q=A&sort=-product")
	second := follow(first, "[rel=next]")
	rows := slices.Concat(galleryRowsOf(first), galleryRowsOf(second))
	descending := slices.IsSortedFunc(rows, func(a, b string) int { return strings.Compare(b, a) })
	testkit.Equal(t, "the sizes", []int{len(galleryRowsOf(first)), len(slices.Compact(rows))}, []int{25, 45})
	testkit.True(t, "the rows descend", descending, rows)
	testkit.Equal(t, "the sort", second.Find("[aria-sort]").AttrOr("aria-sort", ""), "descending")
	testkit.Equal(t, "links past the ends", first.Find("[rel=prev]").Length()+second.Find("[rel=next]").Length(), 0)
	testkit.Equal(t, "the previous page", galleryRowsOf(follow(second, "[rel=prev]")), rows[:25])
	testkit.Equal(t, "the first page", galleryRowsOf(follow(second, "[rel=first]")), rows[:25])
	testkit.Equal(t, "the last page", galleryRowsOf(follow(first, "[rel=last]")), rows[20:])

	page := b.Get(galleryListPath + "?q=rug&status=paid&junk=1")
	for _, sort := range []string{"&sort=product", "&sort=-product", ""} {
		page = follow(page, "thead th:first-child a")
		testkit.Equal(t, "the heading's link", page.URL.RawQuery, "q=rug"+sort+"&status=paid")
		testkit.Equal(t, "the rows", len(galleryRowsOf(page)), 5)
	}
	testkit.Equal(t, "the search", page.Find("[name=q]").AttrOr("value", ""), "rug")
	testkit.Equal(t, "the filter", page.Find("[name=status] [selected]").AttrOr("value", ""), "paid")
	testkit.Equal(t, "the search's sort", second.Find("[role=search] [name=sort]").AttrOr("value", ""), "-product")

	nothing := b.Get(galleryListPath + "?q=zebra")
	testkit.Equal(t, "the rows after clearing", len(galleryRowsOf(follow(nothing, ".empty a"))), 25)
}

func TestAnEmptyListOffersAWayOutOnlyIfThereIsOne(t *testing.T) {
	t.Parallel()
	for query, want := range map[string]string{
		"": "", "sort=name": "", "q=a": "/things", "status=open": "/things", "q=a&after=x": "/things?q=a",
	} {
		parameters, err := url.ParseQuery(query)
		testkit.Must(t, err)
		empty := models.ListPage[string]{Query: models.ParseListQuery(parameters)}
		var markup bytes.Buffer
		testkit.Must(t, views.ListTable(views.Page{Path: "/things"}, empty, "none yet").Render(t.Context(), &markup))
		shown, err := goquery.NewDocumentFromReader(&markup)
		testkit.Must(t, err)
		testkit.Equal(t, "the link for "+query, shown.Find(".empty a").AttrOr("href", ""), want)
		testkit.Equal(t, "nothing yet for "+query, shown.Find(".empty").Text() == "none yet", want == "")
	}
}

func TestJunkInAListsURLIsNoFault(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).Browser()
	for _, junk := range []string{"\x00", "\xff'\"<%", "-", "price; DROP TABLE users", strings.Repeat("é", 2000)} {
		for name := range strings.FieldsSeq("q sort status") {
			status := b.Get(galleryListPath + "?" + name + "=" + url.QueryEscape(junk)).Status
			testkit.True(t, name+" is answered", status == http.StatusOK || status == http.StatusBadRequest, status)
		}
		b.Get(galleryListPath + "?after=" + url.QueryEscape(junk)).ExpectError(models.Invalid)
	}
}

func TestAListPagesAsJSON(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).Browser()
	b.Header.Set("Accept", "application/json")
	testkit.Equal(t, "no rows", b.Get(galleryListPath+"?q=zebra").Body, `{"items":[],"next":""}`+"\n")
	var sizes []int
	var page models.ListPage[models.GallerySample]
	for range 3 {
		testkit.Must(t, json.Unmarshal([]byte(b.Get(galleryListPath+"?sort=price&after="+page.Next).Body), &page))
		sizes = append(sizes, len(page.Items))
	}
	testkit.Equal(t, "the pages", sizes, []int{25, 25, 10})
	testkit.Equal(t, "the last cursor", page.Next, "")
}

func TestADownloadHasEveryMatchingRow(t *testing.T) {
	t.Parallel()
	page := testkit.StartStarter(t).Browser().Get(galleryListPath + "?q=a&sort=product&before=end")
	lines := strings.Split(page.Follow(galleryListPath+".csv").Body, "\r\n")
	testkit.Equal(t, "the lines, with the headings and an empty end", len(lines), 47)
	testkit.Equal(t, "the first row", lines[1], "Armchair 13,paid,8,469.00,2026-03-18")
}
