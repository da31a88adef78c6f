package models

import "time"

// AddressChange records a change of email address. The old, verified address can undo it until ExpiresAt.
type AddressChange struct {
	ID        string
	UserID    string
	OldEmail  string
	ChangedAt time.Time
	ExpiresAt time.Time
}

// Review is what the owner checks once they have their account back.
type Review struct {
	Access  Access
	Since   time.Time // how far back the lists below go
	Removed []Event   // the sign-in methods that a recovery removed
	// feature:teams
	Newcomers []Membership // who joined the user's teams, or became an owner there
}

// Secret is a kind of credential that anyone who has seen it can use.
type Secret string

// The secrets.
const (
	SecretPassword      Secret = "password"
	SecretTOTP          Secret = "totp"
	SecretRecoveryCodes Secret = "recovery codes"
)
