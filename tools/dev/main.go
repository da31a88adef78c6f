// Dev runs the app while you edit it. It is what "task dev" starts:
//
//	go run ./tools/dev
//
// A change to a static file or to a template's text shows without a build. Any other change builds and restarts the
// app. While the app cannot be built or started, a page at its address says why. Start reading at loop.update.
//
// It imports none of the app's packages, so that it runs when they do not compile.
package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

const (
	workDir = "bin/watch"
	// lastEditFile changes with each edit that needs no restart. handlers/dev/development.go passes it to the browser.
	lastEditFile = workDir + "/last-edit"
	scanInterval = 100 * time.Millisecond
)

// loop holds what is being served. At most one of app and errorPage is set.
type loop struct {
	app       *app
	errorPage *errorPage
	built     map[string]template // the templates as they were when the app was built
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("dev: ")
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	if _, err := os.Stat("go.mod"); err != nil {
		return errors.New("run this in the project's folder")
	}
	if err := setUpTempl(ctx); err != nil {
		return err
	}
	defer os.Remove(lastEditFile)

	var l loop
	defer l.stopServing()
	var seen snapshot
	for ctx.Err() == nil {
		var failure error
		if latest := scan(); !maps.Equal(latest, seen) {
			latest = settle(latest)
			failure = l.update(ctx, latest.changedSince(seen))
			seen = latest
		} else if l.app != nil {
			failure = l.app.failure()
		}
		if failure != nil && ctx.Err() == nil {
			l.stopServing()
			l.errorPage = showError(failure)
		}
		time.Sleep(scanInterval)
	}
	return nil
}

// update does the least that brings the browser up to date with the changed files.
func (l *loop) update(ctx context.Context, changed []string) error {
	running := l.app != nil
	if running && len(changed) == 0 {
		return nil
	}
	if running && all(changed, isStatic) {
		return reloadBrowser()
	}
	if err := generate(ctx, changed, running); err != nil {
		return err
	}
	templates, err := readTemplates()
	if err != nil {
		return err
	}
	needsNoBuild := func(path string) bool { return isStatic(path) || isTemplate(path) }
	if running && all(changed, needsNoBuild) && maps.EqualFunc(templates, l.built, sameCode) {
		if err := publishText(templates); err != nil {
			return err
		}
		time.Sleep(templCacheTime)
		return reloadBrowser()
	}

	log.Print("building")
	if err := build(ctx); err != nil {
		return err
	}
	// The old app stops first, because the new text does not fit its code.
	l.stopServing()
	if err := errors.Join(publishText(templates), reloadBrowser()); err != nil {
		return err
	}
	l.built = templates
	l.app, err = startApp(ctx)
	return err
}

func (l *loop) stopServing() {
	if l.app != nil {
		l.app.stop()
	}
	if l.errorPage != nil {
		l.errorPage.close()
	}
	l.app, l.errorPage = nil, nil
}

func all(paths []string, are func(string) bool) bool {
	return !slices.ContainsFunc(paths, func(path string) bool { return !are(path) })
}

func reloadBrowser() error { return replaceFile(lastEditFile, rand.Text()) }

// replaceFile writes in one step, so that the app never reads half of a file.
func replaceFile(path, text string) error {
	draft := filepath.Join(workDir, "draft")
	if err := os.WriteFile(draft, []byte(text), 0o600); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

// runStep runs a command to its end. If it fails, the error is the title and what the command printed.
func runStep(title string, command *exec.Cmd) error {
	output, err := command.CombinedOutput()
	if err != nil {
		return fmt.Errorf("%s (%w)\n\n%s", title, err, output)
	}
	return nil
}
