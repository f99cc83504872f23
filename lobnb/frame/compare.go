package frame

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/render/display"
)

// orders says whether each comparison holds if its left side is less than, equal to or more than its right.
var orders = map[token.Token][]bool{
	token.LSS: {true, false, false}, token.LEQ: {true, true, false}, token.EQL: {false, true, false},
	token.GTR: {false, false, true}, token.GEQ: {false, true, true}, token.NEQ: {true, false, true},
}

// comparison is missing where a number or a time is. Empty text is compared like any other.
func (s scope) comparison(n *ast.BinaryExpr, x, y vector) (vector, error) {
	if left, ok := n.X.(*ast.BinaryExpr); ok && orders[left.Op] != nil {
		return x, fmt.Errorf("%s compares three things; write two comparisons with && between them", s.textOf(n))
	}
	left, right, direction := n.X, n.Y, 1
	if x.extent == constant && y.extent != constant {
		x, y, left, right, direction = y, x, right, left, -1
	}
	literal, isLiteral := "", y.kind == text && y.extent == constant
	if isLiteral {
		literal = y.texts[0]
	}
	byClock, isClock := clockOrder(literal)
	x, y = s.spread(x, y.extent), s.spread(y, x.extent)
	isEquality := n.Op == token.EQL || n.Op == token.NEQ

	var order func(i int) int
	switch {
	case x.kind.isNumeric() && y.kind.isNumeric():
		order = func(i int) int { return cmp.Compare(x.numbers[i], y.numbers[i]) }
	case x.kind == instant && y.kind == instant:
		x.times, y.times = onLikeClocks(x.times, y.times)
		order = func(i int) int { return x.times[i].Compare(y.times[i]) }
	case x.kind == instant && isClock:
		if strings.Contains(literal, "-") && slices.ContainsFunc(x.times, func(t time.Time) bool { return !book.Dated(t) }) {
			return x, fmt.Errorf("%s has no dates, so it cannot be compared with %s", s.textOf(left), s.textOf(right))
		}
		order = func(i int) int { return byClock(x.times[i]) }
	case x.kind == instant:
		return x, fmt.Errorf("%s is a time, so compare it with such as '14:00', '2024-03-11' or '2024-03-11 14:00', not %s", s.textOf(left), s.textOf(right))
	case x.kind == text && isClock && strings.Contains(literal, ":") && !isEquality:
		return x, s.need("a time", x, left)
	case x.kind.isText() && y.kind.isText():
		both, _ := x.followedBy(y)
		order = func(i int) int { return both.compare(i, x.len()+i) }
		if isLiteral && isEquality && x.kind == text {
			noteIfNever(s.textOf(left), x.texts, literal)
		}
	default:
		return x, fmt.Errorf("%s is %v, and cannot be compared with %s, which is %v", s.textOf(left), x.kind, s.textOf(right), y.kind)
	}
	holds := orders[n.Op]
	return computed(truth, x, func(i int) float64 {
		if !x.kind.isText() && (x.isMissing(i) || !y.kind.isText() && y.isMissing(i)) {
			return math.NaN()
		}
		return stats.Indicator(holds[1+direction*order(i)])
	}), nil
}

// clockOrder returns what compares a time with a typed one, in so far as that says
// anything: by the time of day, by the date, by the wall clock, or as an instant.
func clockOrder(typed string) (order func(time.Time) int, ok bool) {
	typed = strings.Replace(typed, "T", " ", 1)
	if date, err := time.Parse(time.DateOnly, typed); err == nil {
		return func(t time.Time) int { return midnightBefore(wallClock(t)).Compare(date) }, true
	}
	for _, clock := range []string{"15:04", time.TimeOnly} {
		if at, err := time.Parse(clock, typed); err == nil {
			return func(t time.Time) int { return cmp.Compare(timeOfDay(t), timeOfDay(at)) }, true
		}
		if at, err := time.Parse(time.DateOnly+" "+clock, typed); err == nil {
			return func(t time.Time) int { return wallClock(t).Compare(at) }, true
		}
		if at, err := time.Parse(time.DateOnly+" "+clock+"Z07:00", typed); err == nil {
			return func(t time.Time) int { return t.Compare(at) }, true
		}
	}
	return nil, false
}

// noteIfNever speaks up for side == 'bid' where the sides are buy and sell, which would pass for an empty result.
func noteIfNever(name string, texts []string, wanted string) {
	const mostNamed = 6
	if wanted == "" || len(texts) == 0 || slices.Contains(texts, wanted) {
		return
	}
	var seen []string
	for _, t := range texts {
		if len(seen) < mostNamed && !slices.Contains(seen, t) {
			seen = append(seen, t)
		}
	}
	display.Note("%s is never %q; it has such values as %q", name, wanted, seen)
}
