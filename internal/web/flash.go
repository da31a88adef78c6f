package web

import (
	"net/http"
	"net/url"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
	"example.com/foyer/views"
)

// setFlash leaves a message for the next page.
func (s *server) setFlash(c echo.Context, tone views.Tone, text string) {
	s.storeFlash(c, views.Flash{Tone: tone, Text: text})
}

// storeFlash signs its message, so that nobody else can put words on our pages.
func (s *server) storeFlash(c echo.Context, flash views.Flash) {
	if flash.Text == "" {
		return
	}
	fields := url.Values{"tone": {string(flash.Tone)}, "text": {flash.Text}, "code": {string(flash.Code)}}
	s.setCookie(c.Response(), flashCookie, s.Keys.Sign("flash", fields.Encode()), time.Minute)
}

func (s *server) takeFlash(c echo.Context) views.Flash {
	signed := s.cookie(c.Request(), flashCookie)
	// Nobody sees the page that answers a HEAD, so the message waits for the next one.
	if signed == "" || c.Request().Method == http.MethodHead {
		return views.Flash{}
	}
	s.setCookie(c.Response(), flashCookie, "", expired)
	encoded, _ := s.Keys.Verify("flash", signed) // a forged one reads as empty
	fields, _ := url.ParseQuery(encoded)
	tone, code := views.Tone(fields.Get("tone")), models.Code(fields.Get("code"))
	return views.Flash{Tone: tone, Text: s.locale(c).Text(fields.Get("text")), Code: code}
}
