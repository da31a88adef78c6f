package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"example.com/foyer/tools/internal/clone"
)

// source says where the starter is, and which of its commits is wanted.
type source struct {
	address string // a URL or an absolute path
	ref     string
}

var (
	// hostPart matches "https://user@host" and "git@host:", in which an @ starts no REF.
	hostPart = regexp.MustCompile(`^(\w[\w+.-]*://[^/]*|[^/]*:)`)
	// A token may stand in the place of a web URL's user. The user of any other URL is no secret.
	webCredential = regexp.MustCompile(`(?i)\b(https?://)[^/\s]*@`)
	password      = regexp.MustCompile(`(://[^/:@\s]*):[^/\s]*@`)
)

// parseSource reads SOURCE[@REF]. Without a SOURCE it takes the recorded one.
func parseSource(argument, recorded string) (s source, err error) {
	s.address = argument
	at := strings.LastIndex(argument, "@")
	if at >= len(hostPart.FindString(argument)) && !clone.Exists(argument) {
		s.address, s.ref = argument[:at], argument[at+1:]
	}
	s.address, s.ref = cmp.Or(s.address, recorded), cmp.Or(s.ref, "HEAD")
	switch {
	case s.address == "":
		return s, errors.New("name the starter's git URL or folder, since none is recorded yet\n" + usage)
	case strings.HasPrefix(s.address, "-"):
		return s, fmt.Errorf("%q is neither a URL nor a folder", withoutCredentials(s.address))
	case clone.Exists(s.address):
		s.address, err = filepath.Abs(s.address)
	}
	return s, err
}

// withoutCredentials makes the URLs in text fit to be shown and committed.
func withoutCredentials(text string) string {
	text = webCredential.ReplaceAllString(text, "$1")
	return password.ReplaceAllString(text, "$1@")
}
