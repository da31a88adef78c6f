package main

import (
	"context"
	"errors"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/a-h/templ"
	templruntime "github.com/a-h/templ/runtime"

	"example.com/foyer/tools/internal/clone"
)

// In its watch mode, templ reads each template's text from a file, and not from the binary. This tool writes those
// files itself. "templ generate -watch" would too, but it tells of a failure only in its log, and gives new text
// to an old binary.

// templCacheTime is how long the app may go on using text that it has read.
const templCacheTime = 100 * time.Millisecond

// These match the parts of a generated file that may change without a build.
var (
	textCall      = regexp.MustCompile(`(?m)templruntime\.WriteString\(\w+, \d+, "(.*)"\)$`)
	errorPosition = regexp.MustCompile(`(?m), Line: \d+, Col: \d+}$`)
)

// template is a generated file, split into its text and the rest.
type template struct {
	text string // has a line for each piece, as templ reads it
	code string
}

func sameCode(a, b template) bool { return a.code == b.code }

func splitTemplate(generated string) template {
	var pieces []string
	for _, call := range textCall.FindAllStringSubmatch(generated, -1) {
		pieces = append(pieces, call[1])
	}
	code := textCall.ReplaceAllString(generated, "text")
	code = errorPosition.ReplaceAllString(code, "}")
	return template{text: strings.Join(pieces, "\n"), code: code}
}

// readTemplates returns all generated files, by their paths.
func readTemplates() (templates map[string]template, problems error) {
	templates = map[string]template{}
	walk(func(path string, _ fs.DirEntry) {
		if isGenerated(path) {
			generated, err := os.ReadFile(path)
			problems = errors.Join(problems, err)
			templates[path] = splitTemplate(string(generated))
		}
	})
	return templates, problems
}

// publishText puts the templates' text where the app reads it.
func publishText(templates map[string]template) error {
	for path, t := range templates {
		if err := replaceFile(templruntime.GetDevModeTextFileName(path), t.text); err != nil {
			return err
		}
	}
	return nil
}

// generate runs templ. If the generated files were current before these changes, it does only what they need.
func generate(ctx context.Context, changed []string, wereCurrent bool) error {
	args := []string{"generate", "-log-level", "warn"}
	edited := slices.DeleteFunc(slices.Clone(changed), func(path string) bool { return !isTemplate(path) })
	switch {
	case wereCurrent && len(edited) == 0:
		return nil
	case wereCurrent && len(edited) == 1 && clone.Exists(edited[0]):
		args = append(args, "-f", edited[0])
	}
	return runStep("a template has an error", exec.CommandContext(ctx, templProgram(), args...))
}

func templProgram() string {
	return filepath.Join(workDir, "templ-"+templ.Version(), executable("templ"))
}

// setUpTempl names the folder for the text files, and installs templ once, since "go run" is too slow for each edit.
func setUpTempl(ctx context.Context) error {
	root, err := os.Getwd()
	if err != nil {
		return err
	}
	err = errors.Join(
		os.Setenv("TEMPL_DEV_MODE_ROOT", filepath.Join(root, workDir)),
		os.Setenv("TEMPL_DEV_MODE_WATCH_ROOT", root),
	)
	if err != nil || clone.Exists(templProgram()) {
		return err
	}
	log.Print("installing templ in ", workDir)
	install := exec.CommandContext(ctx, "go", "install", "github.com/a-h/templ/cmd/templ@"+templ.Version())
	install.Env = append(os.Environ(), "GOBIN="+filepath.Join(root, filepath.Dir(templProgram())))
	return runStep("templ could not be installed", install)
}
