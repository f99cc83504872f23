package regime

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/likelihood"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
)

// Estimate is a model fitted to returns by maximum likelihood.
type Estimate struct {
	// Model has the calm state first. Its Start is its Share.
	Model Model
	// StdErr holds the standard error of each parameter. Low and High hold the
	// ends of their 95% intervals, which are symmetric in ν and in the logarithms
	// of the rest. Start is not a parameter of the fit, and is NaN in all three.
	StdErr, Low, High Model
	// OnBound reports that a parameter ended at the edge of the search, where
	// the errors and intervals mean little.
	OnBound bool
	// LikelihoodRatio is twice the log likelihood that the second state adds to
	// the best single one. It has no χ² law.
	LikelihoodRatio float64
	N               int // returns used
}

// Fit estimates a model from 30 or more log returns in order, over one unit of
// time each. A NaN is a gap, after which the state is drawn afresh. If they are
// those of a price on a grid, grid is its tick over the price, and the likelihood
// allows for the rounding; otherwise it is 0.
//
// The likelihood is Hamilton's (1989), and allows for switches within a step.
// The search keeps each rate of leaving at most 5.
func Fit(returns []float64, grid float64) (Estimate, error) {
	data, err := likelihood.NewReturns(returns, grid)
	if err != nil {
		return Estimate{}, fmt.Errorf("regime: %w", err)
	}
	model := func(x []float64) Model {
		m := Model{
			Drift: data.Typical * x[0],
			Sigma: [2]float64{data.Typical * math.Exp(x[1]), data.Typical * math.Exp(x[2])},
			Leave: [2]float64{math.Exp(x[3]), math.Exp(x[4])},
		}
		m.Start = m.Share()
		return m
	}
	terms := func(m Model, out []float64) {
		step, chance := m.transition(data.Lattice), m.Start
		for t, place := range data.Series {
			if place < 0 {
				chance, out[t] = m.Start, 0
				continue
			}
			chance, out[t] = step.update(chance, data.Places[place])
		}
	}
	leastSigma, mostSigma, leastRate := data.LeastLogSigma(), math.Log(2*data.Largest/data.Typical), math.Log(0.1/float64(data.N))
	lo := []float64{-5, leastSigma, leastSigma, leastRate, leastRate}
	hi := []float64{5, mostSigma, mostSigma, math.Log(5), math.Log(5)}
	problem := data.Sequential(lo, hi, func(x, out []float64) { terms(model(x), out) })
	mean := data.Mean / data.Typical
	x, least := problem.Maximize([]float64{mean, -0.4, 0.3, -5, -5}, []float64{mean, -0.5, 0.7, -3, -1.5})
	if x[1] > x[2] {
		x = []float64{x[0], x[2], x[1], x[4], x[3]}
	}

	errs, low, high := problem.Errors(x)
	m := model(x)
	e := Estimate{Model: m, Low: model(low), High: model(high), OnBound: problem.OnBound(x), N: data.N}
	e.StdErr = Model{
		Drift: data.Typical * errs[0],
		Sigma: [2]float64{m.Sigma[0] * errs[1], m.Sigma[1] * errs[2]},
		Leave: [2]float64{m.Leave[0] * errs[3], m.Leave[1] * errs[4]},
	}
	e.StdErr.Start, e.Low.Start, e.High.Start = math.NaN(), math.NaN(), math.NaN()
	single := data.Sequential(lo[:2], hi[:2], func(x, out []float64) { terms(model([]float64{x[0], x[1], x[1], 0, 0}), out) })
	_, deviance := single.Maximize([]float64{mean, 0})
	e.LikelihoodRatio = max(deviance-least, 0)
	return e, nil
}

// Filter returns the model in force at each sample: m, with Start the chance of
// state 1 there. returns[i] ends at sample i, as in realized.Returns, and only
// those before it are used, so that nothing looks ahead. The chance is m.Start at
// the first sample, and m.Share after a gap. The returns and grid are as for Fit.
func (m Model) Filter(returns []float64, grid float64) ([]Model, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if !(grid >= 0) || math.IsInf(grid, 1) {
		return nil, fmt.Errorf("regime: the grid is %v; give the tick over the price, or 0", grid)
	}
	// The lattice must not depend on later returns, so the model lays it out. A
	// return beyond its reach would be all but impossible in either state.
	calm := m.calm()
	reach := 5*m.Sigma[1-calm] + grid
	lattice := likelihood.NewLattice(grid, m.Sigma[calm], reach+math.Abs(m.Drift))
	step, stay := m.transition(lattice), math.Exp(-m.Leave[0]-m.Leave[1])

	models, chance := slices.Repeat([]Model{m}, len(returns)), m.Start
	for i := 1; i < len(returns); i++ {
		if math.IsNaN(returns[i]) {
			chance = m.Share()
			models[i].Start = chance
			continue
		}
		models[i].Start = solve.Clamp(stay*chance+(1-stay)*m.Share(), 0, 1)
		chance, _ = step.update(chance, lattice.Place(solve.Clamp(returns[i], m.Drift-reach, m.Drift+reach)))
	}
	return models, nil
}

// transition holds, for each state at the start of a step and each at its end,
// the chances of that end together with a return in each cell of a lattice.
type transition [2][2][]float64

func (m Model) transition(lattice *likelihood.Lattice) (t transition) {
	for i := range m.Sigma {
		// Far below the width of a cell σ hardly matters, and only makes the transform slow.
		m.Sigma[i] = max(m.Sigma[i], lattice.Width/1000)
	}
	for from := range 2 {
		for to := range 2 {
			lattice.Evaluate(m.Sigma[m.calm()], func(u float64) (size, phase float64) { return m.transform(u, from, to), -m.Drift * u })
			t[from][to] = slices.Clone(lattice.Chances)
		}
	}
	return t
}

// transform returns an entry of the matrix exp(Q − u²·diag(σ²)/2), where Q is the
// chain's generator: the characteristic function of a step without drift.
func (m Model) transform(u float64, from, to int) float64 {
	own := -m.Leave[from] - m.Sigma[from]*m.Sigma[from]*u*u/2
	other := -m.Leave[1-from] - m.Sigma[1-from]*m.Sigma[1-from]*u*u/2
	half := (own - other) / 2
	gap := math.Sqrt(half*half + m.Leave[0]*m.Leave[1])
	// Both hyperbolic functions are divided by exp(gap), so that neither overflows.
	scale, fall := math.Exp((own+other)/2+gap), math.Expm1(-2*gap)
	cosh, sinhOverGap := 1+fall/2, 1.0
	if gap > 0 {
		sinhOverGap = -fall / (2 * gap)
	}
	if from == to {
		return scale * (cosh + half*sinhOverGap)
	}
	return scale * m.Leave[from] * sinhOverGap
}

// update takes the chance of state 1 before a return to that after it, and also
// gives the return's log likelihood.
func (t *transition) update(before float64, place likelihood.Place) (after, logLikelihood float64) {
	var ends [2]float64
	for to := range ends {
		ends[to] = (1-before)*place.Chance(t[0][to]) + before*place.Chance(t[1][to])
	}
	total := ends[0] + ends[1]
	return ends[1] / total, math.Log(total)
}
