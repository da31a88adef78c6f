package userfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// These match the columns that can disable a user, as columnKey spells them.
var (
	blockedKey = regexp.MustCompile(`^(is|account|user)*` +
		`(disabled|blocked|banned|locked|suspended|deactivated|inactive|archived|deleted)(at|on|until)?$`)
	activeKey = regexp.MustCompile(`^(is|account|user)*(active|enabled)$`)
	statusKey = regexp.MustCompile(`^(account|user)?(status|state)$`)

	// An unknown column may still say who is banned. One that matches banKey is always suspect, and one that matches
	// doubtfulKey is suspect unless it also matches harmlessKey.
	banKey      = regexp.MustCompile(`ban([^kn]|ned|$)|block|suspen|blacklist|denylist`)
	doubtfulKey = regexp.MustCompile(`lock|disab|enab|a[ck]ti[vf]|stat(us|ut)|delet|remov|discard|archiv|approv|` +
		`expir|revok|frozen|closed|terminat|restrict|denied|allow|permit|access|valid|pause|spam|fraud|abus|barred|` +
		`reject|cancel|quarantin|whitelist|(can|may|no)(log|sign)in|sperr|bloqu|estado`)
	harmlessKey = regexp.MustCompile(
		`^last(active|access)|activity|token|password|credential|mail|phone|factor|2fa|mfa|otp|notif|validsince`)
)

// These are the values of a status column.
var (
	openStatuses = []string{"active", "activated", "enabled", "approved", "confirmed", "verified", "normal", "ok"}
	shutStatuses = strings.Fields(`disabled blocked banned locked lockedout suspended deactivated inactive archived
		deleted deprovisioned closed frozen terminated`)
)

// isStatus reports whether a column can disable a user.
func isStatus(key string) bool {
	return blockedKey.MatchString(key) || activeKey.MatchString(key) || statusKey.MatchString(key)
}

// isDoubtful reports whether an unknown column looks as if it says who is banned.
func isDoubtful(key string) bool {
	return !isKnown(key) && (banKey.MatchString(key) || doubtfulKey.MatchString(key) && !harmlessKey.MatchString(key))
}

func (f *File) isDisabled(r record) (disabled bool, faults error) {
	for _, key := range f.statusKeys {
		if !r.has(key) {
			continue
		}
		shut, err := f.shutsOut(key, r.cells[key])
		disabled, faults = disabled || shut, errors.Join(faults, err)
	}
	return disabled, faults
}

func (f *File) shutsOut(key, text string) (bool, error) {
	switch {
	case activeKey.MatchString(key):
		active, err := parseBool(key, text)
		return !active, err
	case statusKey.MatchString(key):
		status := columnKey(text)
		shut := slices.Contains(shutStatuses, status)
		// A number or a word such as "pending" means one thing in one system, and the opposite in the next.
		if text != "" && !shut && !slices.Contains(openStatuses, status) {
			return false, fmt.Errorf("%s must be active or disabled; or pass -ignore-columns %[1]s", key)
		}
		return shut, nil
	case strings.HasSuffix(key, "until"):
		until, err := f.parseDate(key, text)
		return until.After(time.Now()), err
	}
	return f.parseBoolOrDate(key, text)
}
