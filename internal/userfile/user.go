package userfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"example.com/foyer/models"
)

// These are the names that a column has here and in other systems, as columnKey spells them.
var (
	emailKeys   = []string{"email", "emailaddress", "primaryemailaddress", "useremail"}
	nameKeys    = []string{"name", "fullname", "displayname"}
	hashKeys    = []string{"passwordhash", "passworddigest", "encryptedpassword", "password"}
	createdKeys = []string{"createdat", "datejoined", "createdtimestamp", "userregistered"}
	factorKeys  = strings.Fields(`totpsecret totp multifactor mfafactors mfaenabled twofactorenabled twofactorsecret`)
	otherKeys   = strings.Fields(`role provider subject providerid identities identifiers userid firstname lastname
		givenname familyname confirmationsentat rawusermetadata usermetadata issuperuser model fields`)
)

func isKnown(key string) bool {
	lists := [][]string{emailKeys, nameKeys, hashKeys, createdKeys, verifiedKeys, factorKeys, otherKeys}
	return slices.ContainsFunc(lists, func(keys []string) bool { return slices.Contains(keys, key) }) || isStatus(key)
}

// row checks a record's raw cells, and turns them into a Row.
func (f *File) row(r record) Row {
	row := Row{Line: r.line, Fault: r.fault}
	if r.fault != nil {
		// The address is kept, so that another row with it is still found to be a duplicate.
		row.User.Email, _ = models.ParseEmail(r.cell(emailKeys...))
		return row
	}
	row.from = sourceOf(r)
	if caution := row.from.caution(r); caution != "" {
		f.notes[caution] = true
	}
	var emailErr, nameErr, statusErr, dateErr error
	row.User.Email, row.User.EmailVerified, emailErr = f.address(r)
	row.User.Name, nameErr = nameOf(r)
	row.User.Disabled, statusErr = f.isDisabled(r)
	row.User.CreatedAt, dateErr = f.parseDate("created_at", r.cell(createdKeys...))
	identityErr := row.addIdentities(r)
	roleErr := row.setRole(r.cell("role"))
	row.Fault = errors.Join(emailErr, nameErr, statusErr, dateErr, identityErr, roleErr)

	// Django marks a password that must never work with "!".
	if hash := r.cell(hashKeys...); !strings.HasPrefix(hash, "!") {
		row.PasswordHash = hash
	}
	factor := r.cell(factorKeys...)
	saysYes, notYesOrNo := parseBool("", factor)
	row.HadSecondFactor = saysYes || notYesOrNo != nil && factor != "[]" && factor != "{}"

	isSuperuser, _ := parseBool("", r.cell("issuperuser"))
	row.note(isSuperuser, `A superuser of Django becomes no admin here. Use "foyer user promote".`)
	row.note(row.User.Disabled, "Users who are blocked, banned or inactive come in disabled.")
	row.note(row.Fault == nil && !row.User.EmailVerified, "Some addresses come in unverified.")
	return row
}

func (row *Row) setRole(role string) error {
	// Another system's role, such as Supabase's "authenticated", means something else.
	if row.from != ownColumns {
		row.note(role != "" && role != "authenticated", "Roles are ignored, since the columns are another system's.")
		return nil
	}
	if isJSONStructure(role) {
		return errors.New("role must be text, not a list or an object; or pass -ignore-columns role")
	}
	row.User.Role = models.CleanLine(role, 50)
	if row.User.IsAdmin() {
		row.note(true, "Some users come in as admins.")
	} else if strings.EqualFold(role, models.RoleAdmin) {
		row.note(true, `Only the role "admin", in lower case, makes an admin.`)
	}
	return nil
}

func (row *Row) note(applies bool, text string) {
	if applies {
		row.Notes = append(row.Notes, text)
	}
}

func (f *File) address(r record) (email string, verified bool, err error) {
	// Auth0 may give the address only in this list.
	identifiers, _ := parseObjects(r.cell("identifiers"))
	for _, identifier := range identifiers {
		if r.cell(emailKeys...) == "" && identifier.cell("type") == "email" {
			r.cells["email"], r.cells["verified"] = identifier.cell("value"), identifier.cell("verified")
		}
	}
	typed := r.cell(emailKeys...)
	if typed == "" {
		return "", false, errors.New("email is missing")
	}
	if email, err = models.ParseEmail(typed); err != nil {
		return "", false, errors.New("email is not an address like name@example.com")
	}
	verified, err = f.isVerified(r, email)
	return email, verified, err
}

func nameOf(r record) (string, error) {
	metadata, _ := parseObject([]byte(r.cell("rawusermetadata", "usermetadata")), columnKey)
	joined := r.cell("firstname", "givenname") + " " + r.cell("lastname", "familyname")
	name := cmp.Or(r.cell(nameKeys...), metadata.cell(nameKeys...), joined)
	if isJSONStructure(name) {
		return "", errors.New("name must be text, not a list or an object")
	}
	if strings.ContainsRune(name, unicode.ReplacementChar) {
		return "", errors.New("the name has a damaged letter; save the file as UTF-8")
	}
	return models.CleanLine(name, models.MaxNameLength), nil
}

// parseBoolOrDate also reads a column such as banned_at, in which a date means true and an empty cell means false.
func (f *File) parseBoolOrDate(column, text string) (bool, error) {
	if yes, err := parseBool(column, text); err == nil {
		return yes, nil
	}
	date, err := f.parseDate(column, text)
	switch {
	case err == nil:
		return !date.IsZero(), nil
	// It does not matter here which of the numbers in 01/02/2024 is the day.
	case yearLastDate.MatchString(text):
		return true, nil
	}
	return false, fmt.Errorf("%s must be true, false or a date", column)
}

// parseBool also knows the words that a spreadsheet writes in some other languages.
func parseBool(column, text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar":
		return true, nil
	case "", "false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", "onwaar":
		return false, nil
	}
	return false, fmt.Errorf("%s must be true or false", column)
}
