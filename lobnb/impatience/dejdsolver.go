package impatience

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/solve"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// dejdSolver solves one sample of Algorithm 2: least squares in a box, over
// x = (ln r_bid, ln r_ask, Δ ln η₁, Δ ln η₂). Where Constraints limit the
// jumps, the last two are the coordinates of a jumpRegion instead.
type dejdSolver struct {
	leastSquares *solve.LeastSquares
	search       rateSearch
	limits       Constraints
	sides        []book.Side
	weight       float64 // of a gap, so that the squares sum to their mean

	from      dejdState
	box       jumpBox
	region    *jumpRegion // nil if it is the whole box
	logRate   [2]float64  // of from
	b         [2]float64
	levelling [2]float64 // the log discounts that would leave U as it was
	lo, hi    dejdPoint

	model kou.Model // at the η last asked for
	side  book.Side // whose r search is looking for
	x     dejdPoint
	terms [6]float64
}

type dejdPoint [4]float64

// etaPenalty weighs the change in ln η just enough to break ties: its square is 1e-6.
const etaPenalty = 1e-3

func newDEJDSolver(c Constraints) *dejdSolver {
	s := &dejdSolver{limits: c, sides: c.sides(), weight: math.Sqrt(0.5 / float64(len(c.sides())))}
	s.leastSquares = solve.NewLeastSquares(len(s.x), len(s.terms), s.residuals)
	s.leastSquares.Column = s.column
	s.leastSquares.MaxSteps, s.leastSquares.Absolute, s.leastSquares.Relative = 50, 1e-10, 1e-7
	s.search = rateSearch{terms: 2, gaps: func(logRate float64, out []float64) {
		out[0], out[1] = s.gaps(s.side, logRate)
	}}
	return s
}

// next returns the state after a sample.
func (s *dejdSolver) next(from dejdState, o *Observation, box jumpBox) dejdState {
	s.setUp(from, o, box)
	if box.jumpVariance > 0 && (s.region == nil || !s.region.single) {
		s.searchJumps()
	} else {
		s.bestRates()
	}
	to := dejdState{eta: s.eta(s.x[:])}
	s.model = box.model(to.eta)
	if s.model.Lambda == 0 && !math.IsInf(s.limits.PStep, 1) {
		s.model.P = from.model.P
	}
	to.model, to.violation = s.model, math.Sqrt(s.limits.excess(&from.model, &s.model))
	for _, side := range s.sides {
		to.r[side] = rateOf(s.x[side])
		to.u[side] = utility{math.Abs(o.Distance[side].D), s.model.LogDiscount(s.b[side], to.r[side])}
		gapU, gapR := s.gaps(side, s.x[side])
		to.err += (gapU*gapU + gapR*gapR) * s.weight * s.weight
	}
	return to
}

func (s *dejdSolver) setUp(from dejdState, o *Observation, box jumpBox) {
	s.from, s.box, s.region = from, box, nil
	for k, side := range sides {
		s.logRate[k] = solve.Clamp(math.Log(from.r[k]), minLogRate, maxLogRate)
		s.b[k], s.levelling[k] = o.Distance[side].Log(), from.u[k].levelling(o.Distance[side])
		s.x[k], s.lo[k], s.hi[k] = s.logRate[k], minLogRate, maxLogRate
		s.lo[2+k], s.hi[2+k] = math.Log(box.lo[k]/from.eta[k]), math.Log(box.hi[k]/from.eta[k])
		s.x[2+k] = solve.Clamp(0, s.lo[2+k], s.hi[2+k])
		if s.limits.Skip[side] {
			s.lo[k], s.hi[k] = s.x[k], s.x[k]
		}
	}
	if s.limits.limitJumps() && box.jumpVariance > 0 {
		s.region = newJumpRegion(&s.box, &s.limits, from.model)
		s.lo[2], s.hi[2], s.lo[3], s.hi[3] = s.region.tilts[0], s.region.tilts[1], 0, 1
		s.x[2], s.x[3] = s.region.start()
	}
}

// eta returns the η of a point, and the edges of the box exactly.
func (s *dejdSolver) eta(x []float64) (eta [2]float64) {
	if s.region != nil {
		return s.region.eta(x[2], x[3])
	}
	for k := range eta {
		switch x[2+k] {
		case s.lo[2+k]:
			eta[k] = s.box.lo[k]
		case s.hi[2+k]:
			eta[k] = s.box.hi[k]
		default:
			eta[k] = s.from.eta[k] * math.Exp(x[2+k])
		}
	}
	return s.box.nearest(eta)
}

func (s *dejdSolver) gaps(side book.Side, logRate float64) (u, r float64) {
	return Gap(s.model.LogDiscount(s.b[side], rateOf(logRate)) - s.levelling[side]), Gap(logRate - s.logRate[side])
}

func (s *dejdSolver) residuals(x, out []float64) {
	eta := s.eta(x)
	s.model = s.box.model(eta)
	for k, side := range sides {
		s.sideResiduals(side, x, out)
		if out[4+k] = etaPenalty * x[2+k]; s.region != nil {
			out[4+k] = etaPenalty * math.Log(eta[k]/s.from.eta[k])
		}
	}
}

func (s *dejdSolver) sideResiduals(side book.Side, x, out []float64) {
	var u, r float64
	if !s.limits.Skip[side] {
		u, r = s.gaps(side, x[side])
	}
	out[2*side], out[2*side+1] = s.weight*u, s.weight*r
}

// column spares the other side's transform when only one r has moved.
func (s *dejdSolver) column(j int, x, out []float64) {
	if j >= len(sides) {
		s.residuals(x, out)
		return
	}
	s.model = s.box.model(s.eta(x))
	s.sideResiduals(sides[j], x, out)
}

func (s *dejdSolver) objective(x *dejdPoint) (sum float64) {
	s.residuals(x[:], s.terms[:])
	for _, term := range s.terms {
		sum += term * term
	}
	return sum
}
