package teams_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"example.com/foyer/internal/testkit"
)

// startWithGerman offers French, which is the default, and German with these pairs of message and translation.
func startWithGerman(t *testing.T, pairs ...string) *testkit.App {
	const header = "msgid \"\"\nmsgstr \"Plural-Forms: nplurals=2; plural=(n != 1);\\n\"\n"
	german := header
	for i := 0; i < len(pairs); i += 2 {
		german += fmt.Sprintf("\nmsgid %q\nmsgstr %q\n", pairs[i], pairs[i+1])
	}
	files := fstest.MapFS{"fr.po": {Data: []byte(header)}, "de.po": {Data: []byte(german)}}
	return testkit.StartStarter(t, testkit.POFiles(files), testkit.Env("LANGUAGES", "fr,de"))
}

func signedInInGerman(app *testkit.App, email string) *testkit.Browser {
	b := app.Browser()
	b.Header.Set("Accept-Language", "de")
	b.SignIn("google", testkit.Verified(email)).ExpectSignedIn()
	return b
}

func TestTeamsSpeakEachMembersLanguage(t *testing.T) {
	t.Parallel()
	const adaEmail, graceEmail = "ada@example.com", "grace@example.com"
	inviteGrace := func(app *testkit.App) (ada, grace *testkit.Browser) {
		ada, grace = signedInInGerman(app, adaEmail), app.SignedInAs(graceEmail)
		app.Query(`UPDATE users SET ui_last_language = '' WHERE name = 'Grace' RETURNING id`)
		invite(ada, personal(ada), graceEmail)
		return ada, grace
	}
	isGerman := func(m testkit.Mail) bool { return strings.Contains(m.HTML, `lang="de"`) }

	// The English is learned from a first instance, since a product may have reworded it.
	english := startWithGerman(t)
	_, grace := inviteGrace(english)
	accept(grace, english.Mail(graceEmail).Link).ExpectDone()
	name := english.Query(`SELECT name FROM teams WHERE name LIKE '%Ada%'`)[0]
	joined := english.Query(`SELECT detail FROM events WHERE kind = 'team_member_joined'`)[0]
	format := strings.NewReplacer(name, "%s", graceEmail, "%s").Replace(joined)

	app := startWithGerman(t, strings.Replace(name, "Ada", "%s", 1), "Team von %s", format, "%s ist in %s")
	ada, grace := inviteGrace(app)
	testkit.Equal(t, "an account got the sender's language", isGerman(app.Mail(graceEmail)), false)
	invite(ada, personal(ada), "new@example.com")
	testkit.Equal(t, "a stranger got the sender's language", isGerman(app.Mail("new@example.com")), true)

	testkit.Must(t, app.DB.SetUserLanguage(t.Context(), ada.Me().ID, "de"))
	accept(grace, app.Mail(graceEmail).Link).ExpectDone()
	const news = graceEmail + " ist in Team von Ada"
	testkit.Contains(t, "the owner's mail", app.Mail(adaEmail).Text, news)
	ada.Get("/settings/activity").Expect(news)
	grace.Get("/settings/activity").ExpectNo(news)
}
