package config

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
)

// variable is a value and the place that set it.
type variable struct {
	value, origin string
	fromProcess   bool
}

// environment looks a variable up in the process, then in .env.
type environment func(name string) variable

var (
	assignment  = regexp.MustCompile(`^(?:export\s+)?([A-Za-z_][\w.-]*)[\s\p{Zs}]*=(.*)$`)
	quotedValue = regexp.MustCompile(`^(?:"([^"]*)"|'([^']*)')\s*(?:#.*)?$`)
	lineComment = regexp.MustCompile(`\s#.*`)
)

// readEnvironment parses .env itself because godotenv expands $, which corrupts secrets,
// and quotes the file in its errors, which leaks them.
func readEnvironment(src Sources) (environment, error) {
	path := filepath.Join(src.Dir, ".env")
	text, err := readText(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var problems []error
	dotenv := map[string]variable{}
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		name, value, err := parseAssignment(line)
		if err != nil {
			problems = append(problems, fmt.Errorf("%s:%d: %w", path, i+1, err))
		}
		dotenv[name] = variable{value: value, origin: fmt.Sprintf("%s:%d: %s", path, i+1, name)}
	}
	return func(name string) variable {
		if value, ok := src.LookupEnv(name); ok {
			return variable{value: strings.TrimSpace(value), origin: "environment: " + name, fromProcess: true}
		}
		return dotenv[name]
	}, errors.Join(problems...)
}

// withoutQuotes drops the quotes that Docker's env files pass on. Values from .env are already unquoted.
func (env environment) withoutQuotes(name string) variable {
	set := env(name)
	if set.fromProcess {
		set.value, _ = unquote(set.value)
	}
	return set
}

// unquote returns what is inside a pair of quotes, which a comment may follow. Other text comes back whole.
func unquote(text string) (inside string, wasQuoted bool) {
	if quoted := quotedValue.FindStringSubmatch(text); quoted != nil {
		return strings.TrimSpace(quoted[1] + quoted[2]), true
	}
	return text, false
}

func parseAssignment(line string) (name, value string, err error) {
	parts := assignment.FindStringSubmatch(line)
	if parts == nil {
		return "", "", errors.New("expected NAME=value")
	}
	name, value = parts[1], strings.TrimSpace(parts[2])
	if inside, wasQuoted := unquote(value); wasQuoted {
		return name, inside, nil
	}
	if strings.IndexAny(value, `"'“”‘’`) == 0 {
		return "", "", fmt.Errorf("%s: a quoted value needs a pair of straight quotes on one line", name)
	}
	return name, strings.TrimSpace(lineComment.ReplaceAllString(parts[2], "")), nil
}
