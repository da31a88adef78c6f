package clone

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strings"
)

// ParserFor returns a parser for go/packages that leaves out the bodies of functions outside the folder root.
// Checking those would take most of the time.
func ParserFor(root string) func(*token.FileSet, string, []byte) (*ast.File, error) {
	return func(positions *token.FileSet, name string, source []byte) (*ast.File, error) {
		file, err := parser.ParseFile(positions, name, source, parser.SkipObjectResolution)
		if err != nil || strings.HasPrefix(name, filepath.Clean(root)+string(filepath.Separator)) {
			return file, err
		}
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				function.Body = nil
			}
		}
		return file, nil
	}
}
