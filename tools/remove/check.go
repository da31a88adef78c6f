package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"example.com/foyer/tools/internal/clone"
)

// check names the files that need the features, if any do.
func (r *removal) check(ctx context.Context) error {
	faults, err := firstFaults(ctx)
	if err != nil || len(faults) == 0 {
		return err
	}
	var list strings.Builder
	for _, file := range slices.Sorted(maps.Keys(faults)) {
		fmt.Fprintf(&list, "\n  %s: %s", file, faults[file])
	}
	names := strings.Join(r.names, " or ")
	return fmt.Errorf("the app does not compile without %s. These files need it:%s", names, list.String())
}

// firstFaults returns a fault for each file that has any, tests too.
// The compiler would be slower, and would skip every package that imports a faulty one.
func firstFaults(ctx context.Context) (map[string]string, error) {
	root, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	const mode = packages.NeedName | packages.NeedTypes | packages.NeedImports | packages.NeedDeps
	config := &packages.Config{Context: ctx, Mode: mode, Tests: true, ParseFile: clone.ParserFor(root)}
	loaded, err := packages.Load(config, "./...")
	if err != nil {
		return nil, err
	}
	faults := map[string]string{}
	for _, one := range loaded {
		if strings.HasSuffix(one.ID, ".test") {
			continue // Go generates this one.
		}
		if len(one.TypeErrors) == 0 && len(one.Errors) > 0 {
			faults[one.PkgPath] = one.Errors[0].Msg
		}
		for _, fault := range one.TypeErrors {
			file := strings.TrimPrefix(fault.Fset.Position(fault.Pos).Filename, root+string(filepath.Separator))
			file = strings.Replace(filepath.ToSlash(file), "_templ.go", ".templ", 1)
			if faults[file] == "" {
				faults[file], _, _ = strings.Cut(fault.Msg, " (") // What follows is detail.
			}
		}
	}
	return faults, nil
}
