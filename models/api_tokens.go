package models

import "time"

// MethodAPIToken is the Method of the session that stands for a request with an API token.
const MethodAPIToken = "api-token"

// The events of API tokens.
const (
	EventAPITokenCreated EventKind = "API_token_created"
	EventAPITokenRevoked EventKind = "API_token_revoked"
)

// The activity page makes labels from these kinds. They are listed here so that "task translate" finds them.
var _ = []Phrase{Say("API token created"), Say("API token revoked")}

// APIToken lets a program use the API as a user. Its secret is not kept.
type APIToken struct {
	ID         string     `json:"id"`
	UserID     string     `json:"-"`
	Name       string     `json:"name"`
	CanWrite   bool       `json:"can_write"`
	CreatedAt  time.Time  `json:"created_at"`
	ExpiresAt  time.Time  `json:"expires_at"`
	LastUsedAt *time.Time `json:"last_used_at"` // to the minute
}
