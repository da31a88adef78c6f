package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/imports"

	"example.com/foyer/tools/internal/clone"
)

// removal is what taking some features out does to the files.
type removal struct {
	names   []string
	deleted []string
	edited  map[string]string // the new text, by path
	lines   int
}

func planRemoval(ctx context.Context, features []feature) (*removal, error) {
	r := &removal{edited: map[string]string{}}
	var owned []string
	for _, one := range features {
		r.names, owned = append(r.names, one.name), append(owned, one.files...)
	}
	tracked, err := here.GitPaths(ctx, "ls-files", "-z")
	if err != nil {
		return nil, err
	}
	for _, file := range tracked {
		if info, err := os.Lstat(file); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if view, isGenerated := strings.CutSuffix(file, "_templ.go"); isGenerated {
			if slices.Contains(owned, view+".templ") {
				r.deleted = append(r.deleted, file)
			}
		} else if err := r.planFile(file, owned); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *removal) planFile(file string, owned []string) error {
	read, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	old, isMarkdown := string(read), path.Ext(file) == ".md"
	if slices.Contains(owned, file) {
		r.deleted = append(r.deleted, file)
		r.lines += strings.Count(old, "\n")
		return nil
	}
	text := old
	if strings.Contains(text, " feature:") {
		text = withoutMarked(text, r.names, isMarkdown)
	}
	if isMarkdown {
		text = withoutDeadLinks(file, text, owned)
	}
	if text != old {
		r.edited[file] = text
		r.lines += strings.Count(old, "\n") - strings.Count(text, "\n")
	}
	return nil
}

func (r *removal) carryOut(ctx context.Context, checked bool) error {
	for _, file := range r.deleted {
		if err := os.Remove(file); err != nil {
			return err
		}
		// This fails, as it should, at the first folder that is not empty.
		for folder := path.Dir(file); os.Remove(folder) == nil; {
			folder = path.Dir(folder)
		}
	}
	if err := r.writeEdits(ctx); err != nil {
		return err
	}
	// This comes before "go mod tidy", which would look on the network for a package that was deleted.
	if checked {
		if err := r.check(ctx); err != nil {
			return err
		}
	}
	if clone.Exists("tools/translate") {
		if _, err := here.Run(ctx, "go", "run", "./tools/translate", "-forget"); err != nil {
			return err
		}
	}
	_, err := here.Run(ctx, "go", "mod", "tidy")
	return err
}

// writeEdits also formats the code, and drops the imports that only the marked lines used.
func (r *removal) writeEdits(ctx context.Context) error {
	var views []string
	for file, text := range r.edited {
		source := []byte(text)
		var err error
		switch path.Ext(file) {
		case ".go":
			source, err = imports.Process(file, source, nil)
		case ".templ":
			views = append(views, file)
		}
		if err != nil {
			return fmt.Errorf("without its marked lines, this is not Go: %w", err)
		}
		if err := os.WriteFile(file, source, 0o644); err != nil {
			return err
		}
	}
	if len(views) == 0 {
		return nil
	}
	// "templ fmt" takes one path, and ignores any more.
	for _, view := range views {
		if err := here.Templ(ctx, "fmt", view); err != nil {
			return err
		}
	}
	return here.Templ(ctx, "generate")
}

// undo can leave it to git, because the tree was clean. An unchecked one may hold the user's work.
func (r *removal) undo(ctx context.Context, wasClean bool) error {
	if !wasClean {
		return nil
	}
	if _, err := here.Run(ctx, "git", "restore", "."); err != nil {
		return err
	}
	return errors.New("nothing was changed")
}
