package main

import (
	"errors"
	"io/fs"
	"os"
	"regexp"
	"strings"
)

const starterPage = "docs/starter.md"

// ownReadme gets its name along with all other files.
const ownReadme = "# Foyer\n" + `
Say here what Foyer does, and for whom.

You need only Go:

` + "```sh" + `
go run .        # then open http://localhost:8080
go test ./...
` + "```" + `

- [Development](docs/development.md) has the edit loop and the tasks.
- [AGENTS.md](AGENTS.md) has the conventions.
- [The manual](docs/README.md) lists every page.
- [The starter](docs/starter.md) says what this app was built on.
`

// markdownLink captures the target of a link or an image.
var markdownLink = regexp.MustCompile(`\]\(([^)\s]+)`)

// replaceReadme moves the starter's README into the manual, and starts the user's own.
// A README that is already the user's stays where it is.
func replaceReadme() error {
	if _, err := os.Stat(starterPage); err == nil {
		return nil
	}
	readme, err := os.ReadFile("README.md")
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	heading, body, _ := strings.Cut(string(readme), "\n")
	if strings.TrimSpace(heading) != "# Foyer" {
		return nil
	}
	page := "# The starter\n" + markdownLink.ReplaceAllStringFunc(body, linkFromDocs)
	if err := os.MkdirAll("docs", 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(starterPage, []byte(page), 0o644); err != nil {
		return err
	}
	return os.WriteFile("README.md", []byte(ownReadme), 0o644)
}

// linkFromDocs makes a link that worked in the project's folder work in docs/.
func linkFromDocs(link string) string {
	target := strings.TrimPrefix(link, "](")
	if strings.Contains(target, ":") || strings.HasPrefix(target, "#") || strings.HasPrefix(target, "/") {
		return link
	}
	if page, isInDocs := strings.CutPrefix(target, "docs/"); isInDocs {
		return "](" + page
	}
	return "](../" + target
}
