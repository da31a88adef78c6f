package userfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.com/foyer/models"
)

// canJoin reports whether a row may be combined with others, since Auth0 exports a user for each sign-in method.
// An unverified address may be a stranger's, so its row is never combined.
func (row *Row) canJoin() bool { return row.from == auth0 && row.User.EmailVerified }

// findLaterRows reads the file in an extra pass, and returns the rows that repeat an earlier row's address.
func (f *File) findLaterRows() map[string][]Row {
	seen, later := map[string]bool{}, map[string][]Row{}
	// The main pass meets the same error, and reports it.
	_ = f.eachRow(func(row Row) bool {
		if !row.canJoin() {
			return true
		}
		email := models.ASCIIEmail(row.User.Email)
		if seen[email] {
			later[email] = append(later[email], row)
		}
		seen[email] = true
		return true
	})
	return later
}

// joinLaterRows combines later rows into the first row with their address. It returns false for such a later row.
func (f *File) joinLaterRows(row *Row) (isFirst bool) {
	if !row.canJoin() {
		return true
	}
	for _, other := range f.laterRows()[models.ASCIIEmail(row.User.Email)] {
		if other.number == row.number {
			return false
		}
		row.join(other)
	}
	return true
}

func (row *Row) join(other Row) {
	if row.PasswordHash != "" && other.PasswordHash != "" && row.PasswordHash != other.PasswordHash {
		other.Fault = errors.Join(other.Fault, errors.New("it has another password"))
	}
	if other.Fault != nil {
		row.Fault = errors.Join(row.Fault, fmt.Errorf("line %d has the same address: %w", other.Line, other.Fault))
	}
	row.PasswordHash = cmp.Or(row.PasswordHash, other.PasswordHash)
	// For someone who gave no name, Auth0 has the address as the name.
	if row.User.Name == "" || row.User.Name == row.User.Email {
		row.User.Name = other.User.Name
	}
	row.User.Disabled = row.User.Disabled || other.User.Disabled
	row.HadSecondFactor = row.HadSecondFactor || other.HadSecondFactor
	for _, identity := range other.Identities {
		if !slices.Contains(row.Identities, identity) {
			row.Identities = append(row.Identities, identity)
		}
	}
	row.Notes = append(row.Notes, other.Notes...)
	row.note(true, "Auth0's rows for one verified address become one account.")
}
