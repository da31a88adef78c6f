package web_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/internal/web"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

type boundColour string

type boundRecord struct {
	ID     string        `json:"id"`
	Owner  string        `json:"-"`
	Name   string        `json:"name" form:"name"`
	Note   *string       `json:"note" form:"note"`
	Colour boundColour   `json:"colour" form:"colour"`
	Done   bool          `json:"done" form:"done"`
	Count  int64         `json:"count" form:"count"`
	Small  *uint8        `json:"small" form:"small"`
	Price  models.Money  `json:"price" form:"price"`
	Budget *models.Money `json:"budget" form:"budget"`
	Due    models.Date   `json:"due" form:"due"`
	Ends   *models.Date  `json:"endsOn" form:"ends"`
	At     time.Time     `json:"at" form:"at"`
	Seen   *time.Time    `json:"seen" form:"seen"`
	Tags   []string      `json:"tags" form:"tags"`
}

func (r *boundRecord) Validate() error {
	if r.Name == "crash" {
		return errors.Join(models.MissingField("note"), errors.New("the rules are down"))
	}
	return errors.Join(models.CheckRequired("name", r.Name), models.CheckOneOf("colour", r.Colour, "red", "blue"))
}

func loadedRecord() *boundRecord {
	at, due := time.Date(2026, 1, 2, 3, 4, 5, 6e6, time.UTC), models.Date{Year: 2026, Month: 1, Day: 31}
	return &boundRecord{
		"id-1", "ada", "Lamp", new("Old"), "red", true, 7, new(uint8(3)), 150, new(models.Money(99)),
		due, &due, at, &at, []string{"old"},
	}
}

// startBinding serves /api/probe, which binds into what load returns and answers with the result.
func startBinding[T any](t *testing.T, load func() T) (*testkit.App, *testkit.Browser) {
	app, product := startProduct(t)
	product.API.Match([]string{http.MethodPost, http.MethodPatch}, "/probe", func(c echo.Context) error {
		target := load()
		if err := product.Bind(c, target); err != nil {
			return err
		}
		return c.JSON(http.StatusOK, target)
	})
	return app, app.Browser()
}

// sendToProbe sends JSON or a form, by the look of body. Its query must have no effect.
func sendToProbe(b *testkit.Browser, body string) *testkit.Page {
	contentType := echo.MIMEApplicationForm
	if strings.HasPrefix(body, "{") {
		contentType = "application/json; charset=utf-8"
	}
	return b.Do(http.MethodPost, "/api/probe?name=Query&count=99", contentType, strings.NewReader(body))
}

func faultyFieldsOf(t *testing.T, page *testkit.Page) map[string]string {
	t.Helper()
	var reply struct{ Fields map[string]string }
	testkit.Must(t, json.Unmarshal([]byte(page.ExpectStatus(http.StatusBadRequest).Body), &reply))
	testkit.Equal(t, "the code", errorCodeOf(t, page), models.Invalid)
	return reply.Fields
}

func TestAFormAndJSONBindAlike(t *testing.T) {
	t.Parallel()
	_, b := startBinding(t, loadedRecord)
	whole, err := json.Marshal(loadedRecord())
	testkit.Must(t, err)
	for _, c := range []struct {
		form, json string
		change     func(*boundRecord)
	}{
		{"", `{}`, func(*boundRecord) {}},
		{"id=2&ID=2&Owner=eve&-=eve&a]=1&tags[=1&tags[9]=x", `{"id":"2"}`, func(*boundRecord) {}},
		{"name=Lamp", string(whole), func(*boundRecord) {}},
		{"name=%C2%A0Bu%CC%88ro+%E2%80%8B", `{"name":" Bu\u0308ro\u200e\n"}`,
			func(r *boundRecord) { r.Name = "B\u00fcro" }},
		{"name=+a%0D%0Ab+&colour=blue", `{"name":" a\r\nb ","colour":"blue"}`,
			func(r *boundRecord) { r.Name, r.Colour = " a\nb ", "blue" }},
		{"note=\uFFFD\uFFFD😀", `{"note":"�\uFFFD\ud83d\ude00"}`,
			func(r *boundRecord) { r.Note = new("\uFFFD\uFFFD😀") }},
		{"done=false", `{"done":false}`, func(r *boundRecord) { r.Done = false }},
		{"count=9,007,199,254,740,993&small=+١٢+", `{"count":9007199254740993,"small":" ١٢ "}`,
			func(r *boundRecord) { r.Count, r.Small = 9007199254740993, new(uint8(12)) }},
		{"price=-90071992547409.93&budget=1,234.50", `{"price":-90071992547409.93,"budget":"1,234.50"}`,
			func(r *boundRecord) { r.Price, r.Budget = -9007199254740993, new(models.Money(123450)) }},
		{"small=0&budget=0", `{"small":0,"budget":0}`,
			func(r *boundRecord) { r.Small, r.Budget = new(uint8), new(models.Money) }},
		{"due=2024-02-29&ends=2024-03-01", `{"due":"2024-02-29","endsOn":"2024-03-01"}`, func(r *boundRecord) {
			r.Due = models.Date{Year: 2024, Month: 2, Day: 29}
			r.Ends = new(r.Due.AddDays(1))
		}},
		{"at=2030-05-06T07:08", `{"at":"2030-05-06T09:08:00+02:00"}`,
			func(r *boundRecord) { r.At = time.Date(2030, 5, 6, 7, 8, 0, 0, time.UTC) }},
		{"tags=&tags=a+b&tags=c", `{"tags":["a b","c"]}`, func(r *boundRecord) { r.Tags = []string{"a b", "c"} }},
		{
			"note=&small=+&budget=&due=&ends=&seen=&tags=&colour=",
			`{"note":null,"small":null,"budget":"","due":null,"ends":null,"seen":null,"tags":[],"colour":null}`,
			func(r *boundRecord) {
				r.Note, r.Small, r.Budget, r.Ends, r.Seen, r.Tags = nil, nil, nil, nil, nil, nil
				r.Due, r.Colour = models.Date{}, ""
			},
		},
	} {
		record := loadedRecord()
		c.change(record)
		want, err := json.Marshal(record)
		testkit.Must(t, err)
		for _, body := range []string{c.form, c.json} {
			testkit.Equal(t, "the record after "+body, strings.TrimSpace(sendToProbe(b, body).Body), string(want))
		}
	}
}

