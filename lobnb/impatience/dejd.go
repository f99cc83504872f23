package impatience

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// FitDEJD is the paper's Algorithm 2: it calibrates Kou's model and both sides'
// rates together, one sample at a time. The model matches the window's mean,
// realised variance and bipower variation, with μ = 0 wherever that can be had.
// Within that freedom it minimises the mean of the four squared Gaps of U and r
// to the previous fitted sample. There is one estimate for each observation.
// Settings.Steps plays no part.
func FitDEJD(observations []Observation, s Settings) ([]Estimate, error) {
	return FitConstrained(observations, s, NoConstraints())
}

// FitConstrained is FitDEJD under further constraints. The moments, the range of
// η and the ratio of the two η always hold. Where the steps in λ and p cannot
// hold too, the sample takes the least Violation and the remark Violated. A
// window without jumps has λ = 0 and says nothing of p, which then stays as it
// was if its steps are limited.
func FitConstrained(observations []Observation, s Settings, c Constraints) ([]Estimate, error) {
	if err := cmp.Or(s.Validate(), c.Validate()); err != nil {
		return nil, err
	}
	return generic.Map(observations, newDEJDSolver(s, c).fit), nil
}

// FitControl runs Algorithm 2's objective on Algorithm 1's model, a GBM with
// the rolling mean and standard deviation. It differs from FitDEJD only in
// having no jumps, and from FitGBM only in what it minimises, so it tells which
// of the two makes FitDEJD's r smooth.
func FitControl(observations []Observation, s Settings) ([]Estimate, error) {
	noJumps := slices.Clone(observations)
	for i := range noJumps {
		o := &noJumps[i]
		o.RV, o.BV = o.SD*o.SD, o.SD*o.SD
	}
	estimates, err := FitDEJD(noJumps, s)
	for i := range estimates {
		if e := &estimates[i]; e.Status.Has(NoJumps) {
			e.Status &^= NoJumps
			e.Model.P, e.Model.Eta1, e.Model.Eta2 = 0, 0, 0
		}
	}
	return estimates, err
}

// dejdSolver solves one sample of Algorithm 2 after another: least squares in a
// box, over x = (ln r_bid, ln r_ask, Δ ln η₁, Δ ln η₂). Where Constraints limit
// the jumps, the last two are the coordinates of a jumpRegion instead.
type dejdSolver struct {
	settings     Settings
	limits       Constraints
	sides        []book.Side // those that are not skipped
	weight       float64     // of a gap, so that the squares sum to their mean
	leastSquares *solve.LeastSquares
	search       rateSearch

	// What the previous fitted sample left. Before the first, lastModel is zero.
	lastModel            kou.Model
	lastEta, lastLogRate [2]float64
	lastU                [2]utility

	// The sample that is being fitted.
	box       jumpBox
	region    *jumpRegion // nil if it is the whole box
	b         [2]float64
	steadyU   [2]float64 // the log discounts that would leave U as it was
	x, lo, hi [4]float64
	model     kou.Model        // at the η last asked for
	side      book.Side        // whose r the search is looking for
	tried     [2][2]evaluation // each side's latest, and the one before
}

// evaluation is one side's gaps under some parameters.
type evaluation struct {
	logRate, rate float64
	model         kou.Model
	gapU, gapR    float64
}

func newDEJDSolver(settings Settings, c Constraints) *dejdSolver {
	s := &dejdSolver{settings: settings, limits: c}
	s.sides = slices.DeleteFunc(slices.Clone(sides[:]), func(side book.Side) bool { return c.Skip[side] })
	s.weight = math.Sqrt(0.5 / float64(len(s.sides)))
	s.leastSquares = solve.NewLeastSquares(len(s.x), 6, s.residuals)
	s.leastSquares.MaxSteps, s.leastSquares.Absolute, s.leastSquares.Relative = 50, 1e-10, 1e-7
	s.search = rateSearch{terms: 2, gaps: func(logRate float64, out []float64) { out[0], out[1] = s.gaps(s.side, logRate) }}
	return s
}

