package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"example.com/foyer/tools/internal/clone"
)

// versions holds a file's text in the starter before and after, and in the app. A missing file's is empty.
type versions struct{ before, after, mine string }

// A rule merges a file that both the starter and the user have changed. It never conflicts.
type rule func(context.Context, versions) (string, error)

// ruleFor returns nil for a file that git merges.
func (u *upgrade) ruleFor(file string) rule {
	switch {
	case strings.HasSuffix(file, "_templ.go"), file == "locales/messages.pot":
		return takeStarters // It stands in until it is generated again.
	case file == "go.mod":
		return u.mergeGoMod
	case file == "go.sum":
		return mergeGoSum
	case path.Ext(file) == ".po":
		return mergeTranslations
	case file == "README.md" && u.isRenamed:
		return keepMine
	case file == "docs/starter.md" && !clone.Exists(u.app.Path(file)):
		return keepMine // A rename does not make this page for someone who already has a README of their own.
	}
	return nil
}

func (u *upgrade) mergeByRule(ctx context.Context, into clone.Folder, file string) error {
	before, beforeErr := readText(u.before, file)
	after, afterErr := readText(u.after, file)
	mine, mineErr := readText(into, file)
	if err := errors.Join(beforeErr, afterErr, mineErr); err != nil {
		return err
	}
	switch {
	case after == before || after == mine:
		return nil
	case mine == before && after == "":
		return os.Remove(into.Path(file))
	case mine == before:
		return into.Write(file, after)
	case mine == "" || after == "":
		return nil // One has deleted what the other has changed, and the user's choice stands.
	}
	merged, err := u.ruleFor(file)(ctx, versions{before: before, after: after, mine: mine})
	if err != nil || merged == mine {
		return err
	}
	return into.Write(file, merged)
}

// readText returns "" for a missing file, and ends lines with LF alone.
func readText(folder clone.Folder, file string) (string, error) {
	text, err := os.ReadFile(folder.Path(file))
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n"), err
}

func takeStarters(_ context.Context, v versions) (string, error) { return v.after, nil }

func keepMine(_ context.Context, v versions) (string, error) { return v.mine, nil }

// mergeGoSum keeps the lines of both. "go mod tidy" drops those that are no longer needed.
func mergeGoSum(_ context.Context, v versions) (string, error) {
	lines := strings.FieldsFunc(v.mine+"\n"+v.after, func(r rune) bool { return r == '\n' })
	slices.Sort(lines)
	return strings.Join(slices.Compact(lines), "\n") + "\n", nil
}
