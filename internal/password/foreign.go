package password

import (
	"crypto/pbkdf2"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"
)

// foreignPrefix marks a stored hash that another system made.
// Its Argon2 hashes look like ours, but their passwords were not normalised with NFKC.
const foreignPrefix = "foreign:"

// bcryptReads is how many bytes of a password bcrypt reads.
const bcryptReads = 72

// Anyone can make the server check a hash, so none may cost much more than a second.
const (
	maxBcryptCost       = 14
	maxPBKDF2Iterations = 5_000_000
	maxArgon2KiB        = 128 * 1024
	maxArgon2Work       = 8 * maxArgon2KiB // the memory times the passes
	maxArgon2Passes     = 32
	maxArgon2Threads    = 16
)

var (
	errUnknownHash = errors.New("the password hash is not a whole one of bcrypt, Argon2 or Django's PBKDF2; " +
		"-ignore-columns can leave out all passwords")
	errCostlyHash = errors.New("the password hash has a cost that would stall the server")

	bcryptForm = regexp.MustCompile(`^(bcrypt\$|bcrypt_sha256\$)?(\$2[aby]\$(\d\d)\$[./A-Za-z0-9]{53})$`)
	pbkdf2Form = regexp.MustCompile(`^pbkdf2_(sha256|sha1)\$(\d+)\$([^$[:cntrl:]]{1,200})\$(.+)$`)
	argon2Form = regexp.MustCompile(
		`^(?:argon2)?\$(argon2id?)\$v=19\$m=(\d+),t=(\d+),p=(\d+)\$(.{11,200})\$(.{22,200})$`)
	// Some libraries write Argon2's lanes before its passes.
	argon2LanesFirst = regexp.MustCompile(`,(p=\d+),(t=\d+)`)
)

// Foreign checks the form and the cost of another system's hash, and returns it as it is to be stored.
func Foreign(hash string) (string, error) {
	if _, err := parseForeign(hash); err != nil {
		return "", err
	}
	return foreignPrefix + hash, nil
}

// IsForeign reports whether another system made a stored hash.
func IsForeign(stored string) bool { return strings.HasPrefix(stored, foreignPrefix) }

// ShouldReplace reports whether to replace a stored hash with our own hash of the password that has just matched it.
func ShouldReplace(stored, matched string) bool {
	// bcrypt ignores all but the first 72 bytes, so a typo after those would match and become the new password.
	parts := bcryptForm.FindStringSubmatch(strings.TrimPrefix(stored, foreignPrefix))
	if parts != nil && parts[1] != "bcrypt_sha256$" && len(matched) >= bcryptReads {
		return false
	}
	return IsForeign(stored)
}

func matchesForeign(password, stored string) (bool, error) {
	matches, err := parseForeign(strings.TrimPrefix(stored, foreignPrefix))
	if err != nil {
		return false, err
	}
	// A system may have stored the hash of an empty string for someone who has no password.
	return matches(password) && password != "", nil
}

// matcher reports whether a password, exactly as typed, is the one behind a hash.
type matcher func(password string) bool

func parseForeign(hash string) (matcher, error) {
	if parts := bcryptForm.FindStringSubmatch(hash); parts != nil {
		return bcryptMatcher(parts[1], parts[2], number(parts[3]))
	}
	if parts := pbkdf2Form.FindStringSubmatch(hash); parts != nil {
		return pbkdf2Matcher(parts[1], number(parts[2]), parts[3], parts[4])
	}
	hash = argon2LanesFirst.ReplaceAllString(hash, ",$2,$1")
	if parts := argon2Form.FindStringSubmatch(hash); parts != nil {
		return argon2Matcher(parts[1], number(parts[2]), number(parts[3]), number(parts[4]), parts[5], parts[6])
	}
	return nil, errUnknownHash
}

// number reads digits. Too many of them give the largest int, which every limit refuses.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func bcryptMatcher(djangoPrefix, hash string, cost int) (matcher, error) {
	switch {
	case cost < bcrypt.MinCost:
		return nil, errUnknownHash
	case cost > maxBcryptCost:
		return nil, errCostlyHash
	}
	return func(password string) bool {
		if djangoPrefix == "bcrypt_sha256$" {
			sum := sha256.Sum256([]byte(password))
			password = hex.EncodeToString(sum[:])
		}
		read := password[:min(len(password), bcryptReads)]
		return bcrypt.CompareHashAndPassword([]byte(hash), []byte(read)) == nil
	}, nil
}

func pbkdf2Matcher(digest string, iterations int, salt, encodedKey string) (matcher, error) {
	newDigest := sha256.New
	if digest == "sha1" {
		newDigest = sha1.New
	}
	key, err := base64.StdEncoding.DecodeString(encodedKey)
	switch {
	case err != nil || len(key) != newDigest().Size() || iterations < 1:
		return nil, errUnknownHash
	case iterations > maxPBKDF2Iterations:
		return nil, errCostlyHash
	}
	return func(password string) bool {
		derived, err := pbkdf2.Key(newDigest, password, []byte(salt), iterations, len(key))
		return err == nil && subtle.ConstantTimeCompare(derived, key) == 1
	}, nil
}

func argon2Matcher(variant string, kib, passes, threads int, encodedSalt, encodedKey string) (matcher, error) {
	derive := argon2.IDKey
	if variant == "argon2i" {
		derive = argon2.Key
	}
	salt, saltErr := base64.RawStdEncoding.DecodeString(strings.TrimRight(encodedSalt, "="))
	key, keyErr := base64.RawStdEncoding.DecodeString(strings.TrimRight(encodedKey, "="))
	switch {
	case saltErr != nil || keyErr != nil || len(key) < 16 || min(kib, passes, threads) < 1:
		return nil, errUnknownHash
	case kib > maxArgon2KiB || passes > maxArgon2Passes || threads > maxArgon2Threads || kib*passes > maxArgon2Work:
		return nil, errCostlyHash
	}
	return func(password string) bool {
		derived := derive([]byte(password), salt, uint32(passes), uint32(kib), uint8(threads), uint32(len(key)))
		return subtle.ConstantTimeCompare(derived, key) == 1
	}, nil
}
