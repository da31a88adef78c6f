package auth_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/PuerkitoBio/goquery"

	"example.com/foyer/auth"
	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/locales"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

// translating offers four languages, with French as the default. Its pairs of English and German fill de.po.
func translating(pairs ...string) []testkit.Option {
	const header = "msgid \"\"\nmsgstr \"Plural-Forms: nplurals=2; plural=(n != 1);\\n\"\n"
	german := header
	for i := 0; i < len(pairs); i += 2 {
		german += fmt.Sprintf("\nmsgid %q\nmsgstr %q\n", pairs[i], pairs[i+1])
	}
	empty := &fstest.MapFile{Data: []byte(header)}
	files := fstest.MapFS{"fr.po": empty, "es.po": empty, "ar.po": empty, "de.po": {Data: []byte(german)}}
	return []testkit.Option{testkit.POFiles(files), testkit.Env("LANGUAGES", "fr,de,es,ar")}
}

func startTranslating(t *testing.T, pairs ...string) *testkit.App {
	t.Parallel()
	return testkit.StartStarter(t, translating(pairs...)...)
}

func asking(language string, b *testkit.Browser) *testkit.Browser {
	b.Header.Set("Accept-Language", language)
	return b
}

// choosing gives the browser's account a language, or takes away all that is known of it.
func choosing(t *testing.T, app *testkit.App, language string, b *testkit.Browser) *testkit.Browser {
	id := b.Me().ID
	testkit.Must(t, app.DB.SetUserLanguage(t.Context(), id, language))
	testkit.Must(t, app.DB.SetUserLastLanguage(t.Context(), id, ""))
	return b
}

func htmlOfMail(t *testing.T, m testkit.Mail) *goquery.Selection {
	document, err := goquery.NewDocumentFromReader(strings.NewReader(m.HTML))
	testkit.Must(t, err)
	return document.Find("html")
}

func expectMailIn(t *testing.T, app *testkit.App, address, language string) {
	t.Helper()
	testkit.Equal(t, "the language for "+address, htmlOfMail(t, app.Mail(address)).AttrOr("lang", ""), language)
}

func TestMailLanguage(t *testing.T) {
	t.Run("is the request's without an account, and else the account's", func(t *testing.T) {
		app := startTranslating(t)
		choosing(t, app, "de", app.SignedInAs(adaEmail))
		for _, path := range mailingPaths {
			for address, language := range map[string]string{adaEmail: "de", "new@example.com": "ar"} {
				askForMail(asking("ar", app.Browser()), path, address).ExpectDone()
				expectMailIn(t, app, address, language)
			}
		}
		testkit.Equal(t, "direction", htmlOfMail(t, app.Mail("new@example.com")).AttrOr("dir", ""), "rtl")
	})

	t.Run("is the account's at its new and old address", func(t *testing.T) {
		app := startTranslating(t)
		b := asking("es", choosing(t, app, "de", app.SignedInAs(adaEmail)))
		moveTo(app, b, "new@example.com")
		expectMailIn(t, app, "new@example.com", "de")
		expectMailIn(t, app, adaEmail, "de")
		mailedLink(app, asking("es", app.Browser()), "/magic-link", adaEmail)
		expectMailIn(t, app, adaEmail, "de")

		other := choosing(t, app, "es", app.SignedInAs("other@example.com"))
		other.Post("/settings/email", "email", adaEmail).ExpectDone()
		expectMailIn(t, app, adaEmail, "de")
	})

	t.Run("for an account that names none, is that of whoever asks to get in", func(t *testing.T) {
		app := startTranslating(t)
		choosing(t, app, "", app.SignedInAs(adaEmail))
		mailedLink(app, asking("es", app.Browser()), "/magic-link", adaEmail)
		expectMailIn(t, app, adaEmail, "es")
	})

	t.Run("is the one picked by whoever asks for it, unless the account has a setting", func(t *testing.T) {
		app := startTranslating(t)
		id := asking("de", app.SignedInAs(adaEmail)).Me().ID
		testkit.Must(t, app.DB.SetUserLastLanguage(t.Context(), id, "de"))
		mailedLink(app, asking("es", app.Browser()), "/magic-link", adaEmail)
		expectMailIn(t, app, adaEmail, "de")

		b := asking("es", app.Browser())
		b.Post("/language", "language", "ar")
		for _, path := range mailingPaths {
			app.Advance(time.Hour)
			askForMail(b, path, adaEmail).ExpectDone()
			expectMailIn(t, app, adaEmail, "ar")
		}
		testkit.Must(t, app.DB.SetUserLanguage(t.Context(), id, "fr"))
		app.Advance(time.Hour)
		mailedLink(app, b, "/magic-link", adaEmail)
		expectMailIn(t, app, adaEmail, "fr")
	})

	t.Run("of a security notice is not the one that a visitor picked", func(t *testing.T) {
		app := startTranslating(t)
		testkit.Must(t, app.DB.SetUserLastLanguage(t.Context(), app.SignedInAs(adaEmail).Me().ID, "de"))
		b := app.Browser()
		b.Post("/language", "language", "ar")
		b.SignIn("github", testkit.Verified(adaEmail))
		expectMailIn(t, app, adaEmail, "de")
	})

	t.Run("from a command is the account's, or the default", func(t *testing.T) {
		app := startTranslating(t)
		id := choosing(t, app, "de", app.SignedInAs(adaEmail)).Me().ID
		_, err := app.Auth.Recover(t.Context(), auth.Operator(), id, adaEmail)
		testkit.Must(t, err)
		expectMailIn(t, app, adaEmail, "de")
		inviteAs(t, app, "new@example.com", "")
		expectMailIn(t, app, "new@example.com", "fr")
	})
}

