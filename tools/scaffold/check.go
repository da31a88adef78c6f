package main

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// typeChecker finds what the compiler would, were the staged files in place, in a small part of the time.
type typeChecker struct {
	module, stage string
	positions     *token.FileSet
	files         map[string][]*ast.File // of the app's packages, by import path
	checked       map[string]*types.Package
	otherPaths    []string // what those import from other modules
	others        types.Importer
	fault         error
}

// checkTypes checks the handlers with their tests, and so all of the app that those import.
func checkTypes(module, stage string) error {
	c := &typeChecker{
		module: module, stage: stage, positions: token.NewFileSet(),
		files: map[string][]*ast.File{}, checked: map[string]*types.Package{},
	}
	tests := module + "/handlers_test"
	if err := c.parse(tests); err != nil {
		return err
	}
	if err := c.compileOthers(); err != nil {
		return err
	}
	if _, err := c.Import(tests); err != nil {
		return fmt.Errorf("the app would not compile: %w", cmp.Or(c.fault, err))
	}
	return nil
}

// parse reads a package, and all that it imports.
func (c *typeChecker) parse(path string) error {
	folder, isOurs := strings.CutPrefix(path, c.module+"/")
	if !isOurs {
		c.otherPaths = append(c.otherPaths, path)
	}
	if !isOurs || c.files[path] != nil {
		return nil
	}
	sources := map[string]string{}
	for _, root := range []string{".", c.stage} {
		for _, name := range sourceFiles(root, folder) {
			sources[name] = filepath.Join(root, name)
		}
	}
	for name, source := range sources {
		text, err := os.ReadFile(source)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(c.positions, name, text, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		c.files[path] = append(c.files[path], file)
		for _, imported := range file.Imports {
			if err := c.parse(strings.Trim(imported.Path.Value, `"`)); err != nil {
				return err
			}
		}
	}
	return nil
}

// sourceFiles lists a package's files below root. Only the handlers' tests count.
func sourceFiles(root, name string) (paths []string) {
	folder := strings.TrimSuffix(name, "_test")
	found, _ := build.ImportDir(filepath.Join(root, folder), 0) // The stage has only some of the folders.
	names := found.GoFiles
	switch name {
	case "handlers":
		names = slices.Concat(names, found.TestGoFiles)
	case "handlers_test":
		names = found.XTestGoFiles
	}
	for _, name := range names {
		paths = append(paths, filepath.Join(folder, name))
	}
	return paths
}

// compileOthers asks Go for the other modules' packages, which it usually has in its cache.
func (c *typeChecker) compileOthers() error {
	slices.Sort(c.otherPaths)
	args := []string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}
	listing, err := exec.Command("go", append(args, slices.Compact(c.otherPaths)...)...).Output()
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		return fmt.Errorf("the app would not compile:\n%s", failure.Stderr)
	}
	compiled := map[string]string{}
	for line := range strings.Lines(string(listing)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) }
	c.others = importer.ForCompiler(c.positions, "gc", open)
	return err
}

// Import checks one of the app's packages, or loads another.
func (c *typeChecker) Import(path string) (*types.Package, error) {
	if c.files[path] == nil {
		return c.others.Import(path)
	}
	if done, isBegun := c.checked[path]; done != nil {
		return done, nil
	} else if isBegun {
		return nil, errors.New("it has errors, or is in an import cycle")
	}
	c.checked[path] = nil
	config := types.Config{Importer: c, Error: c.noteFault}
	done, err := config.Check(path, c.positions, c.files[path], nil)
	if err != nil {
		return nil, err
	}
	c.checked[path] = done
	return done, nil
}

// noteFault keeps the first error, from which the later ones often follow.
func (c *typeChecker) noteFault(err error) {
	if c.fault == nil {
		c.fault = err
	}
}