func TestAFormAndJSONAreRefusedAlike(t *testing.T) {
	t.Parallel()
	_, b := startBinding(t, loadedRecord)
	for _, c := range []struct{ form, json, fields string }{
		{"count=&price=+&at=&done=", `{"count":null,"price":" ","at":null,"done":null}`, "at count done price"},
		{"price=1.005&budget=1e9&count=1.5&name=", `{"price":1.005,"budget":1e9,"count":1.5,"name":""}`,
			"budget count name price"},
		{"small=256&count=9223372036854775808", `{"small":256,"count":9223372036854775808}`, "count small"},
		{"small=-1&colour=green", `{"small":-1,"colour":"green"}`, "colour small"},
		{"due=2026-02-30&at=soon", `{"due":"2026-02-30","at":"soon"}`, "at due"},
		{"at=1970-01-01T00:00&seen=0001-01-01T00:00", `{"at":"1970-01-01T00:00","seen":"9999-12-31T23:00-05:00"}`,
			"at seen"},
		{"name=a%00&note=%ff&tags=%ff", `{"name":"a\u0000","note":"` + "\xff" + `","tags":["\ud800"]}`,
			"name note tags"},
	} {
		fromForm := faultyFieldsOf(t, sendToProbe(b, c.form))
		testkit.Equal(t, "the faults of "+c.form, strings.Join(slices.Sorted(maps.Keys(fromForm)), " "), c.fields)
		testkit.Equal(t, "the faults of "+c.json, faultyFieldsOf(t, sendToProbe(b, c.json)), fromForm)
	}
	faults := faultyFieldsOf(t, sendToProbe(b, "done=maybe"))
	testkit.True(t, "a bad bool is refused", faults["done"] != "", faults)
}

func TestJSONOfTheWrongShapeIsRefused(t *testing.T) {
	t.Parallel()
	_, b := startBinding(t, loadedRecord)
	const wrong = `{"name":5,"done":"true","count":true,"price":[1],"due":20260131,"tags":"a","nope":"","Owner":"eve"}`
	fields := slices.Sorted(maps.Keys(faultyFieldsOf(t, sendToProbe(b, wrong))))
	testkit.Equal(t, "the faults", strings.Join(fields, " "), "Owner count done due name nope price tags")

	for _, body := range []string{"", "{", `{"name":"a"} {}`, "[]", "null", "5"} {
		page := b.Do(http.MethodPost, "/api/probe", echo.MIMEApplicationJSON, strings.NewReader(body))
		testkit.Equal(t, "the fields at fault in "+body, len(faultyFieldsOf(t, page)), 0)
	}
	for _, contentType := range []string{"", echo.MIMETextPlain, echo.MIMEApplicationForm} {
		page := b.Do(http.MethodPost, "/api/probe", contentType, strings.NewReader(`{"name":"a"}`))
		page.ExpectStatus(http.StatusUnsupportedMediaType)
	}
}

func TestAMultipartFormBinds(t *testing.T) {
	t.Parallel()
	_, b := startBinding(t, loadedRecord)
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	testkit.Must(t, errors.Join(form.WriteField("count", "41"), form.Close()))
	b.Do(http.MethodPost, "/api/probe", form.FormDataContentType(), &body).Expect(`"count":41`)
}

