// Package formula evaluates the arithmetic that users write in a scenario.
package formula

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"

	"github.com/lbsim/lbsim/internal/suggest"
)

const longest = 4000 // bytes of a formula

func functions() []string {
	return []string{"abs", "min", "max", "floor", "ceil", "round", "log", "exp", "sqrt"}
}

// Formula is a compiled expression. It is safe to share.
type Formula struct {
	// Names are its variables, in order of first use.
	Names   []string
	program *vm.Program
}

// scope is what a program sees: each variable is rewritten to an entry of V.
type scope struct{ V []float64 }

// Compile reads an expression of numbers, params and variables.
func Compile(text string, params Params) (*Formula, error) {
	if err := checkLength(text); err != nil {
		return nil, err
	}
	if err := checkSpelling(text); err != nil {
		return nil, err
	}
	parsed, err := parser.Parse(text)
	if err != nil {
		return nil, firstLine(err)
	}
	var check checker
	ast.Walk(&parsed.Node, &check)
	if check.err != nil {
		return nil, check.err
	}
	f := new(Formula)
	options := append(mathematics(), expr.Env(scope{}), expr.AsFloat64(), expr.Patch(&rewriter{f, params, map[ast.Node]bool{}}))
	if f.program, err = expr.Compile(text, options...); err != nil {
		return nil, firstLine(err)
	}
	return f, nil
}

// CompileColumns is [Compile] for variables that are the columns of a table, whatever their names.
func CompileColumns(text string, params Params, has func(name string) bool) (*Formula, error) {
	if err := checkLength(text); err != nil {
		return nil, err
	}
	text, names := withAliases(text, has)
	f, err := Compile(text, params)
	if err != nil {
		return nil, errors.New(names.restore(err.Error()))
	}
	for i, word := range f.Names {
		f.Names[i] = names.column(word)
	}
	return f, nil
}

func checkLength(text string) error {
	if len(text) > longest {
		return fmt.Errorf("an expression of %d characters is over the limit of %d", len(text), longest)
	}
	return nil
}

// mathematics returns the functions that the library lacks.
func mathematics() []expr.Option {
	var options []expr.Option
	for name, function := range map[string]func(float64) float64{"log": math.Log, "exp": math.Exp, "sqrt": math.Sqrt} {
		options = append(options, expr.Function(name, func(args ...any) (any, error) {
			x, _ := args[0].(float64)
			return function(x), nil
		}, function))
	}
	return append(options, expr.Function("mod", func(args ...any) (any, error) {
		x, _ := args[0].(float64)
		y, _ := args[1].(float64)
		return math.Mod(x, y), nil
	}, math.Mod))
}

var (
	emptyBranch = regexp.MustCompile(`\?\s*:`)
	thousands   = regexp.MustCompile(`\b\d+,0\d+`)
)

// checkSpelling refuses what the library would take in silence as something else than
// arithmetic: a comment, a fallback that is never used, or one more argument.
func checkSpelling(text string) error {
	switch {
	case strings.Contains(text, "//"):
		return errors.New("has //, which is no operator here: to divide and round down, write floor(a / b)")
	case strings.Contains(text, "/*"):
		return errors.New("has /*, but an expression takes no comments")
	case strings.Contains(text, "#"):
		return errors.New("has #, but an expression takes no comments")
	case strings.Contains(text, "??"):
		return errors.New("has ??, which is no operator here: a condition is written a ? b : c")
	case emptyBranch.MatchString(text):
		return errors.New("has ?:, which is no operator here: a condition is written a ? b : c")
	case thousands.MatchString(text):
		return fmt.Errorf("has %s, but a comma parts arguments: write numbers with a decimal point and no thousands marks", thousands.FindString(text))
	}
	return nil
}

func firstLine(err error) error {
	text, _, _ := strings.Cut(err.Error(), "\n")
	return errors.New("is not a valid expression: " + text)
}

// checker allows arithmetic, comparisons and conditions, so that evaluating is quick and bounded.
type checker struct{ err error }

func (c *checker) Visit(node *ast.Node) {
	call := func(name string) {
		if !slices.Contains(functions(), name) {
			c.err = fmt.Errorf("%q is not a function; %s", name, suggest.Hint(name, functions()))
		}
	}
	switch n := (*node).(type) {
	case *ast.IdentifierNode, *ast.IntegerNode, *ast.FloatNode, *ast.UnaryNode, *ast.ConditionalNode:
	case *ast.BuiltinNode:
		call(n.Name)
	case *ast.CallNode:
		call(n.Callee.String())
	case *ast.BinaryNode:
		if n.Operator == ".." {
			c.err = errors.New("a range has no meaning here")
		}
	default:
		c.err = fmt.Errorf("%.60s is not arithmetic", n)
	}
}

// rewriter makes every number a float, so that none overflows, and numbers the variables.
type rewriter struct {
	*Formula
	params Params
	// made has the rewriter's own nodes, which it meets again in the b of a < b < c.
	made map[ast.Node]bool
}

func (r *rewriter) own(n ast.Node) ast.Node {
	r.made[n] = true
	return n
}

func (r *rewriter) Visit(node *ast.Node) {
	if r.made[*node] {
		return
	}
	switch n := (*node).(type) {
	case *ast.IntegerNode:
		ast.Patch(node, &ast.FloatNode{Value: float64(n.Value)})
	case *ast.BinaryNode:
		if n.Operator == "%" {
			ast.Patch(node, &ast.CallNode{Callee: r.own(&ast.IdentifierNode{Value: "mod"}), Arguments: []ast.Node{n.Left, n.Right}})
		}
	case *ast.IdentifierNode:
		if slices.Contains(functions(), n.Value) || r.params.replace(node, n.Value) {
			return
		}
		if !slices.Contains(r.Names, n.Value) {
			r.Names = append(r.Names, n.Value)
		}
		index := &ast.IntegerNode{Value: slices.Index(r.Names, n.Value)}
		ast.Patch(node, &ast.MemberNode{Node: r.own(&ast.IdentifierNode{Value: "V"}), Property: r.own(index)})
	}
}

// Evaluator returns a function from the variables' values to the formula's, or to
// NaN if it has none. It serves one goroutine.
func (f *Formula) Evaluator() func(values []float64) float64 {
	if direct := arithmetic(f.program.Node()); direct != nil {
		return direct
	}
	var machine vm.VM
	return func(values []float64) float64 {
		out, err := machine.Run(f.program, scope{values})
		if x, ok := out.(float64); ok && err == nil {
			return x
		}
		return math.NaN()
	}
}