// fit returns the estimate of the next sample.
func (s *dejdSolver) fit(o Observation) Estimate {
	e := unfitted()
	for _, side := range s.sides {
		e.Status |= o.whyUnfittable(side, o.BV)
	}
	if e.Status != 0 {
		return e
	}
	e.Error, e.Violation = 0, 0
	first := s.lastModel == kou.Model{}
	if first {
		s.model = s.firstModel(o)
	} else {
		s.solve(o)
		const rounding = 1e-8
		if violation := math.Sqrt(s.limits.excess(&s.lastModel, &s.model)); violation > rounding {
			e.Violation, e.Status = violation, Violated
		}
	}
	for _, side := range s.sides {
		d, r := o.Distance[side], s.settings.R0
		if first {
			s.lastU[side] = s.settings.firstUtility(s.model, d)
		} else {
			r = rateOf(s.x[side])
			s.lastU[side] = utility{math.Abs(d.D), s.model.LogDiscount(d.Log(), r)}
			gapU, gapR := s.gaps(side, s.x[side])
			e.Error += (gapU*gapU + gapR*gapR) * s.weight * s.weight
		}
		s.lastLogRate[side] = solve.Clamp(math.Log(r), minLogRate, maxLogRate)
		e.record(side, r, s.lastU[side], d.Log()/s.model.Sigma)
		e.Settled[side] = true
	}
	s.lastModel, s.lastEta = s.model, [2]float64{s.model.Eta1, s.model.Eta2}
	e.Model, e.Mu = s.model, s.box.mu
	e.Status |= s.box.status(s.lastEta)
	return e
}

// firstModel has each η as near to 1/√rv as it may be. If the two are then too
// far apart, the lesser is raised.
func (s *dejdSolver) firstModel(o Observation) kou.Model {
	eta := [2]float64{1 / math.Sqrt(o.RV), 1 / math.Sqrt(o.RV)}
	s.box = newJumpBox(o.Stats, eta, math.Inf(1))
	eta = s.box.nearest(eta)
	return s.box.model([2]float64{max(eta[0], eta[1]/s.limits.EtaRatio), max(eta[1], eta[0]/s.limits.EtaRatio)})
}

// solve sets x and the model to the best for a later sample. A skipped side's x stays 0.
func (s *dejdSolver) solve(o Observation) {
	const etaReach = 2 // the factor by which an η may change from one sample to the next
	s.box, s.region = newJumpBox(o.Stats, s.lastEta, etaReach), nil
	for _, side := range s.sides {
		s.b[side] = o.Distance[side].Log()
		s.steadyU[side] = s.lastU[side].logDiscountAt(o.Distance[side])
		s.x[side], s.lo[side], s.hi[side] = s.lastLogRate[side], minLogRate, maxLogRate
		s.tried[side] = [2]evaluation{{logRate: math.NaN()}, {logRate: math.NaN()}}
	}
	for k, eta := range s.lastEta {
		s.lo[2+k], s.hi[2+k] = math.Log(s.box.lo[k]/eta), math.Log(s.box.hi[k]/eta)
		s.x[2+k] = solve.Clamp(0, s.lo[2+k], s.hi[2+k])
	}
	jumps, limited := s.box.jumpVariance > 0, !math.IsInf(min(s.limits.EtaRatio, s.limits.LambdaStep, s.limits.PStep), 1)
	if jumps && limited {
		s.region = newJumpRegion(&s.box, &s.limits, s.lastModel)
		s.lo[2], s.hi[2], s.lo[3], s.hi[3] = s.region.tilts[0], s.region.tilts[1], 0, 1
		s.x[2], s.x[3] = s.region.start()
	}
	if jumps && (s.region == nil || !s.region.single) {
		s.searchJumps()
	} else {
		s.bestRates()
	}
	if s.model.Lambda == 0 && !math.IsInf(s.limits.PStep, 1) {
		s.model.P = s.lastModel.P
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
			eta[k] = s.lastEta[k] * math.Exp(x[2+k])
		}
	}
	return s.box.nearest(eta)
}

