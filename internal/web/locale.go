package web

import (
	"cmp"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/locales"
)

// locale is the language and time zone of whoever makes the request.
func (s *server) locale(c echo.Context) locales.Locale { return locales.Of(ctx(c)) }

func (s *server) loadLocale(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		s.adoptBrowserZone(c)
		s.chooseLocale(c)
		return next(c)
	}
}

// chooseLocale puts the request's Locale into its context. The account's settings come before the browser's.
func (s *server) chooseLocale(c echo.Context) {
	chosen, zone := s.chosenLanguage(c), s.cookie(c.Request(), timeZoneCookie)
	language := chosen
	if language == "" {
		language = s.acceptedLanguage(c)
	}
	request := ctx(c)
	if account := user(c); account != nil {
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
func (s *server) chosenLanguage(c echo.Context) string {
	if account := user(c); account != nil {
		return s.Locales.FirstOffered(account.Language, s.pickedLanguage(c))
	}
	return s.pickedLanguage(c)
}

func (s *server) pickedLanguage(c echo.Context) string {
	return s.Locales.FirstOffered(s.cookie(c.Request(), languageCookie))
}

func (s *server) acceptedLanguage(c echo.Context) string {
	return s.Locales.Match(c.Request().Header.Get("Accept-Language"))
}

// adoptBrowserZone gives an account its first time zone. A failure is only logged, since the next request tries again.
func (s *server) adoptBrowserZone(c echo.Context) {
	account := user(c)
	if account == nil || account.TimeZone != "" {
		return
	}
	zone := s.cookie(c.Request(), timeZoneCookie)
	if !s.Locales.IsZone(zone) {
		return
	}
	if err := s.DB.SetUserTimeZone(ctx(c), account.ID, zone); err != nil {
		s.Log.WarnContext(ctx(c), "could not store the browser's time zone", "error", err)
	}
	account.TimeZone = zone
}

// keepBrowserLanguage notes at a sign-in which language later mail should have. A failure must not stop the sign-in.
func (s *server) keepBrowserLanguage(c echo.Context) {
	account, language := user(c), cmp.Or(s.pickedLanguage(c), s.acceptedLanguage(c))
	if language == "" || language == account.LastLanguage {
		return
	}
	if err := s.DB.SetUserLastLanguage(ctx(c), account.ID, language); err != nil {
		s.Log.WarnContext(ctx(c), "could not store the browser's language", "error", err)
	}
}
