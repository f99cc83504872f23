package impatience

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/solve"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// dejdSolver solves one sample of Algorithm 2: least squares in a box, over
// x = (ln r_bid, ln r_ask, Δ ln η₁, Δ ln η₂).
type dejdSolver struct {
	leastSquares *solve.LeastSquares
	search       rateSearch

	from      dejdState
	box       jumpBox
	logRate   [2]float64 // of from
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

func newDEJDSolver() *dejdSolver {
	s := &dejdSolver{}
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
	if box.jumpVariance > 0 {
		s.searchJumps()
	} else {
		s.bestRates()
	}
	to := dejdState{eta: s.eta(s.x[:])}
	s.model = box.model(to.eta)
	for _, side := range sides {
		to.r[side] = rateOf(s.x[side])
		to.u[side] = utility{math.Abs(o.Distance[side].D), s.model.LogDiscount(s.b[side], to.r[side])}
		gapU, gapR := s.gaps(side, s.x[side])
		to.err += (gapU*gapU + gapR*gapR) / 4
	}
	return to
}

func (s *dejdSolver) setUp(from dejdState, o *Observation, box jumpBox) {
	s.from, s.box = from, box
	for k, side := range sides {
		s.logRate[k] = solve.Clamp(math.Log(from.r[k]), minLogRate, maxLogRate)
		s.b[k], s.levelling[k] = o.Distance[side].Log(), from.u[k].levelling(o.Distance[side])
		s.x[k], s.lo[k], s.hi[k] = s.logRate[k], minLogRate, maxLogRate
		s.lo[2+k], s.hi[2+k] = math.Log(box.lo[k]/from.eta[k]), math.Log(box.hi[k]/from.eta[k])
		s.x[2+k] = solve.Clamp(0, s.lo[2+k], s.hi[2+k])
	}
}

// searchJumps descends from the previous parameters. The error often has a
// second minimum on the far side of the box, so it also descends from the most
// promising point of the rim. Each r is then made the global best for that η,
// and if this finds a new well the descent goes on from there.
func (s *dejdSolver) searchJumps() {
	const negligible, maxRounds = 1e-6, 4
	sum := s.descend()
	if sum > negligible {
		first := s.x
		s.x = s.bestOfRim()
		if second := s.descend(); second < sum {
			sum = second
		} else {
			s.x = first
		}
	}
	for round := 1; ; round++ {
		s.bestRates()
		if round == maxRounds || s.objective(&s.x) > sum*(1-1e-4)-negligible {
			return
		}
		sum = s.descend()
	}
}

func (s *dejdSolver) descend() float64 { return s.leastSquares.Minimize(s.x[:], s.lo[:], s.hi[:]) }

// bestOfRim returns, with the current rates, the best of the corners and edge
// midpoints of the η box that are not next to the current point.
func (s *dejdSolver) bestOfRim() dejdPoint {
	best, least := s.x, math.Inf(1)
	for _, share := range [][2]float64{{0, 0}, {0, 0.5}, {0, 1}, {0.5, 1}, {1, 1}, {1, 0.5}, {1, 0}, {0.5, 0}} {
		x, far := s.x, false
		for k := 2; k < 4; k++ {
			width := s.hi[k] - s.lo[k]
			x[k] = min(s.lo[k]+share[k-2]*width, s.hi[k])
			far = far || math.Abs(x[k]-s.x[k]) > 0.6*width
		}
		if !far {
			continue
		}
		if sum := s.objective(&x); sum < least {
			best, least = x, sum
		}
	}
	return best
}

// bestRates moves each side's r to its global minimum for the current η.
func (s *dejdSolver) bestRates() {
	s.model = s.box.model(s.eta(s.x[:]))
	for _, s.side = range sides {
		cuts := [2]float64{s.x[s.side], s.logRate[s.side]}
		s.x[s.side] = s.search.minimize(cuts[:]).X
	}
}

// eta returns the η of a point, and the edges of the box exactly.
func (s *dejdSolver) eta(x []float64) (eta [2]float64) {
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
	s.model = s.box.model(s.eta(x))
	for k, side := range sides {
		s.sideResiduals(side, x, out)
		out[4+k] = etaPenalty * x[2+k]
	}
}

func (s *dejdSolver) sideResiduals(side book.Side, x, out []float64) {
	u, r := s.gaps(side, x[side])
	out[2*side], out[2*side+1] = u/2, r/2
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
