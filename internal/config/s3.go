package config

import (
	"errors"
	"net/url"
	"regexp"
	"strings"
)

// S3 is a place in an S3-compatible store.
type S3 struct {
	Key, Secret          string
	Host, Bucket, Prefix string
	Region               string // if empty, the store is asked
	TLS                  bool
}

var (
	s3URL = regexp.MustCompile(`^(?i:s3)://([^:/\s]+):(.+)@([^@]+)$`)
	// s3Place matches HOST[:PORT]/BUCKET[/PREFIX][?region=REGION].
	s3Place = regexp.MustCompile(`^([\w.-]+|\[[\da-fA-F:]+\])(:\d{1,5})?` +
		`/([a-z\d][a-z\d.-]{1,61}[a-z\d])((?:/[\w-][\w.-]*)*)/?(?:\?region=([\w-]+))?$`)
)

// ParseS3 reads FILES_URL. Unlike url.Parse, it takes a secret with a bare / or #, and its error omits the URL.
func ParseS3(text string) (S3, error) {
	mistyped := errors.New("must look like s3://KEY:SECRET@HOST/BUCKET, perhaps with /PREFIX and ?region=REGION")
	whole := s3URL.FindStringSubmatch(text)
	if whole == nil {
		return S3{}, mistyped
	}
	place := s3Place.FindStringSubmatch(whole[3])
	if place == nil {
		return S3{}, mistyped
	}
	key, keyErr := url.PathUnescape(whole[1])
	secret, secretErr := url.PathUnescape(whole[2])
	if keyErr != nil || secretErr != nil {
		return S3{}, errors.New("must have %25 in place of a % in its key or secret")
	}
	return S3{
		Key: key, Secret: secret, Host: place[1] + place[2], Bucket: place[3],
		Prefix: strings.TrimPrefix(place[4], "/"), Region: place[5],
		TLS: !IsLoopback(strings.Trim(place[1], "[]")),
	}, nil
}

// checkS3 reports whether FILES_URL is meant for S3, and checks it if so.
func (l *loader) checkS3(cfg *Config) bool {
	if !strings.HasPrefix(strings.ToLower(cfg.FilesURL), "s3:") {
		return false
	}
	if _, err := ParseS3(cfg.FilesURL); err != nil {
		l.problem("files_url", "%v", err)
	}
	return true
}
