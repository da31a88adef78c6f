package userfile

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"example.com/foyer/models"
)

// source is the system that a record comes from.
type source int

const (
	ownColumns source = iota
	auth0
	clerk
	supabase
	django
	devise
)

func sourceOf(r record) source {
	switch {
	case r.has("emailconfirmedat", "rawusermetadata", "instanceid") || r.cell("aud", "role") == "authenticated":
		return supabase
	case r.has("encryptedpassword"):
		return devise
	case r.has("primaryemailaddress"):
		return clerk
	case r.has("datejoined", "issuperuser"):
		return django
	case strings.Contains(r.cell("userid", "id"), "|") || r.has("tenant") && r.has("connection"):
		return auth0
	}
	return ownColumns
}

// caution returns a warning about what this system's export leaves out, or "".
func (s source) caution(r record) string {
	switch {
	case s == auth0 && !r.has("userid") && r.has("passwordhash"):
		return "Auth0's file of hashes does not say who is blocked or has a second factor. Join it to the bulk export."
	case s == auth0 && !r.has(hashKeys...) && strings.HasPrefix(r.cell("userid", "id"), "auth0|"):
		return "Some of Auth0's users have no password hash here, and a later import cannot add one."
	case s == clerk && !r.has("banned", "blocked", "disabled", "locked"):
		return `Clerk's export does not say who is banned. Add a column "banned".`
	case s == supabase && !r.has("mfafactors"):
		return "Supabase's table of users does not say who has a second factor, and none is imported."
	case r.has("localid") && r.has("passwordhash"):
		return "Firebase's hashes cannot be read. To import its users without them, pass -ignore-columns passwordHash."
	case r.has("credentials") && !r.has(hashKeys...):
		return `Passwords in "credentials", where Keycloak has them, are not imported.`
	case s == django:
		return "Django's table of users does not say who has a second factor, and none is imported."
	}
	return ""
}

// addIdentities reads the columns provider and subject, a list in identities, and Auth0's user_id.
func (row *Row) addIdentities(r record) error {
	listed, err := parseObjects(r.cell("identities"))
	if err != nil {
		return errors.New("identities must be a JSON list of objects")
	}
	var given []Identity
	for _, item := range listed {
		subject := item.cell("subject", "providerid")
		// Supabase has a user_id too, which is its own. Its API gives the subject as id.
		if row.from == supabase {
			subject = cmp.Or(subject, item.cell("id"))
		} else {
			subject = cmp.Or(subject, item.cell("userid"))
		}
		given = append(given, Identity{item.cell("provider"), subject})
	}
	typed := models.ASCIIDigits(r.cell("subject", "providerid"))
	own := Identity{r.cell("provider"), strings.TrimPrefix(typed, "'")}
	// Elsewhere, a uid may be the system's own id.
	if row.from == devise && own.Provider != "" {
		own.Subject = cmp.Or(own.Subject, r.cell("uid"))
	}
	if row.from == auth0 && own.Subject == "" {
		own.Provider, own.Subject, _ = strings.Cut(r.cell("userid", "id"), "|")
		if own.Subject == "" {
			own.Provider = ""
		}
	} else if roundedNumber.MatchString(own.Subject) {
		return errMangledSubject
	}
	if own != (Identity{}) {
		given = append(given, own)
	}
	for _, identity := range given {
		err = errors.Join(err, row.addIdentity(identity))
	}
	return err
}

var (
	providerName = regexp.MustCompile(`^[\w.:-]{1,40}$`)
	plainSubject = regexp.MustCompile(`^[^\pC\x{FFFD}]+$`) // a repeat count such as {1,255} would compile to megabytes
	// A spreadsheet shows a number as 1.08E+20, 583231.0 or 583,231, and keeps only 15 of its digits.
	formattedNumber = regexp.MustCompile(
		`^(\d+([.,]\d+[eE][+-]?|[eE][+-])\d+|\d+[.,]0+|\d{1,3}([\pZ.,'’]\d{3})+([.,]0+)?)$`)
	roundedNumber = regexp.MustCompile(`^\d{15}0{5,}$`)

	errMangledSubject = errors.New("a spreadsheet has turned the subject into a number, like 1.08E+20; " +
		"export it again, and keep that column as text")
)

func (row *Row) addIdentity(identity Identity) error {
	name := strings.ToLower(identity.Provider)
	if (name == "google-oauth2" || name == "google_oauth2") && row.from != ownColumns {
		identity.Provider = "google"
	}
	switch {
	// These stand for the system's own password and codes.
	case row.from != ownColumns && slices.Contains([]string{"auth0", "email", "phone", "sms"}, name):
	case identity.Subject == "" && slices.Contains([]string{"local", "email", "password", "credentials"}, name):
	case row.from != ownColumns && slices.Contains([]string{"azure", "waad", "windowslive"}, name):
		row.note(true, "Identities at Microsoft are left out, since their subjects are not the ones used here.")
	case identity.Provider == "" || identity.Subject == "":
		return errors.New("provider and subject must be given together")
	case !providerName.MatchString(identity.Provider):
		return errors.New("provider must be a name from the config, such as google")
	case formattedNumber.MatchString(identity.Subject):
		return errMangledSubject
	case !isPlainSubject(identity.Subject):
		return errors.New("the subject is not one that a provider would give")
	case !slices.Contains(row.Identities, identity):
		row.Identities = append(row.Identities, identity)
	}
	return nil
}

func isPlainSubject(subject string) bool {
	return len(subject) <= 255 && plainSubject.MatchString(subject) && !strings.ContainsAny(subject[:1], "{[#")
}
