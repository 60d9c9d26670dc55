package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"
)

// Row is the current row of a table.
type Row interface {
	Has(name string) bool
	Select(name string) (int, error)
	// Text is empty for a cell with no value.
	Text(column int) string
	Number(column int) (float64, error)
}

// Condition compiles a test of rows. A column is text where it is compared with text, nil
// or another column for equality, and otherwise a number, which is NaN if it has no value.
func Condition(text string, params Params, row Row) (func() (bool, error), error) {
	if err := checkLength(text); err != nil {
		return nil, err
	}
	text, names := withAliases(text, row.Has)
	if err := checkSpelling(stringLiteral.ReplaceAllString(text, `""`)); err != nil {
		return nil, err
	}
	parsed, err := parser.Parse(text)
	if err != nil {
		return nil, errors.New(names.restore(firstLine(err).Error()))
	}
	var check conditionChecker
	ast.Walk(&parsed.Node, &check)
	if check.err != nil {
		return nil, errors.New(names.restore(check.err.Error()))
	}
	var badCell error
	cells := &cellRewriter{row: row, names: names, columns: map[string]int{}, rewriter: rewriter{params: params, made: map[ast.Node]bool{}}}
	program, err := expr.Compile(text, append(mathematics(), expr.Env(scope{}), expr.AsBool(), expr.Patch(cells),
		expr.Function("text", func(args ...any) (any, error) {
			column, _ := args[0].(int)
			return row.Text(column), nil
		}, row.Text),
		expr.Function("number", func(args ...any) (any, error) {
			column, _ := args[0].(int)
			if row.Text(column) == "" {
				return math.NaN(), nil
			}
			x, err := row.Number(column)
			badCell = err
			return x, err
		}, new(func(int) float64)),
	)...)
	if cells.err != nil {
		return nil, cells.err
	}
	if err != nil {
		return nil, fmt.Errorf("%w; a condition is such as status < 500 and method == \"GET\"", firstLine(err))
	}
	var machine vm.VM
	return func() (bool, error) {
		out, err := machine.Run(program, scope{})
		if err != nil {
			return false, cmp.Or(badCell, firstLine(err))
		}
		holds, _ := out.(bool)
		return holds, nil
	}, nil
}

// conditionChecker allows text and lists beside what a formula has.
type conditionChecker struct{ checker }

func (c *conditionChecker) Visit(node *ast.Node) {
	switch (*node).(type) {
	case *ast.StringNode, *ast.NilNode, *ast.BoolNode, *ast.ArrayNode:
	default:
		c.checker.Visit(node)
	}
}

// cellRewriter turns each column into a call of number, and then into one of text where it is used so.
type cellRewriter struct {
	rewriter
	row     Row
	names   aliases
	columns map[string]int
	err     error
}

func (r *cellRewriter) Visit(node *ast.Node) {
	if r.made[*node] {
		return
	}
	switch n := (*node).(type) {
	case *ast.IdentifierNode:
		if !slices.Contains(functions(), n.Value) && !r.params.replace(node, n.Value) {
			column := r.own(&ast.IntegerNode{Value: r.column(r.names.column(n.Value))})
			ast.Patch(node, &ast.CallNode{Callee: r.own(&ast.IdentifierNode{Value: "number"}), Arguments: []ast.Node{column}})
		}
		return
	case *ast.BinaryNode:
		if r.comparesText(n) {
			r.asText(&n.Left)
			r.asText(&n.Right)
		}
	}
	r.rewriter.Visit(node)
}

func (r *cellRewriter) column(name string) int {
	if _, found := r.columns[name]; !found {
		column, err := r.row.Select(name)
		r.columns[name], r.err = column, cmp.Or(r.err, err)
	}
	return r.columns[name]
}

func (r *cellRewriter) isCell(node ast.Node) bool {
	call, ok := node.(*ast.CallNode)
	return ok && len(call.Arguments) == 1 && r.made[call.Arguments[0]]
}

func (r *cellRewriter) comparesText(n *ast.BinaryNode) bool {
	switch n.Operator {
	case "contains", "startsWith", "endsWith", "matches":
		return true
	case "==", "!=":
		return r.isCell(n.Left) && r.isCell(n.Right) || isText(n.Left) || isText(n.Right)
	case "<", "<=", ">", ">=", "in":
		return isText(n.Left) || isText(n.Right)
	}
	return false
}

func isText(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.StringNode, *ast.NilNode, *ast.BoolNode:
		return true
	case *ast.ArrayNode:
		return slices.ContainsFunc(n.Nodes, isText)
	}
	return false
}

func (r *cellRewriter) asText(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.CallNode:
		if r.isCell(n) {
			ast.Patch(node, &ast.CallNode{Callee: r.own(&ast.IdentifierNode{Value: "text"}), Arguments: n.Arguments})
		}
	case *ast.NilNode:
		ast.Patch(node, &ast.StringNode{})
	case *ast.StringNode:
		if n.Value == "-" || n.Value == "null" { // as such a cell is read
			ast.Patch(node, &ast.StringNode{})
		}
	case *ast.BoolNode:
		ast.Patch(node, &ast.StringNode{Value: strconv.FormatBool(n.Value)})
	case *ast.FloatNode:
		ast.Patch(node, &ast.StringNode{Value: strconv.FormatFloat(n.Value, 'f', -1, 64)})
	case *ast.ArrayNode:
		for i := range n.Nodes {
			r.asText(&n.Nodes[i])
		}
	}
}
