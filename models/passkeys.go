package models

import "time"

// MethodPasskey is the Method of a session that a passkey opened.
const MethodPasskey = "passkey"

// EventPasskeyAdded has the passkey's name as its detail.
const EventPasskeyAdded EventKind = "passkey_added"

// The activity page makes a label from this kind. It is listed here so that "task translate" finds it.
var _ = Say("Passkey added")

// Passkey is a WebAuthn credential.
type Passkey struct {
	ID           string
	UserID       string
	CredentialID []byte
	Name         string
	Record       []byte // go-webauthn's, as JSON
	CreatedAt    time.Time
	LastUsedAt   time.Time
}