// gaps returns a side's gaps in U and r. It keeps those at the last two rates, since the
// slopes are found by moving one variable at a time.
func (s *dejdSolver) gaps(side book.Side, logRate float64) (u, r float64) {
	t, before := &s.tried[side][0], &s.tried[side][1]
	if t.logRate != logRate {
		*t, *before = *before, *t
	}
	if t.logRate != logRate {
		*t = evaluation{logRate: logRate, rate: rateOf(logRate), gapR: Gap(logRate - s.lastLogRate[side])}
	}
	if t.model != s.model {
		t.model, t.gapU = s.model, Gap(s.model.LogDiscount(s.b[side], t.rate)-s.steadyU[side])
	}
	return t.gapU, t.gapR
}

// residuals are the two gaps of each side, and then the changes in the two ln η.
func (s *dejdSolver) residuals(x, out []float64) {
	const etaPenalty = 1e-3 // just enough to break ties: its square is 1e-6
	eta := s.eta(x)
	s.model = s.box.model(eta)
	clear(out)
	for _, side := range s.sides {
		u, r := s.gaps(side, x[side])
		out[2*side], out[2*side+1] = s.weight*u, s.weight*r
	}
	for k := range eta {
		out[4+k] = etaPenalty * x[2+k]
		if s.region != nil {
			out[4+k] = etaPenalty * math.Log(eta[k]/s.lastEta[k])
		}
	}
}

// searchJumps descends from the previous parameters. The error often has a
// second minimum on the far side of the box, so it also descends from the best
// point of the rim. Each r is then made the global best for that η, and if that
// lowers the error the descent goes on from there.
func (s *dejdSolver) searchJumps() {
	const negligible, maxRounds = 1e-6, 4
	sum := s.descend()
	if sum > negligible {
		sum = s.tryFrom([][2]float64{{0, 0}, {0, 0.5}, {0, 1}, {0.5, 1}, {1, 1}, {1, 0.5}, {1, 0}, {0.5, 0}}, 0.6, sum)
		if s.region != nil {
			// A region can have corners at any tilt, so more of its rim is tried.
			var rim [][2]float64
			for k := 0.0; k <= 12; k++ {
				rim = append(rim, [2]float64{k / 12, 0}, [2]float64{k / 12, 1})
			}
			sum = s.tryFrom(rim, -1, sum)
		}
	}
	for round := 1; ; round++ {
		s.bestRates()
		if round == maxRounds || s.leastSquares.Sum(s.x[:]) > sum*(1-1e-4)-negligible {
			return
		}
		sum = s.descend()
	}
}

func (s *dejdSolver) descend() float64 { return s.leastSquares.Minimize(s.x[:], s.lo[:], s.hi[:]) }

// tryFrom descends again from the best of some starts, given as shares of the way
// through the ranges of the last two variables. It passes over those within the
// share apart of the current point, and keeps whichever result is the lower.
func (s *dejdSolver) tryFrom(starts [][2]float64, apart, sum float64) float64 {
	before, best, least := s.x, s.x, math.Inf(1)
	for _, shares := range starts {
		far := false
		for k := 2; k < 4; k++ {
			width := s.hi[k] - s.lo[k]
			s.x[k] = min(s.lo[k]+shares[k-2]*width, s.hi[k])
			far = far || math.Abs(s.x[k]-before[k]) > apart*width
		}
		if !far {
			continue
		}
		if value := s.leastSquares.Sum(s.x[:]); value < least {
			best, least = s.x, value
		}
	}
	s.x = best
	if other := s.descend(); other < sum {
		return other
	}
	s.x = before
	return sum
}

// bestRates moves each side's r to its global minimum for the current η.
func (s *dejdSolver) bestRates() {
	s.model = s.box.model(s.eta(s.x[:]))
	for _, s.side = range s.sides {
		s.x[s.side] = s.search.minimize([]float64{s.x[s.side], s.lastLogRate[s.side]})
	}
}
