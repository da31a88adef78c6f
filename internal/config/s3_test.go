package config_test

import (
	"testing"

	"example.com/foyer/internal/config"
	"example.com/foyer/internal/testkit/check"
)

func TestS3URLs(t *testing.T) {
	t.Parallel()
	for url, want := range map[string]config.S3{
		"s3://key:a/b+c@d:e#f?%25@s3.example.com/uploads/a/b/?region=eu-west-1": {
			Key: "key", Secret: "a/b+c@d:e#f?%", Host: "s3.example.com", Bucket: "uploads", Prefix: "a/b",
			Region: "eu-west-1", TLS: true,
		},
		"S3://key:a%2Fb@[::1]:9000/uploads": {Key: "key", Secret: "a/b", Host: "[::1]:9000", Bucket: "uploads"},
	} {
		got, err := config.ParseS3(url)
		check.Must(t, err)
		check.Equal(t, url, got, want)
	}
}

func TestAMistypedS3URLIsRefusedAndNotQuoted(t *testing.T) {
	t.Parallel()
	for _, url := range []string{
		"s3:/key:hunter2@host/uploads", "s3//key:hunter2@host/uploads", "s3://uploads", "s3://key:hunter2@host",
		"s3://hunter2@host/uploads", "s3://key:hunter2%@host/uploads", "s3://key:hunter2@host/uploads?regoin=eu",
		"s3://key:hunter2@host/uploads/../other",
	} {
		_, err := load(t, files{"FILES_URL": url}, nil)
		expectProblem(t, url, err, "FILES_URL")
	}
}
