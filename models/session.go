package models

import "time"

// The sign-in methods that are not providers.
const (
	MethodMagicLink = "magic-link"
	MethodRecovery  = "recovery-link"
)

// Session is one signed-in browser.
type Session struct {
	ID              string
	User            User
	Method          string // a provider's name, or one of the Method constants
	OpenedBy        string // the id of the identity or other record, or else the method or the kind of mailed link
	Remember        bool   // the cookie outlives a restart of the browser
	IP              string
	UserAgent       string
	Values          []byte // the app's own data, as the session store encodes it
	CreatedAt       time.Time
	AuthenticatedAt time.Time
	LastSeenAt      time.Time
	ExpiresAt       time.Time
}

// Ticket is a short-lived, single-use record of a flow that spans several requests.
type Ticket struct {
	ID        string // the hash of its kind and of the secret that redeems it, such as a browser's cookie
	UserID    string // if set, a change to that user's credentials cancels it
	Sealed    []byte
	ExpiresAt time.Time
}
