package account_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

const adaEmail = "ada@example.com"

var ada = testkit.Verified(adaEmail)

func TestName(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).SignedInAs(adaEmail)
	const name = `"><script>Ada & "Bob"'); --`
	page := b.Get("/settings")
	scripts := page.Find("script").Length()
	page = page.Send("/settings", "name", " ").ExpectFieldError("name")
	page = page.Send("/settings", "name", strings.Repeat("é", 101)).ExpectFieldError("name")
	page = page.Send("/settings", "name", strings.Repeat("é", 100)).ExpectDone()
	page = page.Send("/settings", "name", name).ExpectDone()
	testkit.Equal(t, "the field", page.Find("[name=name]").AttrOr("value", ""), name)
	testkit.Equal(t, "scripts", page.Find("script").Length(), scripts)
	if testkit.IsStarter() {
		testkit.Equal(t, "inline scripts", b.Get("/dashboard").Expect(name).Find("script:not([src])").Length(), 0)
	}
}

func upload(t *testing.T, b *testkit.Browser, file []byte) *testkit.Page {
	t.Helper()
	_, fields := b.Get("/settings").FormTo("/settings/avatar")
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	testkit.Must(t, form.WriteField("_csrf", fields.Get("_csrf")))
	part, err := form.CreateFormFile("avatar", "me.jpg")
	testkit.Must(t, err)
	_, err = part.Write(file)
	testkit.Must(t, errors.Join(err, form.Close()))
	b.Header.Set("Expect", "100-continue")
	defer b.Header.Del("Expect")
	return b.Do(http.MethodPost, "/settings/avatar", form.FormDataContentType(), &body)
}

// photo is black, with a white top left quarter.
func photo(t *testing.T, encode func(io.Writer, image.Image) error) []byte {
	t.Helper()
	picture := image.NewGray(image.Rect(0, 0, 400, 300))
	draw.Draw(picture, image.Rect(0, 0, 200, 150), image.White, image.Point{}, draw.Src)
	var file bytes.Buffer
	testkit.Must(t, encode(&file, picture))
	return file.Bytes()
}

// withOrientation puts an Exif segment, whose only tag is the orientation, at the start of a JPEG.
func withOrientation(file []byte, orientation int) []byte {
	const header = "\xff\xe1\x00\x22Exif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01"
	tag := fmt.Sprintf("\x01\x12\x00\x03\x00\x00\x00\x01\x00%c\x00\x00\x00\x00\x00\x00", orientation)
	return slices.Concat(file[:2], []byte(header+tag), file[2:])
}

func TestWhichAvatarWins(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t, testkit.Env("STAND_IN", "google, github, oidc"))
	b := app.Browser()
	const pictures = "https://pictures.example/"
	for _, step := range []struct{ provider, winner string }{
		{"oidc", "oidc"}, {"github", "github"}, {"google", "google"}, {"github", "google"},
	} {
		b.SignIn(step.provider, testkit.Person{Email: adaEmail, Verified: true, Picture: pictures + step.provider})
		testkit.Equal(t, "after "+step.provider, b.Me().AvatarURL, pictures+step.winner)
	}
	page := upload(t, b, photo(t, png.Encode))
	own := b.Me().AvatarURL
	b.Post("/settings/connections/google/disconnect").ExpectDone()
	b.Get(b.Me().AvatarURL).ExpectPath(own).ExpectStatus(http.StatusOK)
	page.Send("/settings/avatar/remove")
	testkit.Equal(t, "after the removal", b.Me().AvatarURL, pictures+"github")
	b.Get(own).ExpectStatus(http.StatusNotFound)
	initials := app.SignedInAs("grace@example.com").Get("/settings").Find("main .avatar").Text()
	testkit.Equal(t, "initials", strings.TrimSpace(initials), "G")
}

