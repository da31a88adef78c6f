package teams_test

import (
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestAnInvitationIsUrgentAndANoticeIsNot(t *testing.T) {
	t.Parallel()
	app, path, ada, _ := engines(t)
	latest := func() []string {
		app.Mails(graceEmail)
		return app.Query(`SELECT priority FROM river_job WHERE kind = 'foyer.mail' ORDER BY id DESC LIMIT 1`)
	}
	ada.Get(path).Send("/teams/*/invitations", "email", "kim@example.com")
	testkit.Equal(t, "the invitation's priority", latest(), []string{"1"})
	ada.Post(path + "/delete").ExpectDone()
	testkit.Equal(t, "the notice's priority", latest(), []string{"3"})
}
