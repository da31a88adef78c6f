package models

// The events of codes.
const (
	EventTooManyCodes      EventKind = "too_many_wrong_codes"
	EventRecoveryCodeUsed  EventKind = "recovery_code_used"
	EventRecoveryCodesMade EventKind = "recovery_codes_made"
)

// The activity page makes labels from these kinds. They are listed here so that "task translate" finds them.
var _ = []Phrase{Say("Too many wrong codes"), Say("Recovery code used"), Say("Recovery codes made")}

// TOTPSetup is what an authenticator app needs.
type TOTPSetup struct {
	Secret string
	QRCode []byte // a PNG
}
