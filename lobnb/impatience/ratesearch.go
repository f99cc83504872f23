package impatience

import (
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
)

var minLogRate, maxLogRate = math.Log(MinRate), math.Log(MaxRate)

// rateOf returns exp(logRate), and the bounds exactly.
func rateOf(logRate float64) float64 {
	switch {
	case logRate <= minLogRate:
		return MinRate
	case logRate >= maxLogRate:
		return MaxRate
	}
	return solve.Clamp(math.Exp(logRate), MinRate, MaxRate)
}

// rateSearch finds the global minimum over ln r of a sum of squared gaps.
//
// Gaps saturate at ±2, so the sum is a plateau with narrow wells, and a local
// search stalls. Where every gap is monotone, its values at the ends of an
// interval bound it inside. The search halves intervals until they are ruled
// out by that bound or too small to hide a well, then polishes every dip.
type rateSearch struct {
	terms int
	gaps  func(logRate float64, out []float64)

	values []float64    // the gaps of every node
	nodes  []searchNode // in increasing ln r
	dips   []solve.Point
	least  float64
}

type searchNode struct {
	solve.Point
	gaps []float64
	live bool // the interval that ends here was not ruled out
}

const (
	// Minima this close count as equal, and the smallest r wins.
	tie = 1e-9
	// An interval is small once it is no wider and no gap changes by more.
	finestWidth, finestGapChange = 1.0, 0.2
	logRateTolerance             = 1e-8
)

// minimize returns the best ln r. Between neighbouring cuts, which it may reorder,
// every gap must be monotone. A cut near the minimum saves work. If any gap was
// NaN, then so is least, and the result means nothing.
func (s *rateSearch) minimize(cuts []float64) float64 {
	s.values, s.dips, s.least = s.values[:0], s.dips[:0], math.Inf(1)
	slices.Sort(cuts)
	ends := append(make([]searchNode, 0, 8), s.node(minLogRate))
	for _, x := range cuts {
		if x > ends[len(ends)-1].X && x < maxLogRate {
			ends = append(ends, s.node(x))
		}
	}
	ends = append(ends, s.node(maxLogRate))
	s.nodes = append(s.nodes[:0], ends[0])
	for i := 1; i < len(ends); i++ {
		s.explore(ends[i-1], ends[i])
	}
	for i := range s.nodes {
		s.polish(i)
	}
	for _, dip := range s.dips {
		if dip.F <= s.least+tie {
			return dip.X
		}
	}
	return minLogRate
}

// node evaluates the gaps and the sum of their squares at ln r = x.
func (s *rateSearch) node(x float64) searchNode {
	start := len(s.values)
	s.values = slices.Grow(s.values, s.terms)[:start+s.terms]
	n := searchNode{Point: solve.Point{X: x}, gaps: s.values[start:]}
	s.gaps(x, n.gaps)
	n.F = solve.Dot(n.gaps, n.gaps)
	s.least = min(s.least, n.F)
	return n
}

// explore appends the nodes of (a, b].
func (s *rateSearch) explore(a, b searchNode) {
	var bound, change float64
	for k, from := range a.gaps {
		to := b.gaps[k]
		if from*to > 0 {
			bound += min(from*from, to*to)
		}
		change = max(change, math.Abs(to-from))
	}
	b.live = bound <= s.least+tie
	width := b.X - a.X
	if !b.live || width < logRateTolerance || width <= finestWidth && change <= finestGapChange {
		s.nodes = append(s.nodes, b)
		return
	}
	middle := s.node((a.X + b.X) / 2)
	s.explore(a, middle)
	s.explore(middle, b)
}

// polish adds the minimum near node i to the dips, if that node is no higher
// than its neighbours.
func (s *rateSearch) polish(i int) {
	at := s.nodes[i]
	left, right := at, at
	if at.live {
		left = s.nodes[i-1]
	}
	if i+1 < len(s.nodes) && s.nodes[i+1].live {
		right = s.nodes[i+1]
	}
	if left.X == right.X || left.F < at.F || right.F < at.F {
		return
	}
	// With a neighbour on one side only, a tiny step that way tells whether the sum falls at all.
	const probe = 1e-6
	sum := func(x float64) float64 { return s.node(x).F }
	dip := at.Point
	rises := at.X == left.X && sum(at.X+probe) >= at.F || at.X == right.X && sum(at.X-probe) >= at.F
	if !rises {
		dip = solve.Minimize(sum, left.X, right.X, dip, logRateTolerance)
	}
	s.dips = append(s.dips, dip)
}
