package frame

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"math"
	"strconv"
	"strings"
)

// scope is what an expression can see.
type scope struct {
	groups
	// columns has the frame's own, and then any summaries of its groups, which may have the same names.
	columns []column
	// ofRows is set within a function of many rows, where a column goes before a summary of the same name.
	ofRows  bool
	thinned bool // as in Query
	source  string
}

// evaluate returns the value of an expression, with as few values as it needs.
func (s scope) evaluate(e expression) (vector, error) {
	s.source = e.source
	return s.value(e.node)
}

func (s scope) value(node ast.Expr) (vector, error) {
	if name, ok := nameOf(node); ok {
		return s.lookUp(name)
	}
	switch n := node.(type) {
	case *ast.ParenExpr:
		return s.value(n.X)
	case *ast.BasicLit:
		if words, err := strconv.Unquote(n.Value); err == nil {
			return vector{kind: text, texts: []string{words}}, nil
		}
		if x, err := strconv.ParseFloat(strings.ReplaceAll(n.Value, "_", ""), 64); err == nil {
			return vector{numbers: []float64{x}}, nil
		}
	case *ast.UnaryExpr:
		if n.Op == token.SUB || n.Op == token.ADD || n.Op == token.NOT {
			return s.unary(n)
		}
	case *ast.BinaryExpr:
		return s.binary(n)
	case *ast.CallExpr:
		if name, ok := nameOf(n.Fun); ok {
			return s.call(name, n)
		}
	}
	return vector{}, fmt.Errorf("%s is not a column, a number, a text or a call such as mean(mid)", s.textOf(node))
}

// textOf returns a part of the expression, for a message.
func (s scope) textOf(node ast.Expr) string { return s.source[node.Pos()-1 : node.End()-1] }

func (s scope) lookUp(name string) (vector, error) {
	var found *column
	for i, c := range s.columns {
		if c.name == name && (found == nil || !s.ofRows) {
			found = &s.columns[i]
		}
	}
	if found != nil {
		return found.values(), nil
	}
	if value, ok := map[string]float64{"false": 0, "true": 1, "False": 0, "True": 1}[name]; ok {
		return vector{kind: truth, numbers: []float64{value}}, nil
	}
	return vector{}, unknownColumn(name, namesIn(s.columns))
}

// spread repeats a vector's values for each group or row.
func (s scope) spread(v vector, to extent) vector {
	switch {
	case v.extent >= to:
		return v
	case v.extent == eachGroup:
		return v.take(s.of, to)
	case to == eachGroup:
		return v.take(make([]int, len(s.rows)), to)
	}
	return v.take(make([]int, len(s.of)), to)
}

// need returns an error unless a value is of a sort: a number, a condition, text, a time, or any.
func (s scope) need(sort string, v vector, node ast.Expr) error {
	if sort == "any" || sort == "a number" && v.kind.isNumeric() || sort == v.kind.String() {
		return nil
	}
	advice := ""
	switch {
	case sort == "a time" && v.kind == text && v.extent != constant:
		advice = "; write times like 2024-03-11 09:30:00, or let frame.Read convert them as its column time"
	case sort == "a condition" && v.kind.isNumeric():
		advice = "; a condition is such as x > 0"
	}
	return fmt.Errorf("%s is %v, but must be %s%s", s.textOf(node), v.kind, sort, advice)
}

func (s scope) unary(n *ast.UnaryExpr) (vector, error) {
	x, err := s.value(n.X)
	result, sort, from := number, "a number", 0.0
	if n.Op == token.NOT {
		result, sort, from = truth, "a condition", 1
	}
	if err := cmp.Or(err, s.need(sort, x, n.X)); err != nil || n.Op == token.ADD {
		return x, err
	}
	return computed(result, x, func(i int) float64 { return from - x.numbers[i] }), nil
}

// operators are those of numbers and conditions. A missing condition might be true or false, so it
// spoils a result only if the other side does not settle it.
var operators = map[token.Token]func(a, b float64) float64{
	token.ADD: func(a, b float64) float64 { return a + b },
	token.SUB: func(a, b float64) float64 { return a - b },
	token.MUL: func(a, b float64) float64 { return a * b },
	token.QUO: func(a, b float64) float64 { return a / b },
	token.REM: func(a, b float64) float64 { return a - b*math.Floor(a/b) },
	token.LAND: func(a, b float64) float64 {
		if a == 0 || b == 0 {
			return 0
		}
		return a * b
	},
	token.LOR: func(a, b float64) float64 {
		if a == 1 || b == 1 {
			return 1
		}
		return a + b
	},
}

func (s scope) binary(n *ast.BinaryExpr) (vector, error) {
	// As in Python, not x > 0 denies the comparison, where Go would deny x.
	if not, ok := n.X.(*ast.UnaryExpr); ok && not.Op == token.NOT && orders[n.Op] != nil {
		return s.unary(&ast.UnaryExpr{Op: token.NOT, X: &ast.BinaryExpr{X: not.X, Op: n.Op, Y: n.Y}})
	}
	operator := operators[n.Op]
	if operator == nil && orders[n.Op] == nil {
		return vector{}, fmt.Errorf("there is no operator %v; conditions are joined with && and ||", n.Op)
	}
	x, errX := s.value(n.X)
	y, errY := s.value(n.Y)
	if name, bare := nameOf(n.Y); errX == nil && errY != nil && bare && x.kind == text && operator == nil {
		return x, fmt.Errorf("%w; if it is text, write '%s'", errY, name)
	}
	if err := cmp.Or(errX, errY); err != nil {
		return x, err
	}
	if operator == nil {
		return s.comparison(n, x, y)
	}
	x, y = s.spread(x, y.extent), s.spread(y, x.extent)
	result, sort := number, "a number"
	switch {
	case n.Op == token.SUB && x.kind == instant && y.kind == instant:
		return difference(x, y), nil
	case n.Op == token.LAND || n.Op == token.LOR:
		result, sort = truth, "a condition"
	}
	if err := cmp.Or(s.need(sort, x, n.X), s.need(sort, y, n.Y)); err != nil {
		return x, err
	}
	return computed(result, x, func(i int) float64 { return operator(x.numbers[i], y.numbers[i]) }), nil
}

// difference subtracts numbers, or gives the seconds between times.
func difference(x, y vector) vector {
	x.times, y.times = onLikeClocks(x.times, y.times)
	return computed(number, x, func(i int) float64 {
		switch {
		case x.isMissing(i) || y.isMissing(i):
			return math.NaN()
		case x.kind == instant:
			return x.times[i].Sub(y.times[i]).Seconds()
		}
		return x.numbers[i] - y.numbers[i]
	})
}
