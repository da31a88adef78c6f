package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const galleryUpload = "/dev/components/upload"

func (b *tab) attach(name string) *tab {
	b.t.Helper()
	file := filepath.Join(b.t.TempDir(), name)
	testkit.Must(b.t, os.WriteFile(file, []byte("The text of "+name), 0o600))
	return b.do("choose a file", chromedp.SetUploadFiles(chromedp.CSS("#document"), []string{file}))
}

func (b *tab) back() *tab {
	b.t.Helper()
	b.eval(`window.leaving = true, history.back()`)
	b.wait("earlier page", `"yes"`)
	return b
}

// changedFields names the fields that hold anything but what the server put in them.
func (b *tab) changedFields() string {
	// The browser restores fields just after the page has loaded.
	return b.eval(`new Promise(resolve => setTimeout(resolve, 300)).then(() =>
		"[" + [...document.querySelectorAll("main input")].filter(field =>
			field.checked != field.defaultChecked || field.files?.length ||
			field.type == "text" && field.value != field.defaultValue
		).map(field => field.name) + "]")`)
}

func TestBackPutsNoOldEntriesIntoAFreshForm(t *testing.T) {
	t.Parallel()
	const form = "/dev/components/form"
	b, app := openTab(t), testkit.StartStarter(t)
	b.signInAsAda(app).open(app.URL+form).fill("product", "Lamp")
	b.click("checkbox", `gift`, false).click("radio", `document.querySelector("[name=delivery]")`, false)
	testkit.Equal(t, "before leaving", b.changedFields(), "[product,delivery,gift]")
	testkit.Equal(t, "after Back", b.open(app.URL+"/settings").back().changedFields(), "[]")

	b.open(app.URL+galleryUpload).attach("plan.txt").fill("caption", "Plan").send(galleryUpload).done()
	testkit.Equal(t, "a file after Back", b.back().changedFields(), "[]")

	// The name has an autocomplete of its own.
	b.open(app.URL+"/settings").fill("name", "Countess").follow("/settings/sessions")
	testkit.Equal(t, "a name after Back", b.back().changedFields(), "[]")
}

func TestRemovingAnUploadThatIsNotSavedKeepsTheSavedFile(t *testing.T) {
	t.Parallel()
	b, app := openTabWithAxe(t), testkit.StartStarter(t)
	b.signInAsAda(app).open(app.URL + galleryUpload)
	b.attach("saved.txt").fill("caption", "Plan").send(galleryUpload).done()
	b.attach("draft.txt").send(galleryUpload).see("draft.txt").see("saved.txt").audit("upload-replacing")
	b.click("Remove", `document.querySelector("[name=_remove_document]")`, false).send(galleryUpload)
	b.refused(models.Invalid).shows("[name=_remove_document]:not(:checked)")
	b.fill("caption", "Plan").send(galleryUpload).done().see("saved.txt")
}

func TestATapBesideAPopoverOnlyClosesIt(t *testing.T) {
	t.Parallel()
	b, app := openTab(t), testkit.StartStarter(t)
	b.signInAsAda(app)
	const x, y = 340, 620
	touch := func() {
		finger := []*input.TouchPoint{{X: x, Y: y}}
		call(b, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: "touchStart", TouchPoints: finger})
		call(b, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: "touchEnd", TouchPoints: finger})
	}
	click := func() { b.do("click", chromedp.MouseClickXY(x, y)) }
	b.eval(fmt.Sprintf(`(beneath => {
		Object.assign(beneath.style, {position: "fixed", left: "%dpx", top: "%dpx", width: "20px", height: "20px"});
		beneath.onclick = () => window.presses++;
		window.presses = 0;
	})(document.querySelector("main").appendChild(document.createElement("button")))`, x-10, y-10))

	closeBy := func(tap func()) {
		b.shows(":popover-open")
		tap()
		b.wait("closed popover", `!document.querySelector(":popover-open") && "yes"`)
	}
	for _, tap := range []func(){touch, click} {
		b.do("resize", chromedp.EmulateViewport(360, 640, chromedp.EmulateTouch)).ask("/settings/delete")
		closeBy(tap)
		b.openMenu("main-menu")
		closeBy(tap)
		b.do("resize", chromedp.EmulateViewport(1440, 640, chromedp.EmulateTouch)).openMenu("account-menu")
		closeBy(tap)
	}
	touch()
	testkit.Equal(t, "presses", b.wait("press", `window.presses && String(window.presses)`), "1")
}

func TestTextOutlivesItsSession(t *testing.T) {
	t.Parallel()
	b, app := openTabWithAxe(t), testkit.StartStarter(t)
	b.signInAsAda(app).open(app.URL+galleryUpload).attach("plan.txt").fill("caption", "An hour's <b>work</b>")
	database := app.Config.DatabaseURL
	testkit.Exec(t, database, "CREATE TABLE ended AS SELECT * FROM sessions; DELETE FROM sessions")
	b.send(galleryUpload).refused(models.SignedOut).see("An hour's <b>work</b>").audit("session-ended")
	app.ExpectRows("stored_files", 0)

	// This stands for a sign-in in another tab.
	testkit.Exec(t, database, "INSERT INTO sessions SELECT * FROM ended")
	b.do("reload", chromedp.Reload()).done().see("plan.txt")
}

func TestAChangeIsStillToDoAfterReauthentication(t *testing.T) {
	t.Parallel()
	b, app := openTabWithAxe(t), testkit.StartStarter(t)
	b.signInAsAda(app)
	app.Advance(time.Hour)
	b.confirm("/settings/delete").at("/reauth").send("/reauth/provider/google").press("Ada Lovelace")
	b.at("/settings").shows(".alert.warning").audit("still-to-do")
	app.ExpectRows("users", 1)
	b.confirm("/settings/delete")
	app.ExpectRows("users", 0)
}
