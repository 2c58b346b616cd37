package monitoring

import (
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"strconv"
	"testing"
)

// noData is a period without a data point.
var noData = math.NaN()

// evaluate models the part of CloudWatch metric math that the templates use, for one period. It is
// stricter than CloudWatch in that no data spreads through an operator, so only FILL makes it a zero.
// Both branches of an IF are evaluated, so that a bad name shows in either.
func evaluate(t *testing.T, expression string, lookup func(id string) float64) float64 {
	t.Helper()
	tree, err := parser.ParseExpr(expression)
	if err != nil {
		t.Fatalf("%s: %v", expression, err)
	}
	var eval func(ast.Expr) float64
	eval = func(node ast.Expr) float64 {
		switch n := node.(type) {
		case *ast.Ident:
			return lookup(n.Name)
		case *ast.ParenExpr:
			return eval(n.X)
		case *ast.BasicLit:
			if value, err := strconv.ParseFloat(n.Value, 64); err == nil {
				return value
			}
		case *ast.BinaryExpr:
			if value, ok := operate(n.Op, eval(n.X), eval(n.Y)); ok {
				return value
			}
		case *ast.CallExpr:
			var args []float64
			for _, arg := range n.Args {
				args = append(args, eval(arg))
			}
			if value, ok := call(n.Fun.(*ast.Ident).Name, args); ok {
				return value
			}
		}
		t.Fatalf("%s: the model does not know %s", expression, expression[node.Pos()-1:node.End()-1])
		return noData
	}
	return eval(tree)
}

func operate(op token.Token, x, y float64) (value float64, known bool) {
	results := map[token.Token]float64{token.ADD: x + y, token.MUL: x * y, token.QUO: x / y, token.GEQ: 0}
	if x >= y {
		results[token.GEQ] = 1
	}
	value, known = results[op]
	if math.IsNaN(x+y) || math.IsInf(value, 0) {
		return noData, known
	}
	return value, known
}

func call(name string, args []float64) (value float64, known bool) {
	switch {
	case name == "FILL" && len(args) == 2:
		if math.IsNaN(args[0]) {
			return args[1], true
		}
		return args[0], true
	case name == "IF" && len(args) == 3:
		switch {
		case math.IsNaN(args[0]):
			return noData, true
		case args[0] != 0:
			return args[1], true
		}
		return args[2], true
	}
	return noData, false
}
