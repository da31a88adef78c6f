package models

import "time"

// SignUpRule says who may make an account.
type SignUpRule int

// The rules, from the widest to the narrowest.
const (
	SignUpOpen     SignUpRule = iota
	SignUpByDomain            // for an address at an allowed domain, or an invited one
	SignUpInvited
	SignUpClosed
)

// IsOffered reports whether pages should suggest signing up to a stranger.
func (r SignUpRule) IsOffered() bool { return r == SignUpOpen || r == SignUpByDomain }

// MethodInvitation is the Method of a session that an invitation link opened, in place of a mailed sign-up link.
const MethodInvitation = "invitation link"

// The events of invitations to sign up.
const (
	EventSignUpInvitationSent      EventKind = "sign_up_invitation_sent"
	EventSignUpInvitationWithdrawn EventKind = "sign_up_invitation_withdrawn"
)

// The activity page makes labels from these kinds. They are listed here so that "task translate" finds them.
var _ = []Phrase{Say("Sign up invitation sent"), Say("Sign up invitation withdrawn")}

// SignUpInvitation lets the owner of one address make an account.
type SignUpInvitation struct {
	ID          string
	Email       string
	Role        string // empty for the default role
	SenderEmail string // empty if it came from the command line
	ExpiresAt   time.Time
	OnHold      bool // while its sender is disabled, or is no admin
}
