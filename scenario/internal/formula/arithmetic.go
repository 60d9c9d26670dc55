package formula

import "github.com/expr-lang/expr/ast"

type function = func(values []float64) float64

// arithmetic returns a compiled formula as a function, or nil if it has more than
// numbers, variables and the four operations. The library's machine gives the same
// values, but allocates for each step.
func arithmetic(node ast.Node) function {
	switch n := node.(type) {
	case *ast.FloatNode:
		return func([]float64) float64 { return n.Value }
	case *ast.MemberNode:
		if index, ok := n.Property.(*ast.IntegerNode); ok {
			return func(values []float64) float64 { return values[index.Value] }
		}
	case *ast.BinaryNode:
		left, right := arithmetic(n.Left), arithmetic(n.Right)
		if left != nil && right != nil {
			return operation(n.Operator, left, right)
		}
	}
	return nil
}

func operation(operator string, left, right function) function {
	switch operator {
	case "+":
		return func(values []float64) float64 { return left(values) + right(values) }
	case "-":
		return func(values []float64) float64 { return left(values) - right(values) }
	case "*":
		return func(values []float64) float64 { return left(values) * right(values) }
	case "/":
		return func(values []float64) float64 { return left(values) / right(values) }
	}
	return nil
}