func TestAValueThatCannotBeReadIsNotCalledMissing(t *testing.T) {
	t.Parallel()
	_, b := startBinding(t, func() *boundRecord { return &boundRecord{} })
	missing := faultyFieldsOf(t, sendToProbe(b, "name="))["name"]
	unreadable := faultyFieldsOf(t, sendToProbe(b, "name=%00"))["name"]
	differ := missing != "" && unreadable != "" && missing != unreadable
	testkit.True(t, "the two faults differ", differ, []string{missing, unreadable})
}

func TestARequiredFieldMayBeLeftOutOnlyOfAPatch(t *testing.T) {
	t.Parallel()
	type versioned struct {
		*boundRecord
		Version int `form:"version,required"`
	}
	_, b := startBinding(t, func() *versioned { return &versioned{boundRecord: loadedRecord()} })
	for _, body := range []string{"{}", "name=a", `{"version":null}`} {
		faults := faultyFieldsOf(t, sendToProbe(b, body))
		testkit.True(t, body+" lacks it", faults["version"] != "", faults)
	}
	sendToProbe(b, `{"version":0,"count":8}`).ExpectStatus(http.StatusOK).Expect(`"count":8`)
	b.Do(http.MethodPatch, "/api/probe", echo.MIMEApplicationJSON, strings.NewReader("{}")).ExpectStatus(http.StatusOK)
}

func TestAMistakeInTheProgramFailsLoudly(t *testing.T) {
	t.Parallel()
	type withFloat struct {
		Weight float64 `form:"weight"`
	}
	type misspelt struct {
		Count int `form:"count,requierd"`
	}
	type unexported struct {
		count int `form:"count"`
	}
	targets := make(chan any, 1)
	app, b := startBinding(t, func() any { return <-targets })
	for logged, target := range map[string]any{
		"cannot fill Weight": &withFloat{}, "on Count": &misspelt{}, "cannot set count": &unexported{count: 1},
		"nothing to fill": &struct{ Name string }{}, "address of a struct": boundRecord{},
		"the rules are down": &boundRecord{Name: "crash"},
	} {
		targets <- target
		sendToProbe(b, "{}").ExpectStatus(http.StatusInternalServerError)
		app.ExpectLog(logged)
	}
}

func TestASecretOrAnExactFieldIsBoundAsItWasTyped(t *testing.T) {
	t.Parallel()
	type credentials struct {
		Secret string `form:"new_password"`
		Code   string `form:"code,required,exact"`
	}
	_, b := startBinding(t, func() *credentials { return new(credentials) })
	got := testkit.Decode[credentials](sendToProbe(b, "new_password=+u%CC%88+&code=++a%0D%0A"))
	testkit.Equal(t, "the values", got, credentials{" u\u0308 ", "  a\n"})
}

func TestOnlyAFormOnAPageIsReadInThePersonsWay(t *testing.T) {
	t.Parallel()
	berliner := catalogueOf(t, "en", "de").Locale("de", "Europe/Berlin")
	type booking struct {
		Price models.Money `form:"price"`
		At    time.Time    `form:"at"`
	}
	inEnglish := url.Values{"price": {"1,234.50"}, "at": {"2026-10-25T01:30"}}.Encode()
	inGerman := url.Values{"price": {"1.234,50"}, "at": {"2026-10-25T02:30"}}.Encode()
	repeated := time.Date(2026, 10, 25, 1, 30, 0, 0, time.UTC)
	for _, c := range []struct{ path, contentType, body string }{
		{"/bookings", echo.MIMEApplicationForm, inGerman},
		{"/api/bookings", echo.MIMEApplicationForm, inEnglish},
		{"/bookings", echo.MIMEApplicationJSON, `{"price": 1234.5, "at": "2026-10-25T01:30"}`},
	} {
		ctx := locales.With(t.Context(), berliner)
		r := httptest.NewRequestWithContext(ctx, http.MethodPost, c.path, strings.NewReader(c.body))
		r.Header.Set("Content-Type", c.contentType)
		loaded := booking{At: repeated}
		testkit.Must(t, new(web.Server).Bind(echo.New().NewContext(r, httptest.NewRecorder()), &loaded))
		testkit.Equal(t, c.body, loaded, booking{123450, repeated})
	}
}

// catalogueOf offers languages that have no translations.
func catalogueOf(t *testing.T, tags ...string) *locales.Catalogue {
	t.Helper()
	files := fstest.MapFS{}
	for _, tag := range tags {
		files[tag+".po"] = &fstest.MapFile{}
	}
	catalogue, err := locales.Load(files, tags)
	testkit.Must(t, err)
	return catalogue
}
