// Scramble turns the wording of every page, message and mail into nonsense, by moving each letter 13 places.
// It rewrites the Go files in place, the generated ones too, so run it only in a throwaway copy.
package main

import (
	"bytes"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// sentence matches what is written for people: it begins with a capital and goes on, or ends with a full stop.
	sentence = regexp.MustCompile(`^[A-Z][a-z']*,? [^A-Z]|^[A-Z][a-z']+ |[a-z] .*\w\.$|^'s `)
	// label matches more, since in a view one word is enough.
	label = regexp.MustCompile(`^[A-Z][a-z]|` + sentence.String())
	// word matches a word, or something that must stay as it is: a formatting verb or an HTML entity.
	word = regexp.MustCompile(`%[\d.\[\]]*[a-z]|&#?\w+;|[A-Za-z]+`)
)

func main() {
	folders := []string{
		"views", "handlers", "handlers/*", "auth", "teams", "models", "internal/avatar",
		"internal/bind", "internal/body", "internal/cookie", "internal/csp", "internal/download",
		"internal/middleware", "internal/repeats", "internal/upload", "internal/web", "internal/websession",
	}
	for _, folder := range folders {
		files, err := filepath.Glob(folder + "/*.go")
		must(err)
		if len(files) == 0 {
			log.Fatalf("%s has no Go files. If it has moved, change this list.", folder)
		}
		for _, file := range files {
			if !strings.HasSuffix(file, "_test.go") {
				scrambleGo(file)
			}
		}
	}
}

func scrambleGo(file string) {
	positions := token.NewFileSet()
	tree, err := parser.ParseFile(positions, file, nil, parser.ParseComments)
	must(err)
	wording := sentence
	if filepath.Dir(file) == "views" {
		wording = label
	}
	var markup html
	scrambled := map[*ast.BasicLit]bool{}
	rewrite := func(literals []*ast.BasicLit, change func(string) string) {
		for _, literal := range literals {
			// A second turn would bring the words back. "Bearer " looks like wording, but is part of a header.
			if !scrambled[literal] && !strings.HasPrefix(textOf(literal), "Bearer ") {
				literal.Value = strconv.Quote(change(textOf(literal)))
				scrambled[literal] = true
			}
		}
	}
	ast.Inspect(tree, func(node ast.Node) bool {
		if call, ok := node.(*ast.CallExpr); ok && writesMarkup(call) {
			rewrite(literalsOf(call.Args[len(call.Args)-1]), markup.scramble)
		}
		// The pieces of a sum are one text, so one piece that reads as wording decides for all.
		pieces := literalsOf(node)
		if slices.ContainsFunc(pieces, func(piece *ast.BasicLit) bool { return wording.MatchString(textOf(piece)) }) {
			rewrite(pieces, scramble)
		}
		return true
	})
	var source bytes.Buffer
	must(format.Node(&source, positions, tree))
	must(os.WriteFile(file, source.Bytes(), 0o600))
}

// writesMarkup recognises the call by which a generated view writes its fixed HTML.
func writesMarkup(call *ast.CallExpr) bool {
	function, ok := call.Fun.(*ast.SelectorExpr)
	return ok && function.Sel.Name == "WriteString" && len(call.Args) == 3
}

// literalsOf returns the string that node is, or the strings that it adds up.
func literalsOf(node ast.Node) []*ast.BasicLit {
	if sum, ok := node.(*ast.BinaryExpr); ok && sum.Op == token.ADD {
		return append(literalsOf(sum.X), literalsOf(sum.Y)...)
	}
	if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
		return []*ast.BasicLit{literal}
	}
	return nil
}

func textOf(literal *ast.BasicLit) string {
	text, err := strconv.Unquote(literal.Value)
	must(err)
	return text
}

// html follows a view's markup from piece to piece, because a piece may end in the middle of a tag.
type html struct{ inTag bool }

func (h *html) scramble(piece string) string {
	var result strings.Builder
	for piece != "" {
		end := "<"
		if h.inTag {
			end = ">"
		}
		part, rest, found := strings.Cut(piece, end)
		if !h.inTag {
			part = scramble(part)
		}
		result.WriteString(part)
		if found {
			result.WriteString(end)
			h.inTag = !h.inTag
		}
		piece = rest
	}
	return result.String()
}

func scramble(text string) string {
	return word.ReplaceAllStringFunc(text, func(found string) string {
		if found[0] == '%' || found[0] == '&' {
			return found
		}
		return strings.Map(rotate, found)
	})
}

func rotate(letter rune) rune {
	first := 'a'
	if letter < 'a' {
		first = 'A'
	}
	return first + (letter-first+13)%26
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
