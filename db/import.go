package db

import (
	"context"
	"slices"

	"example.com/foyer/models"
)

// AnyIsKnown reports whether any of these addresses or identities may already belong to an account.
// The addresses are in ASCII, and the hashes are those of RecordImportedAddress.
func (q *Queries) AnyIsKnown(
	ctx context.Context, emails []string, emailHashes [][]byte, identities []models.Identity,
) (bool, error) {
	var issuers, subjects []string
	for _, identity := range identities {
		issuers, subjects = append(issuers, identity.Issuer), append(subjects, identity.Subject)
	}
	// Both conditions on addresses take the same arguments.
	isOwned, _ := inList("email", emails)
	wasLeft, args := inList("old_ascii_email", emails)
	wasImported, args := inList("email_hash", emailHashes, args...)
	hasIssuer, args := inList("issuer", slices.Compact(issuers), args...)
	hasSubject, args := inList("subject", subjects, args...)
	return q.exists(ctx, `
		SELECT 1 FROM users WHERE email_verified AND `+isOwned+`
		UNION ALL SELECT 1 FROM address_changes WHERE `+wasLeft+`
		UNION ALL SELECT 1 FROM imported_addresses WHERE `+wasImported+`
		UNION ALL SELECT 1 FROM identities WHERE `+hasIssuer+` AND `+hasSubject, args...)
}

// AddressWasImported reports whether an import has made an account for the address with this hash.
func (q *Queries) AddressWasImported(ctx context.Context, emailHash []byte) (bool, error) {
	return q.exists(ctx, `SELECT 1 FROM imported_addresses WHERE email_hash = $1`, emailHash)
}

// RecordImportedAddress notes that an import has made an account for the address with this hash.
func (q *Queries) RecordImportedAddress(ctx context.Context, emailHash []byte) error {
	return q.exec(ctx, `INSERT INTO imported_addresses (email_hash) VALUES ($1)`, emailHash)
}
