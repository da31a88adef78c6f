package models

import (
	"cmp"
	"strings"
	"time"
	"unicode"
)

// MaxNameLength is counted in characters.
const MaxNameLength = 100

// RoleAdmin opens /admin. Any other role means what your app makes of it.
const RoleAdmin = "admin"

// UploadedAvatarPath begins the AvatarURL of a picture that the user uploaded.
const UploadedAvatarPath = "/avatars/"

// User is an account.
type User struct {
	ID            string
	Email         string // as ParseEmail returns it; unique only when verified
	EmailVerified bool
	Name          string
	AvatarURL     string
	Role          string
	Disabled      bool
	CreatedAt     time.Time

	Language     string // chosen in the settings; empty to follow the browser
	LastLanguage string // what the browser asked for at the last sign-in, for mail that is sent in the background
	TimeZone     string // such as Europe/Berlin; empty until a browser has named one
}

// IsAdmin reports whether the user has RoleAdmin.
func (u *User) IsAdmin() bool { return u.Role == RoleAdmin }

// DisplayName is the name, or the address of someone who has none.
func (u *User) DisplayName() string { return cmp.Or(u.Name, u.Email) }

// Initials are one or two letters that stand in for an avatar.
func (u *User) Initials() string {
	var initials []rune
	for word := range strings.FieldsSeq(u.DisplayName()) {
		if first := []rune(word)[0]; unicode.IsLetter(first) || unicode.IsDigit(first) {
			initials = append(initials[:min(len(initials), 1)], unicode.ToUpper(first))
		}
	}
	return cmp.Or(string(initials), "?")
}
