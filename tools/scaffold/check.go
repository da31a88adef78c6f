package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"example.com/foyer/tools/internal/clone"
)

// nameIsTaken matches the type checker's errors about a name that is declared twice.
var nameIsTaken = regexp.MustCompile(`redeclared|already declared|other declaration of`)

// checkCompiles refuses a plan with which the app would not compile. A Go name that is taken is one such case.
func (p *plan) checkCompiles() error {
	faults, err := compileErrors(slices.Concat(p.created, p.edited))
	if err != nil || len(faults) == 0 {
		return err
	}
	var redeclared []string
	for _, fault := range faults {
		if nameIsTaken.MatchString(fault) {
			redeclared = append(redeclared, fault)
		}
	}
	if len(redeclared) > 0 {
		const orAField = "If both declarations are in new files, rename the field that the name comes from instead"
		return fmt.Errorf("%w.\n%s", clashError(p.resource, redeclared), orAField)
	}
	return errors.New("the app would not compile:" + firstLines(faults))
}

// compileErrors checks the four packages of a feature, their tests and their imports, as if the files were in place.
// It reads the source, since the compiler would take several times as long.
func compileErrors(files []file) (faults []string, err error) {
	root, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	root += string(filepath.Separator)
	config := &packages.Config{
		Mode:      packages.NeedTypes | packages.NeedImports | packages.NeedDeps | packages.NeedModule,
		Tests:     true,
		Overlay:   map[string][]byte{},
		ParseFile: clone.ParserFor(root),
	}
	for _, f := range files {
		config.Overlay[filepath.Join(root, f.path)] = []byte(f.text)
	}
	loaded, err := packages.Load(config, "./models", "./db", "./views", "./handlers")
	if err != nil {
		return nil, err
	}
	// Imports come first, because an error there often causes the later ones.
	for one := range packages.Postorder(loaded) {
		// Other modules and Go's generated test programs always have errors, since the parser drops their bodies.
		if one.Module == nil || !one.Module.Main || strings.HasSuffix(one.ID, ".test") {
			continue
		}
		for _, found := range one.Errors {
			fault := strings.NewReplacer(root, "", "\t", "").Replace(found.Error())
			if !slices.Contains(faults, fault) { // A package is checked both with and without its tests.
				faults = append(faults, fault)
			}
		}
	}
	return faults, nil
}