func TestAvatarIsScaledAndTurnedUpright(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).SignedInAs(adaEmail)
	whiteCorner := func(file []byte) string {
		upload(t, b, file).ExpectDone()
		stored := b.Get(b.Me().AvatarURL).Body
		picture, err := png.Decode(strings.NewReader(stored))
		testkit.Must(t, err)
		testkit.Equal(t, "size", picture.Bounds().Max, image.Pt(256, 256))
		testkit.NotContains(t, "the picture", stored, "Exif")
		for name, at := range map[string]image.Point{
			"top left": {40, 40}, "top right": {215, 40}, "bottom left": {40, 215}, "bottom right": {215, 215},
		} {
			if red, _, _, _ := picture.At(at.X, at.Y).RGBA(); red > 0x8000 {
				return name
			}
		}
		return ""
	}
	asGIF := photo(t, func(w io.Writer, p image.Image) error { return gif.Encode(w, p, nil) })
	testkit.Equal(t, "GIF", whiteCorner(asGIF), "top left")
	plain := photo(t, func(w io.Writer, p image.Image) error { return jpeg.Encode(w, p, nil) })
	for i, want := range slices.Repeat([]string{"top left", "top right", "bottom right", "bottom left"}, 2) {
		testkit.Equal(t, fmt.Sprint("orientation ", i+1), whiteCorner(withOrientation(plain, i+1)), want)
	}
	webp, err := os.ReadFile("testdata/corner.webp")
	testkit.Must(t, err)
	testkit.Equal(t, "WebP", whiteCorner(webp), "top left")
}

func TestAvatarRefusals(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b := app.SignedInAs(adaEmail)
	reasonFor := func(file string) string {
		page := upload(t, b, []byte(file)).ExpectError(models.Invalid).ExpectFieldError("avatar")
		return page.Find("#avatar-note").Text()
	}
	notAPicture := reasonFor("")
	damaged := reasonFor(string(photo(t, png.Encode)[:100]))
	tooManyPixels := reasonFor("GIF89a\x10\x27\x89\x13\x00\x00\x00") // This header says 10000 by 5001.
	testkit.Equal(t, "an SVG", reasonFor(`<svg xmlns="http://www.w3.org/2000/svg"/>`), notAPicture)
	reasons := map[string]bool{notAPicture: true, damaged: true, tooManyPixels: true}
	testkit.Equal(t, "different reasons", len(reasons), 3)

	upload(t, b, make([]byte, 10<<20+1)).ExpectError(models.TooLarge).ExpectFieldError("avatar")
	upload(t, b, make([]byte, 11<<20)).ExpectError(models.TooLarge).Expect("10")
	app.ExpectRows("avatars", 0)
}

func TestDownloadAndDelete(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	b, other := app.SignedInAs(adaEmail), app.SignedInAs(adaEmail)
	id := b.Me().ID
	upload(t, b, photo(t, png.Encode))
	b.Post("/magic-link", "email", adaEmail)
	b.Get(app.Mail(adaEmail).Link).Send("/magic-link/confirm")
	b.Post("/settings/sessions/end-others")
	var data struct {
		Email                          string
		AvatarPNG                      []byte `json:"avatar_png"`
		Identities, Sessions, Activity []struct{}
	}
	download := b.Get("/settings").Send("/settings/export")
	testkit.Must(t, json.Unmarshal([]byte(download.Body), &data))
	testkit.Equal(t, "email", data.Email, adaEmail)
	testkit.Equal(t, "identities", len(data.Identities), 1)
	testkit.Equal(t, "sessions", len(data.Sessions), 1)
	testkit.Equal(t, "events", len(data.Activity), len(app.Query("SELECT id FROM events")))
	testkit.Contains(t, "the picture", string(data.AvatarPNG), "PNG")

	other.SignIn("google", ada)
	mails := len(app.Mails(adaEmail))
	// The home page is yours and may show no messages, so this one is read on another page.
	b.NoRedirects().Get("/settings").Send("/settings/delete").ExpectStatus(http.StatusSeeOther)
	b.Get("/login").ExpectDone()
	other.ExpectSignedOut()
	testkit.Equal(t, "mails about the deletion", len(app.Mails(adaEmail))-mails, 1)
	for table := range strings.FieldsSeq("users user_terms identities sessions credentials avatars") {
		app.ExpectRows(table, 0)
	}
	left := app.Query("SELECT kind, detail, ip FROM events")
	testkit.Equal(t, "what is left", left, []string{"account_deleted " + id + " "})
}
