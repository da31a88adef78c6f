package account

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"example.com/foyer/db"
	"example.com/foyer/internal/middleware"
	"example.com/foyer/models"
)

var (
	errUnknownLanguage = models.FieldError("language", "Choose one of the languages that are offered.")
	errUnknownTimeZone = models.FieldError("time_zone", "Choose a time zone from the list.")
)

func (s *server) localeRoutes(g *echo.Group) {
	g.POST("/language", s.pickLanguage)
	g.POST("/settings/locale", s.saveLocale, requireUser)
}

func (s *server) pickLanguage(c echo.Context) error {
	language := s.Locales.FirstOffered(c.FormValue("language"))
	if language == "" {
		return errUnknownLanguage
	}
	if account := user(c); account != nil {
		if err := s.DB.SetUserLanguage(ctx(c), account.ID, language); err != nil {
			return err
		}
	}
	s.setCookie(c.Response(), languageCookie, language, year)
	if back := next(c); canBeOpened(c.Echo(), back) {
		return s.done(c, back, "")
	}
	return s.done(c, "/", "")
}

// canBeOpened is false for an address that only takes forms.
func canBeOpened(e *echo.Echo, address string) bool {
	target, err := url.Parse(address)
	if err != nil || address == "" {
		return false
	}
	_, found := middleware.RouteFor(e, http.MethodGet, target.EscapedPath())
	return found
}

// localeSettings is the form in the settings. An empty Language follows the browser.
type localeSettings struct {
	Language string `form:"language"`
	TimeZone string `form:"time_zone,required"`
}

func (s *server) saveLocale(c echo.Context) error {
	account := user(c)
	chosen := localeSettings{Language: s.Locales.FirstOffered(account.Language)}
	err := s.bind(c, &chosen)
	if err == nil {
		err = s.checkLocale(chosen)
	}
	if err != nil {
		return s.refill(c, err, s.profilePage)
	}
	err = s.DB.Tx(ctx(c), func(tx *db.Queries) error {
		if err := tx.SetUserLanguage(ctx(c), account.ID, chosen.Language); err != nil {
			return err
		}
		// The language of the last sign-in may be an earlier pick, and mail must not go on in it.
		if err := tx.SetUserLastLanguage(ctx(c), account.ID, s.web.AcceptedLanguage(c)); err != nil {
			return err
		}
		return tx.SetUserTimeZone(ctx(c), account.ID, chosen.TimeZone)
	})
	if err != nil {
		return err
	}
	// An earlier pick would otherwise outrank the browser's language, and come back after signing out.
	if chosen.Language == "" {
		s.setCookie(c.Response(), languageCookie, "", expired)
	} else {
		s.setCookie(c.Response(), languageCookie, chosen.Language, year)
	}
	return s.done(c, "/settings", "Your settings are saved.")
}

func (s *server) checkLocale(chosen localeSettings) error {
	var faults []error
	if s.Locales.FirstOffered(chosen.Language) != chosen.Language {
		faults = append(faults, errUnknownLanguage)
	}
	if !s.Locales.IsZone(chosen.TimeZone) {
		faults = append(faults, errUnknownTimeZone)
	}
	return errors.Join(faults...)
}

// keepBrowserLanguage notes at a sign-in which language later mail should have. A failure must not stop the sign-in.
func (s *server) keepBrowserLanguage(c echo.Context) {
	account, language := user(c), cmp.Or(s.web.PickedLanguage(c), s.web.AcceptedLanguage(c))
	if language == "" || language == account.LastLanguage {
		return
	}
	if err := s.DB.SetUserLastLanguage(ctx(c), account.ID, language); err != nil {
		s.Log.WarnContext(ctx(c), "could not store the browser's language", "error", err)
	}
}
