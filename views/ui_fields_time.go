package views

import (
	"time"

	"example.com/foyer/models"
)

// shownTime is what a DateTimeField holds. The form sends all three back, so that bind reads the clock in the zone
// that the hint named, and knows which moment a repeated hour stood for.
type shownTime struct {
	clock, zone, moment string
}

func (in Input) shownTime(p Page) shownTime {
	shown := shownTime{clock: in.Value, zone: p.Locale.Zone().String()}
	if moment, err := time.Parse(time.RFC3339, in.Value); err == nil {
		local := moment.In(p.Locale.Zone())
		// The first and the last hours that can be saved fall outside the field's years in some zones.
		if local.Year() < 1 || local.Year() > 9999 {
			local = moment.UTC()
		}
		shown = shownTime{clock: clockText(local), zone: local.Location().String(), moment: in.Value}
	}
	if zone := p.Form.Get(models.ShownZonePrefix + in.Name); zone != "" && p.Form.Has(in.Name) {
		shown.zone, shown.moment = zone, p.Form.Get(models.ShownMomentPrefix+in.Name)
	}
	return shown
}

func clockText(local time.Time) string {
	if local.Second() == 0 && local.Nanosecond() == 0 {
		return local.Format("2006-01-02T15:04")
	}
	return local.Format("2006-01-02T15:04:05.999")
}
