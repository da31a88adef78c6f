package bind

import (
	"net/url"
	"reflect"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// localeOfValues says how numbers and times are written in a body or a download. Programs always have English, in UTC.
func localeOfValues(c echo.Context) locales.Locale {
	r := c.Request()
	if c.Get(forProgramsKey) != nil || strings.HasPrefix(r.URL.Path, "/api/") || sendsJSON(r) {
		return locales.Locale{}
	}
	return locales.Of(r.Context())
}

// fieldFormat says how to read one field.
type fieldFormat struct {
	locales.Locale
	former time.Time // what a time was before the edit
}

// formatOf goes by what a DateTimeField says it has shown, since the account's zone may have changed meanwhile.
func (s *server) formatOf(field boundField, typist locales.Locale, sent url.Values) fieldFormat {
	format := fieldFormat{Locale: typist}
	if field.kind != boundTime {
		return format
	}
	if zone := sent.Get(models.ShownZonePrefix + field.name); zone != "" && s.Locales.IsZone(zone) {
		format.Locale = s.Locales.Locale(typist.Language(), zone)
	}
	if shown, err := time.Parse(time.RFC3339, sent.Get(models.ShownMomentPrefix+field.name)); err == nil {
		format.former = shown
	} else if loaded := reflect.Indirect(field.value); loaded.IsValid() {
		format.former = loaded.Interface().(time.Time)
	}
	return format
}
