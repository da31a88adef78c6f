package models

// MethodPassword is the Method of a session that a password opened.
const MethodPassword = "password"

// The bounds on a password, in characters.
const (
	MinPasswordLength = 12
	MaxPasswordLength = 256
)

// EventPasswordSet records a first password, or a new one.
const EventPasswordSet EventKind = "password_set"

// The activity page makes a label from this kind. It is listed here so that "task translate" finds it.
var _ = Say("Password set")
