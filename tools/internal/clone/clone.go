// Package clone holds what the tools share: a clone's files and record, and running commands in it.
package clone

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
)

// Main runs a tool, with a context that ends at Ctrl+C. If the tool fails, Main prints the error and exits.
func Main(run func(context.Context) error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, strings.TrimSpace(err.Error()))
		os.Exit(1)
	}
}

// Exists reports whether there is a file, a folder or a link at path.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Folder is the root of a clone.
type Folder string

// Path returns the path of a file in the folder.
func (f Folder) Path(file string) string { return filepath.Join(string(f), file) }

// Write makes or replaces a file, and the folders that it needs.
func (f Folder) Write(file, text string) error {
	if err := os.MkdirAll(filepath.Dir(f.Path(file)), 0o755); err != nil {
		return err
	}
	return os.WriteFile(f.Path(file), []byte(text), 0o644)
}

// Run runs a command in the folder, and returns what it printed. Its error holds the command's complaint.
func (f Folder) Run(ctx context.Context, name string, args ...string) (string, error) {
	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, name, args...)
	command.Dir, command.Stderr = string(f), &complaint
	output, err := command.Output()
	if err != nil {
		return string(output), fmt.Errorf("%s %s: %w\n%s", name, args[0], err, complaint.String())
	}
	return string(output), nil
}

// Git runs git, and returns what it printed without the last line's end.
func (f Folder) Git(ctx context.Context, args ...string) (string, error) {
	output, err := f.Run(ctx, "git", args...)
	return strings.TrimSuffix(output, "\n"), err
}

// GitPaths returns the entries that a git command prints when it is given -z.
func (f Folder) GitPaths(ctx context.Context, args ...string) ([]string, error) {
	output, err := f.Run(ctx, "git", args...)
	return strings.FieldsFunc(output, func(r rune) bool { return r == 0 }), err
}

// RequireClean refuses a folder whose changes git could not tell from a tool's.
func (f Folder) RequireClean(ctx context.Context) error {
	changes, err := f.Run(ctx, "git", "status", "--porcelain", "--untracked-files=normal", ".")
	if err != nil {
		return fmt.Errorf("this needs a git repository, so that it can be undone: %w", err)
	}
	if changes != "" {
		return fmt.Errorf("commit or stash your changes first, so that this can be undone:\n%s", changes)
	}
	return nil
}
