// Package password checks and hashes passwords. Judge refuses those that are easy to guess, and a Hasher makes and
// checks Argon2id hashes. It also checks the hashes of imported users.
package password

import (
	"context"
	_ "embed" // for the list
	"runtime"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alexedwards/argon2id"
	"golang.org/x/sync/semaphore"
	"golang.org/x/text/unicode/norm"

	"example.com/foyer/models"
)

//go:embed common.txt
var common string

// Judge refuses a password that is short or easy to guess. It asks for no mix of characters.
func Judge(password, email string) error {
	folded := strings.ToLower(norm.NFKC.String(password))
	stem := strings.TrimFunc(folded, func(r rune) bool { return !unicode.IsLetter(r) })
	// A common word with a few digits or signs around it counts as common too.
	isPaddedCommon := len(folded)-len(stem) <= 6 && isCommon(stem)
	switch length := utf8.RuneCountInString(folded); {
	case length < models.MinPasswordLength:
		const least = models.MinPasswordLength
		advice := models.SayN("Use at least %d character.", "Use at least %d characters.", least, least)
		return models.ErrorOf(models.Invalid, advice).At("password")
	case length > models.MaxPasswordLength:
		return models.CheckLength("password", folded, models.MaxPasswordLength)
	case folded == email:
		return models.FieldError("password", "Use something other than your email address.")
	case isCommon(folded) || isPattern(folded) || isPaddedCommon:
		return models.FieldError("password", "That password is too common. A few unrelated words work well.")
	}
	return nil
}

func isCommon(password string) bool { return strings.Contains(common, "\n"+password+"\n") }

// isPattern detects a short repeated text, and a run along the digits, the alphabet or the keyboard.
func isPattern(password string) bool {
	const walks = "01234567890123456789012345 98765432109876543210 " +
		"abcdefghijklmnopqrstuvwxyz 1234567890qwertyuiopasdfghjklzxcvbnm"
	// A text that repeats every n bytes is found again n bytes into itself written twice.
	period := 1 + strings.Index((password + password)[1:], password)
	return period <= 8 || strings.Contains(walks, password)
}

// Hasher runs Argon2id. Each run takes 19 MiB, so only a few go at once.
type Hasher struct {
	Params argon2id.Params
	slots  *semaphore.Weighted
}

// NewHasher returns a hasher with OWASP's parameters, and a slot for each processor, up to four.
func NewHasher() Hasher {
	params := argon2id.Params{Memory: 19 * 1024, Iterations: 2, Parallelism: 1, SaltLength: 16, KeyLength: 32}
	return Hasher{params, semaphore.NewWeighted(int64(min(runtime.GOMAXPROCS(0), 4)))}
}

// Hash first applies NFKC, which makes a password the same on every keyboard.
func (h Hasher) Hash(ctx context.Context, password string) (string, error) {
	if err := h.slots.Acquire(ctx, 1); err != nil {
		return "", err
	}
	defer h.slots.Release(1)

	return argon2id.CreateHash(norm.NFKC.String(password), &h.Params)
}

// Matches reports whether a password matches a hash.
// It does the same work for an empty hash, so that its timing does not reveal who has a password.
func (h Hasher) Matches(ctx context.Context, password, hash string) (bool, error) {
	if hash == "" {
		_, err := h.Hash(ctx, password)
		return false, err
	}
	if err := h.slots.Acquire(ctx, 1); err != nil {
		return false, err
	}
	defer h.slots.Release(1)

	if IsForeign(hash) {
		return matchesForeign(password, hash)
	}
	return argon2id.ComparePasswordAndHash(norm.NFKC.String(password), hash)
}
