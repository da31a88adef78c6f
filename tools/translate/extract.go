package main

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"example.com/foyer/internal/po"
)

// messageArguments says which arguments of a function or a method are a message and its plural, counting from 0.
// A name is that of the package and the function. Add any function of yours that translates what it is given.
var messageArguments = map[string][]int{
	"T":                 {0}, // in any package, as are the next three
	"N":                 {0, 1},
	"done":              {2},
	"setFlash":          {2},
	"locales.Text":      {0},
	"models.Say":        {0},
	"models.SayN":       {0, 1},
	"models.Errorf":     {1},
	"models.FieldError": {1},
	"models.Beside":     {3},
	"web.SetFlash":      {2},
	"echo.NewHTTPError": {1},
}

// messageFields are the fields that are translated when they are shown, by the names of their types.
var messageFields = map[string][]string{
	"models.Mail":  {"Subject", "Text", "Action", "Note"},
	"models.Error": {"Message"},
	"auth.Outcome": {"Notice"},
}

type extractor struct {
	*project
	file     *sourceFile // the one being read
	messages map[string]po.Entry
	problems error
}

// extract returns the messages of the project in the order of their texts, which no edit elsewhere changes.
func extract() ([]po.Entry, error) {
	source, err := readProject()
	if err != nil {
		return nil, err
	}
	x := &extractor{project: source, messages: map[string]po.Entry{}}
	for _, x.file = range source.files {
		for node := range ast.Preorder(x.file.syntax) {
			x.visit(node)
		}
	}
	return slices.SortedFunc(maps.Values(x.messages), byID), x.problems
}

func (x *extractor) visit(node ast.Node) {
	switch node := node.(type) {
	case *ast.CallExpr:
		places := messageArguments[x.functionName(node.Fun)]
		if len(places) == 1 && places[0] < len(node.Args) {
			x.add(node, node.Args[places[0]], nil)
		} else if len(places) == 2 && places[1] < len(node.Args) {
			x.add(node, node.Args[places[0]], node.Args[places[1]])
		}
	case *ast.CompositeLit:
		for _, element := range node.Elts {
			if pair, ok := element.(*ast.KeyValueExpr); ok && x.isMessageField(node, pair.Key) {
				x.add(pair, pair.Value, nil)
			}
		}
	case *ast.AssignStmt:
		for i, target := range node.Lhs {
			field, ok := target.(*ast.SelectorExpr)
			if ok && node.Tok == token.ASSIGN && i < len(node.Rhs) && x.isMessageField(field.X, field.Sel) {
				x.add(node, node.Rhs[i], nil)
			}
		}
	}
}

// functionName returns a name as messageArguments has it.
func (x *extractor) functionName(function ast.Expr) string {
	var qualifier string
	if selector, ok := function.(*ast.SelectorExpr); ok {
		function, qualifier = selector.Sel, types.ExprString(selector.X)
	}
	name, ok := function.(*ast.Ident)
	if !ok {
		return ""
	}
	declared := x.info.Uses[name]
	if _, isType := declared.(*types.TypeName); !isType && messageArguments[name.Name] != nil {
		return name.Name
	}
	if declared != nil && declared.Pkg() != nil {
		qualifier = declared.Pkg().Name()
	}
	return qualifier + "." + name.Name
}

func (x *extractor) isMessageField(owner, field ast.Expr) bool {
	typeName := types.TypeString(x.info.TypeOf(owner), (*types.Package).Name)
	return slices.Contains(messageFields[strings.TrimPrefix(typeName, "*")], types.ExprString(field))
}

// text returns "" unless the expression is a constant string.
func (x *extractor) text(expression ast.Expr) string {
	if value := x.info.Types[expression].Value; value != nil && value.Kind() == constant.String {
		return constant.StringVal(value)
	}
	return ""
}

func (x *extractor) add(place ast.Node, one, other ast.Expr) {
	id, plural := x.text(one), x.text(other)
	// A message that is only a verb, such as "%s", has nothing to translate.
	if id == "" || len(id) == len("%s") && id[0] == '%' && plural == "" {
		return
	}
	line := x.line(x.file, place)
	entry := x.messages[id]
	if plural != "" && entry.Plural != "" && plural != entry.Plural {
		x.problems = errors.Join(x.problems, fmt.Errorf("%s:%d: %q has two plurals, %q and %q; it can have only one",
			x.file.path, line, id, plural, entry.Plural))
	}
	entry.ID, entry.Plural = id, cmp.Or(plural, entry.Plural)
	if !slices.Contains(entry.Sources, x.file.path) {
		entry.Sources = append(entry.Sources, x.file.path)
	}
	if note := noteAbove(x.file.lines, line); note != "" && !slices.Contains(entry.Notes, note) {
		entry.Notes = append(entry.Notes, note)
	}
	x.messages[id] = entry
}

// noteAbove returns the comment for translators that ends just above a line, or "".
func noteAbove(lines []string, line int) (note string) {
	for _, above := range slices.Backward(lines[:line-1]) {
		comment, isComment := strings.CutPrefix(strings.TrimSpace(above), "//")
		if !isComment {
			break
		}
		note = strings.TrimSpace(strings.TrimSpace(comment) + " " + note)
		if strings.HasPrefix(note, "Translators:") {
			return note
		}
	}
	return ""
}
