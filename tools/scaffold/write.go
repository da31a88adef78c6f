package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"example.com/foyer/tools/internal/clone"
)

// carryOut prepares and checks every file in a folder of its own, so that a failure leaves the project as it was,
// and "task dev" never sees half of a feature.
func (p *plan) carryOut() error {
	stage, err := os.MkdirTemp("", "scaffold")
	if err != nil {
		return err
	}
	defer os.RemoveAll(stage)

	var paths []string
	for _, f := range slices.Concat(p.created, p.edited) {
		paths = append(paths, f.path)
		if f.text != "" {
			err = errors.Join(err, writeFile(filepath.Join(stage, f.path), []byte(f.text)))
		}
	}
	if err != nil {
		return err
	}
	for _, f := range p.created {
		if strings.HasSuffix(f.path, ".templ") {
			if err := runTempl(stage, "fmt", f.path); err != nil {
				return err
			}
		}
	}
	if err := runTempl(stage, "generate"); err != nil {
		return err
	}
	for _, f := range p.edited {
		if name, isTemplate := strings.CutSuffix(f.path, ".templ"); isTemplate {
			paths = append(paths, name+"_templ.go")
		}
	}
	if err := checkTypes(p.resource.Module, stage); err != nil {
		return err
	}
	return install(stage, paths)
}

func runTempl(folder string, args ...string) error {
	return clone.Folder(folder).TemplAt(context.Background(), templ.Version(), args...)
}

// install copies the staged files into the project, and takes them back if one cannot be written.
func install(stage string, paths []string) error {
	var undo []func() error
	for _, path := range paths {
		text, err := os.ReadFile(filepath.Join(stage, path))
		if old, readErr := os.ReadFile(path); readErr == nil {
			undo = append(undo, func() error { return writeFile(path, old) })
		} else {
			undo = append(undo, func() error { return os.Remove(path) })
		}
		if err == nil {
			err = writeFile(path, text)
		}
		if err != nil {
			for _, step := range undo {
				_ = step() // The last one may have nothing to undo.
			}
			return err
		}
	}
	return nil
}

func writeFile(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o644)
}
