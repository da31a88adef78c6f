package config

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// readText returns a file as UTF-8 with \n line ends, however an editor saved it.
func readText(path string) (string, error) {
	path, err := ExpandHome(path)
	if err != nil {
		return "", err
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	// Without a byte-order mark, UTF-16 is detected by the zero byte in its first character, which is ASCII.
	fallback := encoding.Nop
	switch bytes.IndexByte(raw, 0) {
	case 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case 1:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(fallback.NewDecoder()), raw)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(decoded))
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) || strings.ContainsRune(line, 0) {
			return "", fmt.Errorf("%s:%d: cannot read this line: save the file as UTF-8", path, i+1)
		}
	}
	return text, nil
}

func readConfigFile(src Sources) (path, text string, err error) {
	path = cmp.Or(src.File, filepath.Join(src.Dir, "config.yaml"))
	text, err = readText(path)
	if src.File == "" && errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return path, text, err
}

// developmentSecret makes a key once, so that stored tokens outlive a restart.
func developmentSecret(dir string) (string, error) {
	path := filepath.Join(dir, "data", "secret.key")
	key, err := readText(path)
	if errors.Is(err, fs.ErrNotExist) {
		key = rand.Text() + rand.Text()
		err = os.MkdirAll(filepath.Dir(path), 0o700)
		if err == nil {
			err = os.WriteFile(path, []byte(key+"\n"), 0o600)
		}
	}
	key = strings.TrimSpace(key)
	if err == nil && !strong(key) {
		err = fmt.Errorf("%s: this key is damaged: delete the file to get a new one", path)
	}
	return key, err
}

// ExpandHome puts the home folder in place of a path's leading ~, as a shell would.
// If the file exists in a folder that is really named ~, the path is kept, so that its data is still found.
func ExpandHome(path string) (string, error) {
	first, rest, _ := strings.Cut(strings.ReplaceAll(path, `\`, "/"), "/")
	if first != "~" || isFile(path) {
		return path, nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("~ stands for the home folder, but %w; write the whole path", err)
	}
	return filepath.Join(home, rest), nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}
