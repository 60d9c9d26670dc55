package formula

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
)

// Params are named numbers that an expression may use.
type Params map[string]float64

var identifier = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)

// CheckName refuses a name by which no expression could mean a param.
func CheckName(name string) error {
	if !identifier.MatchString(name) {
		return errors.New("is not a name that an expression can use: begin with a letter, and go on with letters, digits or _")
	}
	if slices.Contains(functions(), name) {
		return errors.New("is the name of a function: choose another")
	}
	if parsed, err := parser.Parse(name); err == nil {
		if _, plain := parsed.Node.(*ast.IdentifierNode); plain {
			return nil
		}
	}
	return errors.New("is a word of the expressions themselves: choose another name")
}

// In returns the params that an expression names.
func (p Params) In(text string) Params {
	named := Params{}
	for _, word := range token.FindAllString(text, -1) {
		for name := range strings.SplitSeq(word, "-") {
			if x, found := p[name]; found {
				named[name] = x
			}
		}
	}
	return named
}

// replace puts a param's number in the place of its name, and reports whether the node was one.
func (p Params) replace(node *ast.Node, name string) bool {
	x, found := p[name]
	if found {
		ast.Patch(node, &ast.FloatNode{Value: x})
	}
	return found
}
