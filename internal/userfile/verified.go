package userfile

import (
	"regexp"
	"slices"
	"strings"

	"example.com/foyer/models"
)

// verifiedKeys are the columns that say whether an address is verified. The first that a row has decides.
var verifiedKeys = strings.Fields(`emailverified isemailverified emailverifiedat emailconfirmed emailconfirmedat
	verified isverified verifiedat verifiedemailaddresses confirmedat confirmed`)

var (
	verificationKey      = regexp.MustCompile(`verif|confirm`)
	otherVerificationKey = regexp.MustCompile(`phone|token|code|sent|change`)
)

func (f *File) isVerified(r record, email string) (bool, error) {
	i := slices.IndexFunc(verifiedKeys, func(key string) bool { return r.has(key) })
	if i < 0 {
		return f.verified && !f.speaksOfVerification(), nil
	}
	switch key := verifiedKeys[i]; {
	case key == "verifiedemailaddresses":
		isSeparator := func(c rune) bool { return strings.ContainsRune(`|,;[]" `, c) }
		return slices.ContainsFunc(strings.FieldsFunc(r.cell(key), isSeparator), func(other string) bool {
			parsed, _ := models.ParseEmail(other)
			return parsed == email
		}), nil
	// With confirmation switched off, Supabase and Strapi fill this in at sign-up, and send no mail.
	case key == "confirmed" || strings.HasSuffix(key, "confirmedat"):
		confirmed, err := f.parseBoolOrDate(key, r.cell(key))
		// A date that is unclear proves nothing.
		confirmedAt, _ := f.parseDate("", r.cell(key))
		sentAt, _ := f.parseDate("", r.cell("confirmationsentat"))
		followsAMail := !sentAt.IsZero() && sentAt.Before(confirmedAt)
		return followsAMail || confirmed && f.trustsUnproved(), err
	default:
		return f.parseBoolOrDate(key, r.cell(key))
	}
}

// trustsUnproved reports whether to trust a confirmation that may have been made without a mail.
// The operator decides, with -verified.
func (f *File) trustsUnproved() bool {
	if !f.verified {
		f.notes["Addresses that may have been confirmed without a mail come in unverified. "+
			"If the old system always asked for proof, pass -verified."] = true
	}
	return f.verified
}

// findVerificationColumn reads the file in an extra pass, for any column that may say who is verified. One row cannot
// show that there is none, since JSON may omit the field for unverified users. Unknown columns count too.
func (f *File) findVerificationColumn() (found bool) {
	// The main pass meets the same error, and reports it.
	_ = f.records(func(record) bool { return true })
	for name, key := range f.keys {
		if verificationKey.MatchString(key) && !otherVerificationKey.MatchString(key) {
			f.notes[`-verified does not apply, since the column "`+models.CleanLine(name, 30)+`" may say.`] = true
			found = true
		}
	}
	return found
}
