package teams_test

import (
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
)

func TestTheReviewShowsWhoLatelyJoinedOrBecameAnOwner(t *testing.T) {
	t.Parallel()
	app, path, ada, grace := engines(t)
	expectNewcomers := func(b *testkit.Browser, n int) *testkit.Page {
		t.Helper()
		page := b.Get("/settings/security/review")
		testkit.Equal(t, "newcomers", page.Find("#newcomers li").Length(), n)
		return page
	}
	aMonthLater := func() {
		app.Advance(31 * 24 * time.Hour)
		ada, grace = app.SignedInAs(adaEmail), app.SignedInAs(graceEmail)
	}
	expectNewcomers(ada, 1).Expect(graceEmail).Follow(path)
	expectNewcomers(grace, 0)
	expectNewcomers(app.SignedInAs("alan@example.com"), 0)

	aMonthLater()
	expectNewcomers(ada, 0)
	makeOwner(ada, path, grace)
	expectNewcomers(ada, 1).Expect(graceEmail)

	aMonthLater()
	ada.Post(path+"/members/"+grace.Me().ID+"/role", "role", "member").ExpectDone()
	expectNewcomers(ada, 0)
}
