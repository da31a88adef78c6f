package web

import (
	"cmp"
	"context"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/db"
	"example.com/foyer/internal/bind"
	"example.com/foyer/internal/cookie"
	"example.com/foyer/internal/core"
	"example.com/foyer/internal/websession"
	"example.com/foyer/locales"
)

func (s *Server) loadLocale(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		s.AdoptBrowserZone(c)
		s.chooseLocale(c)
		return next(c)
	}
}

// chooseLocale puts the request's Locale into its context. The account's settings come before the browser's.
func (s *Server) chooseLocale(c echo.Context) {
	chosen, zone := s.chosenLanguage(c), s.Cookies.Get(c.Request(), cookie.TimeZone)
	language := chosen
	if language == "" {
		language = s.AcceptedLanguage(c)
	}
	request := ctx(c)
	if account := websession.User(c); account != nil {
		zone = cmp.Or(account.TimeZone, zone)
	} else {
		request = locales.WithPick(request, chosen)
	}
	reader := s.Locales.Locale(language, zone)
	// Someone who has chosen a language such as de-CH has chosen its numbers too.
	if !strings.Contains(chosen, "-") {
		reader = reader.InRegion(c.Request().Header.Get("Accept-Language"))
	}
	c.SetRequest(c.Request().WithContext(locales.With(request, reader)))
}

// chosenLanguage is the account's setting, or else the visitor's pick. It is "" if neither is offered.
func (s *Server) chosenLanguage(c echo.Context) string {
	if account := websession.User(c); account != nil {
		return s.Locales.FirstOffered(account.Language, s.PickedLanguage(c))
	}
	return s.PickedLanguage(c)
}

// PickedLanguage is the one that was chosen in this browser's language picker, if any.
func (s *Server) PickedLanguage(c echo.Context) string {
	return s.Locales.FirstOffered(s.Cookies.Get(c.Request(), cookie.Language))
}

// AcceptedLanguage is the best match for the browser's Accept-Language header.
func (s *Server) AcceptedLanguage(c echo.Context) string {
	return s.Locales.Match(c.Request().Header.Get("Accept-Language"))
}

// AdoptBrowserZone gives an account its first time zone. A failure is only logged, since the next request tries again.
func (s *Server) AdoptBrowserZone(c echo.Context) {
	account := websession.User(c)
	if account == nil || account.TimeZone != "" {
		return
	}
	zone := s.Cookies.Get(c.Request(), cookie.TimeZone)
	if !s.Locales.IsZone(zone) {
		return
	}
	core.WriteInBackground(ctx(c), s.Parts, "the browser's time zone", func(ctx context.Context, tx *db.Queries) error {
		return tx.SetUserTimeZone(ctx, account.ID, zone)
	})
	account.TimeZone = zone
}

// LocaleOfValues says how numbers and times are written in a body or a download. Programs always have English, in UTC.
func LocaleOfValues(c echo.Context) locales.Locale {
	r := c.Request()
	if c.Get(forProgramsKey) != nil || strings.HasPrefix(r.URL.Path, "/api/") || bind.IsJSON(r) {
		return locales.Locale{}
	}
	return locales.Of(r.Context())
}

// Bind fills a struct from the request's body, as the sender writes numbers and times.
func (s *Server) Bind(c echo.Context, target any) error {
	return bind.Struct(c, target, s.Locales, LocaleOfValues(c))
}