type greetingArgs struct{ To string }

func (greetingArgs) Kind() string { return "test.greeting" }

func TestMailFromAJob(t *testing.T) {
	t.Parallel()
	noon := time.Date(2026, time.July, 1, 12, 0, 0, 0, time.UTC)
	greet := testkit.Jobs(func(s *auth.Service) []queue.Entry {
		return []queue.Entry{queue.Job(func(ctx context.Context, job greetingArgs) error {
			reader, err := s.Mail.Reader(ctx, &s.DB.Queries, job.To)
			if err != nil {
				return err
			}
			m := models.Mail{To: job.To, Subject: "Hi", Text: "Hi", Code: "123", Note: reader.T("At %s", noon)}
			return s.Mail.Add(ctx, &s.DB.Queries, m)
		})}
	})
	const german = "<b>Hallo</b>\r\nBcc: other@example.com"
	options := translating("Hi", german, views.MailCodeLead(locales.Locale{}), "Tippe:")
	app := testkit.StartStarter(t, append(options, greet)...)
	unverified := choosing(t, app, "de", signedIn(app, "github", testkit.Person{Name: "Ada", Email: adaEmail}))
	testkit.Must(t, app.DB.SetUserTimeZone(t.Context(), unverified.Me().ID, "Asia/Tokyo"))
	testkit.Must(t, app.Jobs.Add(t.Context(), &app.DB.Queries, greetingArgs{To: adaEmail}))
	app.RunJobs()

	m := app.Mail(adaEmail)
	testkit.Equal(t, "subject", m.Subject, "<b>Hallo</b> Bcc: other@example.com")
	testkit.Equal(t, "headers that the subject added", m.Header.Get("Bcc"), "")
	testkit.Equal(t, "elements that the text added", htmlOfMail(t, m).Find("b").Length(), 0)
	for _, want := range []string{"<b>Hallo</b>", "Tippe:", "21:00"} {
		testkit.Contains(t, want+" in the text", m.Text, want)
		testkit.Contains(t, want+" in the HTML", htmlOfMail(t, m).Text(), want)
	}
}

// The English is learned from a first instance, since a product may have reworded it.
func TestMessagesWithArgumentsAreTranslated(t *testing.T) {
	app := startTranslating(t)
	join := func(app *testkit.App, email string) *testkit.Page {
		choosing(t, app, "de", app.SignedInAs(email))
		return asking("es", app.Browser()).SignIn("github", vouched(email[:1], email)).ExpectDone()
	}
	label := app.Auth.Methods.Label("github")
	notice := strings.TrimSpace(join(app, "1@example.com").Find(".alert.success").Text())
	subject := app.Mail("1@example.com").Subject
	format := strings.NewReplacer(label, "%s").Replace

	german := testkit.StartStarter(t, translating(format(notice), "Nun mit %s", format(subject), "Neu: %s")...)
	join(german, "2@example.com").Expect("Nun mit " + label)
	testkit.Equal(t, "subject", german.Mail("2@example.com").Subject, "Neu: "+label)
}

func TestErrorsWithArgumentsAreTranslated(t *testing.T) {
	size := models.SayByteSize(2560)
	limit, _ := errors.AsType[*models.Error](models.FileRules{MaxBytes: 2560}.Check("text/plain", 3000))
	phrase, _ := limit.Phrase()
	app := startTranslating(t, phrase.Format, "Bis %s", size.Format, "%d,%d kB", models.ErrNotFound.Message, "Nichts")
	testkit.Equal(t, "German", app.Auth.Locales.Locale("de", "").Refusal(limit), "Bis 2,5 kB")
	testkit.Contains(t, "English", limit.Message, "2.5")
	asking("de", app.Browser()).Get("/no/such/page").Expect("Nichts")
}

func TestActivityIsInTheReadersLanguage(t *testing.T) {
	method := models.Methods{}.Label(models.MethodMagicLink)
	app := startTranslating(t, method, "Verweis", "%d for %s", "%d für %s", "Note shared", "Notiz geteilt")
	b := asking("es", madeByMail(app, adaEmail))
	want := []string{"Verweis", "Verweis", "3 für <b>", "100% as stored"}
	// feature:api-tokens
	// What a user typed stays as it is, even if it looks like a message.
	b.Post("/settings/tokens", "name", method).ExpectStatus(200)
	want = slices.Insert(want, 0, method) // feature:api-tokens
	event := models.Event{ID: "00", UserID: b.Me().ID, Kind: "note_shared", Detail: "3 for <b>", CreatedAt: app.Now()}
	event.Wording = models.Say("%d for %s", 3, "<b>").Encoded()
	testkit.Must(t, app.DB.CreateEvent(t.Context(), &event))
	execSQL(t, app, `INSERT INTO events (id, user_id, kind, detail, ip, user_agent, created_at)
		SELECT '0', id, 'signed_in', '100% as stored', '', '', created_at FROM users`)

	page := choosing(t, app, "de", b).Get("/settings/activity").Expect("Notiz geteilt")
	details := page.Find("td p").Map(func(_ int, detail *goquery.Selection) string { return detail.Text() })
	testkit.Equal(t, "details", details, want)
	app.ExpectRows("events WHERE detail LIKE '%Verweis%'", 0)
}
