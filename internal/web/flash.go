package web

import (
	"net/http"
	"net/url"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/cookie"
	"example.com/foyer/locales"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

// SetFlash leaves a message for the next page.
func (s *Server) SetFlash(c echo.Context, tone views.Tone, text string) {
	s.StoreFlash(c, views.Flash{Tone: tone, Text: text})
}

// StoreFlash signs its message, so that nobody else can put words on our pages.
func (s *Server) StoreFlash(c echo.Context, flash views.Flash) {
	if flash.Text == "" {
		return
	}
	fields := url.Values{"tone": {string(flash.Tone)}, "text": {flash.Text}, "code": {string(flash.Code)}}
	s.Cookies.Set(c.Response(), cookie.Flash, s.Keys.Sign("flash", fields.Encode()), time.Minute)
}

func (s *Server) takeFlash(c echo.Context) views.Flash {
	signed := s.Cookies.Get(c.Request(), cookie.Flash)
	// Nobody sees the page that answers a HEAD, so the message waits for the next one.
	if signed == "" || c.Request().Method == http.MethodHead {
		return views.Flash{}
	}
	s.Cookies.Set(c.Response(), cookie.Flash, "", cookie.Expired)
	encoded, _ := s.Keys.Verify("flash", signed) // a forged one reads as empty
	fields, _ := url.ParseQuery(encoded)
	tone, code := views.Tone(fields.Get("tone")), models.Code(fields.Get("code"))
	return views.Flash{Tone: tone, Text: locales.Of(ctx(c)).Text(fields.Get("text")), Code: code}
}
