package locales

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // so that time zones work on a host that has no zone files

	"golang.org/x/text/language"

	"example.com/foyer/internal/po"
	"example.com/foyer/models"
)

//go:embed *.po
var embedded embed.FS

// Catalogue holds the languages that the app offers, the default first.
type Catalogue struct {
	offered []*translations
	matcher language.Matcher
	bases   []language.Base // the offered languages without their regions and scripts

	zonesLock sync.Mutex
	zones     map[string]*time.Location
}

// Load reads the PO files of the named languages from files, or from this folder if files is nil.
func Load(files fs.FS, names []string) (*Catalogue, error) {
	if files == nil {
		files = embedded
	}
	if len(names) == 0 {
		names = []string{"en"}
	}
	available, err := fs.Glob(files, "*.po")
	if err != nil {
		return nil, err
	}
	english, err := readTranslations(files, po.FileOf(language.English, available), language.English)
	if err != nil {
		return nil, err
	}
	c := &Catalogue{zones: map[string]*time.Location{}}
	var tags []language.Tag
	for _, name := range names {
		tag, err := language.Parse(name)
		file := po.FileOf(tag, available)
		if err != nil || file == "" && tag != language.English {
			return nil, fmt.Errorf("languages (LANGUAGES) names %q, but locales/ has only %s. Start a language with "+
				`"task translate -- TAG"`, name, strings.Join(available, ", "))
		}
		if slices.Contains(tags, tag) {
			continue
		}
		offered := english
		if tag != language.English {
			if offered, err = readTranslations(files, file, tag); err != nil {
				return nil, err
			}
			offered.english = english
		}
		c.offered, tags = append(c.offered, offered), append(tags, tag)
		c.bases = append(c.bases, baseOf(tag))
	}
	c.matcher = language.NewMatcher(tags)
	return c, nil
}

// Offered returns a Locale for each language, the default first.
func (c *Catalogue) Offered() []Locale {
	all := make([]Locale, len(c.offered))
	for i, one := range c.offered {
		all[i] = Locale{language: one}
	}
	return all
}

// FirstOffered returns the first of tags that is offered, or "" if none is.
func (c *Catalogue) FirstOffered(tags ...string) string {
	for _, tag := range tags {
		if c.find(tag) != nil {
			return tag
		}
	}
	return ""
}

// Match returns the offered language that suits an Accept-Language header best, or "" if none does.
func (c *Catalogue) Match(acceptLanguage string) string {
	if len(c.offered) == 1 {
		return ""
	}
	// Languages that are not offered are dropped, or the matcher would map Welsh to English and not to the default.
	wanted := slices.DeleteFunc(acceptedTags(acceptLanguage), func(tag language.Tag) bool {
		return !slices.Contains(c.bases, baseOf(tag))
	})
	_, best, confidence := c.matcher.Match(wanted...)
	if confidence == language.No {
		return ""
	}
	return c.offered[best].name
}

// acceptedTags returns the tags of a header, the best first. It passes over those that it does not know.
func acceptedTags(header string) []language.Tag {
	const maxLength = 500
	header = header[:min(len(header), maxLength)]
	if tags, _, err := language.ParseAcceptLanguage(header); err == nil {
		return tags
	}
	items := slices.DeleteFunc(strings.Split(header, ","), func(item string) bool {
		_, _, err := language.ParseAcceptLanguage(item)
		return err != nil
	})
	tags, _, _ := language.ParseAcceptLanguage(strings.Join(items, ","))
	return tags
}

// baseOf gives one answer for a language that has two names, as Norwegian has no and nb.
func baseOf(tag language.Tag) language.Base {
	canonical, _ := language.All.Canonicalize(tag)
	base, _, _ := canonical.Raw()
	return base
}

// Locale falls back on the default language if tag is not offered, and on UTC if zone is unknown.
func (c *Catalogue) Locale(tag, zone string) Locale {
	return Locale{language: cmp.Or(c.find(tag), c.offered[0]), zone: c.findZone(zone)}
}

// ForUser returns the Locale in which to write to a user who is not the one making the request.
func (c *Catalogue) ForUser(user *models.User) Locale {
	return c.Locale(c.FirstOffered(user.Language, user.LastLanguage), user.TimeZone)
}

// IsZone reports whether name is a time zone, such as Europe/Berlin.
func (c *Catalogue) IsZone(name string) bool { return c.findZone(name) != nil }

func (c *Catalogue) find(tag string) *translations {
	for _, one := range c.offered {
		if one.name == tag {
			return one
		}
	}
	return nil
}

// zoneName refuses other spellings of a path, such as Europe//Berlin, and other files in the host's zoneinfo folder.
var zoneName = regexp.MustCompile(`^[A-Z][\w+-]{1,20}(/[A-Z][\w+-]{1,20}){0,2}$`)

// maxZones caps the cache above the number of real zones. On a case-insensitive disk, each has many spellings.
const maxZones = 1000

// findZone caches each zone, because loading one reads a file.
func (c *Catalogue) findZone(name string) *time.Location {
	c.zonesLock.Lock()
	zone := c.zones[name]
	c.zonesLock.Unlock()
	// Go takes Local for the server's own zone.
	if zone != nil || name == "Local" || !zoneName.MatchString(name) {
		return zone
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil
	}
	c.zonesLock.Lock()
	defer c.zonesLock.Unlock()
	if len(c.zones) < maxZones {
		c.zones[name] = zone
	}
	return zone
}

// zoneList has UTC and the names in zone.tab of the time zone database. Go cannot list the zones that it knows.
//
//go:embed zones.txt
var zoneList string

// ZoneNames returns the time zones to choose from. IsZone also knows their older names.
func ZoneNames() []string { return strings.Fields(zoneList) }

type pickKey struct{}

// WithPick returns a context that carries the language which a signed-out visitor has picked, or "" for none.
func WithPick(ctx context.Context, tag string) context.Context {
	return context.WithValue(ctx, pickKey{}, tag)
}

// ForAsker returns the Locale for a mail that its recipient asked for, such as a sign-in link. The account's settings
// come first, and the request fills in the rest, or everything if user is nil. Outside a request, the default does.
func (c *Catalogue) ForAsker(ctx context.Context, user *models.User) Locale {
	if user == nil {
		user = &models.User{}
	}
	request := Of(ctx)
	if request.language == nil {
		return c.ForUser(user)
	}
	// A language that the visitor picked outranks that of the browser at their last sign-in.
	picked, _ := ctx.Value(pickKey{}).(string)
	tag := c.FirstOffered(user.Language, picked, user.LastLanguage, request.Language())
	return c.Locale(tag, cmp.Or(user.TimeZone, request.Zone().String()))
}
