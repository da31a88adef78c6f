package download

import (
	"mime"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// contentDisposition names a download. A name beyond ASCII also comes in a plain spelling, since some clients, such
// as curl, read no other.
func contentDisposition(kind, name string) string {
	exact := mime.FormatMediaType(kind, map[string]string{"filename": name})
	if !strings.HasPrefix(exact, kind+"; filename*=") {
		return exact
	}
	plainName := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1 // An accent goes, and its letter stays.
		case r < ' ' || r > '~' || strings.ContainsRune(`"%\`, r):
			return '_'
		}
		return r
	}, norm.NFD.String(name))
	plain := mime.FormatMediaType(kind, map[string]string{"filename": plainName})
	return plain + strings.TrimPrefix(exact, kind)
}
