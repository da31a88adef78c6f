package config

import (
	"path/filepath"
	"regexp"
	"strings"
)

var (
	postgresScheme = regexp.MustCompile(`(?i)^postgres(ql)?://`)
	sqliteScheme   = regexp.MustCompile(`(?i)^(sqlite3?|file):`)
	// A path that begins at a root, a drive, the home folder or a dot is plainly meant as one.
	anchoredPath = regexp.MustCompile(`^(/[^/]|(~|\.\.?|[A-Za-z]:)[/\\])`)
	// These are signs of a URL, "host=… password=…", another user's home, a placeholder, a comment or a quote.
	oddInBarePath = regexp.MustCompile(`[:=@;]|//|^[~[{#'‘’]`)
	// These are signs of a URL, a quote, a placeholder, an unfilled variable, a comment or a folder,
	// and characters that cannot be seen.
	oddInAnyPath = regexp.MustCompile(
		"://|[?<>\"`“”„«»\\p{Cc}\\p{Cf}]|['‘’]$|" + `\$[\w{(]|\{\{|%\w+%|\s#|[/\\]$`)
)

// checkDatabase accepts only a PostgreSQL URL or a plain path. A mistyped URL that was taken for a path would
// start the app on an empty database. asPassed is the setting before its quotes were dropped.
// The setting may hold a password, so error messages never include it.
func (l *loader) checkDatabase(cfg *Config, asPassed string) {
	if cfg.DatabaseConnections < 2 {
		l.problem("database_connections", "must be 2 or more")
	}
	url := cfg.DatabaseURL
	switch {
	case isFile(asPassed):
		// Whatever the name looks like, this file has the app's data.
		cfg.DatabaseURL = asPassed
		if asPassed != url || !isPlainPath(url) || url[0] == '~' {
			cfg.Warnings = append(cfg.Warnings, "DATABASE_URL is taken letter for letter, with any quotes or ~, "+
				"because a SQLite file has that very name; docs/configuration.md says how to move its data")
		}
	case postgresScheme.MatchString(url):
		cfg.DatabaseURL = postgresScheme.ReplaceAllStringFunc(url, strings.ToLower)
	case sqliteScheme.MatchString(url):
		// Tools disagree on whether sqlite:///app.db is in the root folder or in this one.
		l.problem("database_url", "must be a bare path, like data/app.db, with no sqlite: or file: before it")
	case !isPlainPath(url):
		l.problem("database_url", "must be postgres://user:password@host/database, or the plain path of a SQLite file")
	default:
		var err error
		cfg.DatabaseURL, err = ExpandHome(url)
		if err != nil {
			l.problem("database_url", "%v", err)
		}
	}
}

func isPlainPath(text string) bool {
	if text == "" || oddInAnyPath.MatchString(text) {
		return false
	}
	return anchoredPath.MatchString(text) || !oddInBarePath.MatchString(text)
}

// FilesFolder is the local folder for uploads.
// It is empty if they go to a bucket. // feature:s3
func (c *Config) FilesFolder() string {
	switch {
	case strings.Contains(c.FilesURL, "://"): // feature:s3
		return ""
	case c.FilesURL != "":
		return c.FilesURL
	case postgresScheme.MatchString(c.DatabaseURL):
		return filepath.Join("data", "files")
	}
	return filepath.Join(filepath.Dir(c.DatabaseURL), "files")
}

// checkFiles refuses a mistyped URL. Taken for a path, it would put uploads in a folder that nobody backs up.
// The setting may hold a secret, so error messages never include it.
func (l *loader) checkFiles(cfg *Config) {
	var err error
	folder := strings.TrimRight(cfg.FilesURL, `/\`)
	switch {
	case cfg.FilesURL == "":
	case l.checkS3(cfg): // feature:s3
	case strings.Contains(folder, "://"):
		l.problem("files_url", "this app has no store for such a URL, or it was removed; see docs/files.md")
	case !isPlainPath(folder):
		l.problem("files_url", "must be the plain path of a folder, or another place that docs/files.md lists")
	default:
		if cfg.FilesURL, err = ExpandHome(folder); err != nil {
			l.problem("files_url", "%v", err)
		}
	}
}
