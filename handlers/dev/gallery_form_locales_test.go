package dev_test

import (
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/locales"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func browserIn(app *testkit.App, language, zone string) *testkit.Browser {
	b := app.Browser()
	b.Header.Set("Accept-Language", language)
	b.SetCookie("foyer_time_zone", zone)
	return b
}

// galleryFormWith opens the sample form and sends it with all that it requires.
func galleryFormWith(b *testkit.Browser, fields ...string) *testkit.Page {
	required := []string{"product", "Lamp", "status", "paid", "delivery", "standard", "quantity", "1"}
	return b.Get(galleryFormPath).Send(galleryFormPath, append(required, fields...)...)
}

// understoodFrom sends a page's form as it stands, and returns what the app has read.
func understoodFrom(b *testkit.Browser, page *testkit.Page) models.GallerySample {
	b.Header.Set("Accept", "application/json")
	defer b.Header.Del("Accept")
	reply := b.PostForm(page.FormTo(galleryFormPath)).ExpectStatus(http.StatusOK)
	return testkit.Decode[models.GallerySample](reply)
}

func TestWhatAFieldShowsReadsBackEqual(t *testing.T) {
	t.Parallel()
	languages := []string{"en", "de", "es", "fr", "ja", "ar", "hi", "de-CH"}
	app := startOffering(t, languages...)
	random := rand.New(rand.NewPCG(3, 4))
	zones := locales.ZoneNames()
	for round := range 160 {
		reader := app.Auth.Locales.Locale(languages[round%len(languages)], zones[random.IntN(len(zones))])
		// Most moments are within an hour of a change of the clocks, as far back as the end of local mean time.
		moment := time.Date(1850+random.IntN(200), 1, 1+random.IntN(365), 0, 0, 0, 0, time.UTC)
		if _, change := moment.In(reader.Zone()).ZoneBounds(); !change.IsZero() {
			moment = change.UTC()
		}
		moment = moment.Add(time.Duration(random.IntN(7_200_000)-3_600_000) * time.Millisecond)
		price := models.Money(int64(random.Uint64()) >> random.IntN(64))
		due := models.DateOf(moment)

		b := browserIn(app, reader.Language(), reader.Zone().String())
		shown := galleryFormWith(b, "pickup", moment.Format(time.RFC3339Nano), "due", due.String(),
			"price", views.InputValue(views.Page{Locale: reader}, price))
		read := understoodFrom(b, shown.ExpectDone())
		where := " in " + reader.Language() + " and " + reader.Zone().String()
		testkit.Equal(t, "the time"+where, *read.Pickup, moment)
		testkit.Equal(t, "the price"+where, *read.Price, price)
		testkit.Equal(t, "the date"+where, read.Due, due)
	}
}

func TestASkippedTimeIsRefused(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en")
	for zone, clock := range map[string]string{
		"Europe/Berlin": "2026-03-29T02:30", "America/New_York": "2026-03-08T02:00",
		"Australia/Lord_Howe": "2026-10-04T02:15", "Pacific/Apia": "2011-12-30T12:00",
	} {
		refused := galleryFormWith(browserIn(app, "en", zone), "pickup", clock).ExpectFieldError("pickup")
		testkit.Equal(t, "what was typed", shownInGalleryForm(refused).Get("pickup"), clock)
	}
}

func TestAnUnchangedTimeSurvivesARefusalAndAChangeOfZone(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en")
	for _, c := range []struct{ zone, moment, clock, hinted string }{
		{"Europe/Berlin", "2026-10-25T00:30:00Z", "2026-10-25T02:30", "Berlin"},
		{"Europe/Berlin", "2026-10-25T01:30:00Z", "2026-10-25T02:30", "Berlin"},
		{"Australia/Lord_Howe", "2026-04-04T14:45:00Z", "2026-04-05T01:45", "Lord_Howe"},
		{"Australia/Lord_Howe", "2026-04-04T15:15:00Z", "2026-04-05T01:45", "Lord_Howe"},
		{"Europe/Berlin", "1880-01-01T12:00:00Z", "1880-01-01T12:53:28", "Berlin"},
		{"Europe/Berlin", "9999-12-31T23:59:00Z", "9999-12-31T23:59", "UTC"},
	} {
		b := browserIn(app, "en", c.zone)
		page := galleryFormWith(b, "pickup", c.moment)
		testkit.Equal(t, "the clock at "+c.moment, shownInGalleryForm(page).Get("pickup"), c.clock)

		b.SetCookie("foyer_time_zone", "Asia/Tokyo")
		page = page.Send(galleryFormPath, "product", "").ExpectFieldError("product")
		hint := page.Find("#pickup-note").Text()
		testkit.Contains(t, "the hint", hint, c.hinted)
		page = page.Send(galleryFormPath, "product", "Lamp")
		testkit.Equal(t, "the moment", understoodFrom(b, page).Pickup.Format(time.RFC3339), c.moment)
	}
}

func TestNumbersFollowTheBrowsersRegion(t *testing.T) {
	t.Parallel()
	app := startOffering(t, "en", "es", "de", "de-CH")
	for _, c := range []struct{ accepted, picked, language, price string }{
		{"es-MX,es;q=0.9", "", "es", "1250.50"},
		{"es,es-MX;q=0.9", "", "es", "1250.50"},
		{"en-DE", "", "en", "1250,50"},
		{"es-419", "", "es", "1250.50"},
		{"es-AR", "", "es", "1250,50"},
		{"es", "", "es", "1250,50"},
		{"en-US,es-MX;q=0.8", "es", "es", "1250.50"},
		{"en-US", "es", "es", "1250,50"},
		{"de-DE", "de-CH", "de-CH", "1250.50"},
		{"pt-BR", "", "en", "1250.50"},
	} {
		b := browserIn(app, c.accepted, "UTC")
		b.SetCookie("foyer_language", c.picked)
		page := galleryFormWith(b, "price", c.price).ExpectDone()
		testkit.Equal(t, c.accepted+" reads", page.Find("html").AttrOr("lang", ""), c.language)
		testkit.Equal(t, c.accepted+" is shown", page.Find("#price").AttrOr("value", ""), c.price)
		testkit.Equal(t, c.accepted+" means", *understoodFrom(b, page).Price, models.Money(125050))
	}
	english := browserIn(app, "en-DE", "UTC")
	testkit.Equal(t, "a point", *understoodFrom(english, galleryFormWith(english, "price", "12.50")).Price, 1250)
	galleryFormWith(english, "price", "1.250").ExpectFieldError("price")
}

func startOffering(t *testing.T, tags ...string) *testkit.App {
	files := fstest.MapFS{}
	for _, tag := range tags {
		files[tag+".po"] = &fstest.MapFile{}
	}
	return testkit.StartStarter(t, testkit.POFiles(files), testkit.Env("LANGUAGES", strings.Join(tags, ",")))
}
