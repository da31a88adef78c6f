package dev_test

import (
	"net/url"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

const galleryFormPath = "/dev/components/form"

// shownInGalleryForm is what the page's form would send as it stands.
func shownInGalleryForm(page *testkit.Page) url.Values {
	_, form := page.FormTo(galleryFormPath)
	return form
}

func TestARefusedFormKeepsAllThatWasTypedAndShowsEveryError(t *testing.T) {
	t.Parallel()
	typed := []string{
		"product", `"><b>`, "details", "\n</textarea>\n", "status", "lost", "delivery", "express",
		"quantity", "a dozen", "price", "1.005", "due", "2026-02-30", "pickup", "2026-01-01T25:00", "gift", "true",
	}
	page := testkit.StartStarter(t).Browser().Get("/dev/components").Send(galleryFormPath, typed...)
	page.ExpectError(models.Invalid)
	for i := 0; i < len(typed); i += 2 {
		testkit.Equal(t, typed[i], shownInGalleryForm(page).Get(typed[i]), typed[i+1])
	}
	for _, name := range []string{"status", "quantity", "price", "due", "pickup"} {
		note := page.ExpectFieldError(name).Find("#"+name).AttrOr("aria-describedby", "")
		testkit.Equal(t, "errors that describe "+name, page.Find("#"+note+".error").Length(), 1)
	}
	testkit.Equal(t, "fields with the focus", page.Find("[autofocus]").Length(), 1)
	testkit.Equal(t, "the field with the focus", page.Find("[autofocus]").AttrOr("name", ""), "status")

	page = page.Send(galleryFormPath, "gift", "false", "delivery", "", "details", "\x00")
	page.ExpectFieldError("delivery").ExpectFieldError("details")
	testkit.Equal(t, "the unchecked box", shownInGalleryForm(page)["gift"], []string{"false"})
	page.Send(galleryFormPath, "gift", "maybe").ExpectFieldError("gift")
}

func TestAnUnchangedFormSendsBackTheSameValues(t *testing.T) {
	t.Parallel()
	page := testkit.StartStarter(t).Browser().Get(galleryFormPath).Send(galleryFormPath,
		"product", "Lamp", "details", "\r\nBrass", "status", "paid", "delivery", "standard", "gift", "true",
		"quantity", " ١٢ ", "price", "-1,234.5", "due", "2026-01-31", "pickup", "2026-01-31T14:30:15.25")
	for range 2 {
		shown := shownInGalleryForm(page.ExpectDone())
		for name, want := range map[string]string{
			"product": "Lamp", "details": "\nBrass", "status": "paid", "delivery": "standard", "gift": "true",
			"quantity": "12", "price": "-1234.50", "due": "2026-01-31", "pickup": "2026-01-31T14:30:15.25",
		} {
			testkit.Equal(t, name, shown.Get(name), want)
		}
		page = page.Send(galleryFormPath)
	}
	shown := shownInGalleryForm(page.Send(galleryFormPath, "price", "", "due", "", "pickup", "").ExpectDone())
	testkit.Equal(t, "the cleared values", shown.Get("price")+shown.Get("due")+shown.Get("pickup"), "")
}

func TestAnInputHoldsTheValueAndNotItsName(t *testing.T) {
	t.Parallel()
	testkit.Equal(t, "a named number", views.InputValue(views.Page{}, new(time.March)), "3")
}

func TestTheGallerysUpload(t *testing.T) {
	t.Parallel()
	const route = "/dev/components/upload"
	app := testkit.StartStarter(t)
	b := app.SignedInAs("ada@example.com")
	page := b.Get("/dev/components").Attach("document", "plan.txt", "plan").Send(route).ExpectFieldError("caption")
	page = page.Send(route, "caption", "Plan").ExpectDone()
	testkit.Equal(t, "content", page.Follow("/me/files/*").Body, "plan")
	page.Send(route, "caption", "Plan", "_remove_document", "true").ExpectDone()
	app.ExpectRows("stored_files", 0)
}
