// Package keyring signs and encrypts with keys derived from SECRET_KEY, one per purpose.
// Everything it makes starts with the id of its secret, so that secrets can rotate.
//
// Use Seal and Open for what must stay secret, and Sign and Verify for what must only stay unchanged.
package keyring

import (
	"bytes"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"slices"
	"strings"
	"sync"

	"golang.org/x/crypto/chacha20poly1305"
)

const idSize = 4

// ErrUnreadable means that a value was altered, moved to another row, or sealed under a lost key.
var ErrUnreadable = errors.New("keyring: no key opens this value")

// Keyring writes with its first secret and reads with any.
type Keyring struct{ secrets []secret }

type secret struct {
	id       []byte
	material string
	derived  *sync.Map // keys by purpose
}

// New returns a keyring that writes with current.
func New(current string, previous ...string) *Keyring {
	var k Keyring
	for _, material := range append([]string{current}, previous...) {
		s := secret{material: material, derived: new(sync.Map)}
		s.id = s.key("key id")[:idSize]
		k.secrets = append(k.secrets, s)
	}
	return &k
}

// Seal encrypts plain, and returns the key id, the nonce and the XChaCha20-Poly1305 ciphertext.
// Open needs the same purpose and row, so a value cannot be copied to another row.
func (k *Keyring) Seal(purpose, row string, plain []byte) []byte {
	s := k.secrets[0]
	nonce := make([]byte, chacha20poly1305.NonceSizeX)
	rand.Read(nonce)
	aead := must(chacha20poly1305.NewX(s.key("seal " + purpose)))
	return aead.Seal(slices.Concat(s.id, nonce), nonce, plain, []byte(row))
}

// Open reverses Seal.
func (k *Keyring) Open(purpose, row string, sealed []byte) ([]byte, error) {
	const boxStart = idSize + chacha20poly1305.NonceSizeX
	for _, s := range k.secrets {
		if len(sealed) < boxStart || !bytes.HasPrefix(sealed, s.id) {
			continue
		}
		aead := must(chacha20poly1305.NewX(s.key("seal " + purpose)))
		if plain, err := aead.Open(nil, sealed[idSize:boxStart], sealed[boxStart:], []byte(row)); err == nil {
			return plain, nil
		}
	}
	return nil, ErrUnreadable
}

// Sign returns value, a dot and a signature that is safe in URLs and cookies.
func (k *Keyring) Sign(purpose, value string) string {
	return k.secrets[0].sign(purpose, value)
}

// Verify returns the value that Sign was given.
func (k *Keyring) Verify(purpose, signed string) (value string, ok bool) {
	value = signed[:max(strings.LastIndex(signed, "."), 0)]
	for _, s := range k.secrets {
		if hmac.Equal([]byte(signed), []byte(s.sign(purpose, value))) {
			return value, true
		}
	}
	return "", false
}

func (s secret) sign(purpose, value string) string {
	mac := hmac.New(sha256.New, s.key("sign "+purpose))
	mac.Write([]byte(value))
	return value + "." + base64.RawURLEncoding.EncodeToString(slices.Concat(s.id, mac.Sum(nil)))
}

func (s secret) key(purpose string) []byte {
	key, ok := s.derived.Load(purpose)
	if !ok {
		key = must(hkdf.Key(sha256.New, []byte(s.material), nil, purpose, chacha20poly1305.KeySize))
		s.derived.Store(purpose, key)
	}
	return key.([]byte)
}

// must is for calls that fail only on a wrong key size, which is a constant here.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
