package account_test

import (
	"fmt"
	"testing"
	"testing/fstest"

	"example.com/foyer/internal/testkit"
)

func TestAPageNamesItsLanguageAndDirection(t *testing.T) {
	t.Parallel()
	for language, direction := range map[string]string{"de": "ltr", "ar": "rtl"} {
		files := testkit.POFiles(fstest.MapFS{language + ".po": {}})
		app := testkit.StartStarter(t, files, testkit.Env("LANGUAGES", language))
		html := app.Browser().Get("/login").Find("html")
		testkit.Equal(t, "lang", html.AttrOr("lang", ""), language)
		testkit.Equal(t, "dir", html.AttrOr("dir", ""), direction)
	}
}

func TestTheProfileTabIsMarkedInAnyLanguage(t *testing.T) {
	t.Parallel()
	const profileTab = `.tabs a[href="/settings"]`
	english := testkit.StartStarter(t).SignedInAs("ada@example.com").Get("/settings").Find(profileTab).Text()
	po := fmt.Sprintf("msgid %q\nmsgstr %q\n", english, "Steckbrief")
	files := testkit.POFiles(fstest.MapFS{"de.po": {Data: []byte(po)}})
	ada := testkit.StartStarter(t, files, testkit.Env("LANGUAGES", "de")).SignedInAs("ada@example.com")

	marked := profileTab + "[aria-current]"
	testkit.Equal(t, "the marked tab", ada.Get("/settings").Find(marked).Text(), "Steckbrief")
	testkit.Equal(t, "marks on another page", ada.Get("/settings/security").Find(marked).Length(), 0)
}
