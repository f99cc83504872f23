package kou

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/likelihood"
)

// Estimate is a model fitted to returns by maximum likelihood.
type Estimate struct {
	Model Model
	// StdErr holds the standard error of each parameter, from Fisher's
	// information. Low and High hold the ends of their 95% intervals, which are
	// symmetric in ν, in the log odds of p and in the logarithms of the rest.
	StdErr, Low, High Model
	// OnBound reports that a parameter ended at the edge of the search, where
	// the errors and intervals mean little.
	OnBound bool
	// Diffusion is the best model without jumps, and LikelihoodRatio is twice
	// the log likelihood that the jumps add to it. Without jumps p and η do not
	// exist, so that ratio has no χ² law.
	Diffusion       Model
	LikelihoodRatio float64
	N               int // returns used
	// Cells is the histogram that was fitted, from the least return to the greatest.
	Cells []Cell
}

// Cell counts the returns near one value: those seen, and those that an
// Estimate's Model and its Diffusion expect. A return between two cells is
// shared by them.
type Cell struct {
	Return, Seen, Model, Diffusion float64
}

// Fit estimates a model from 30 or more log returns, over one unit of time each,
// and passes over any NaN. If they are those of a price on a grid, grid is its
// tick over the price, and the likelihood allows for the rounding; otherwise it is 0.
//
// The returns are taken as independent and alike, so a volatility that changes
// through the day passes for jumps; FitVarying allows for that. The search keeps
// λ at most 10, and a mean jump between a tenth of a typical return and the largest one.
func Fit(returns []float64, grid float64) (Estimate, error) {
	data, err := likelihood.NewReturns(returns, grid)
	if err != nil {
		return Estimate{}, fmt.Errorf("kou: %w", err)
	}
	space := searchSpace{data}
	lo, hi := space.bounds()
	problem := data.Independent(lo, hi, func(x []float64) { space.model(x).evaluate(data.Lattice) })
	best, least := problem.Maximize(space.start(0.01), space.start(0.1), space.start(1))
	e := space.estimate(problem, best)

	diffusion := data.Independent(lo[:2], hi[:2], func(x []float64) {
		m := space.diffusion(x)
		data.EvaluateNormal(m.Drift, m.Sigma)
	})
	diffusion.Solver.Absolute, diffusion.Solver.Relative = 1e-20, 1e-12
	x, deviance := diffusion.Maximize([]float64{data.Mean / data.Typical, 0})
	e.Diffusion, e.LikelihoodRatio = space.diffusion(x), max(deviance-least, 0)

	e.Model.evaluate(data.Lattice)
	chances := slices.Clone(data.Chances)
	data.EvaluateNormal(e.Diffusion.Drift, e.Diffusion.Sigma)
	e.Cells = cells(data, chances, data.Chances)
	return e, nil
}

// searchSpace lays out a model as six numbers of like scale: ν, the log odds of
// p and the logarithms of the rest, in units of a typical return.
type searchSpace struct{ *likelihood.Returns }

const parameters = 6

func (s searchSpace) diffusion(x []float64) Model {
	return Model{Drift: s.Typical * x[0], Sigma: s.Typical * math.Exp(x[1])}
}

func (s searchSpace) model(x []float64) Model {
	m := s.diffusion(x)
	m.Lambda, m.P = math.Exp(x[2]), 1/(1+math.Exp(-x[3]))
	m.Eta1, m.Eta2 = math.Exp(x[4])/s.Typical, math.Exp(x[5])/s.Typical
	return m
}

func (s searchSpace) bounds() (lo, hi []float64) {
	leastEta := math.Log(s.Typical / s.Largest)
	return []float64{-5, s.LeastLogSigma(), math.Log(0.1 / float64(s.N)), -6, leastEta, leastEta},
		[]float64{5, 1, math.Log(10), 6, math.Log(10), math.Log(10)}
}

// start gives jumps of the rate lambda a third of the variance.
func (s searchSpace) start(lambda float64) []float64 {
	eta := math.Log(6*lambda) / 2
	return []float64{s.Mean / s.Typical, -0.2, math.Log(lambda), 0, eta, eta}
}

// estimate returns the model at x with its errors.
func (s searchSpace) estimate(problem *likelihood.Problem, x []float64) Estimate {
	errs, low, high := problem.Errors(x)
	m := s.model(x)
	return Estimate{
		Model: m, Low: s.model(low), High: s.model(high), OnBound: problem.OnBound(x[:parameters]), N: s.N,
		StdErr: Model{
			Drift: s.Typical * errs[0], Sigma: m.Sigma * errs[1], Lambda: m.Lambda * errs[2],
			P: m.P * (1 - m.P) * errs[3], Eta1: m.Eta1 * errs[4], Eta2: m.Eta2 * errs[5],
		},
	}
}

// evaluate sets a lattice's chances from the characteristic function exp(G(−iu)).
func (m Model) evaluate(l *likelihood.Lattice) {
	up, down := m.Lambda*m.P, m.Lambda*(1-m.P)
	l.Evaluate(m.Sigma, func(u float64) (size, phase float64) {
		var rise, fall float64
		if m.Lambda > 0 {
			rise, fall = up*u/(m.Eta1*m.Eta1+u*u), down*u/(m.Eta2*m.Eta2+u*u)
		}
		return math.Exp(-m.Sigma*m.Sigma*u*u/2 - u*(rise+fall)), fall*m.Eta2 - rise*m.Eta1 - m.Drift*u
	})
}

// cells returns the histogram beside what two sets of chances expect of it.
func cells(data *likelihood.Returns, model, diffusion []float64) (cells []Cell) {
	n, total := len(data.Counts), float64(data.N)
	for k := -n / 2; k < n/2; k++ {
		if at := k & (n - 1); data.Counts[at] > 0 || cells != nil {
			cells = append(cells, Cell{float64(k) * data.Width, data.Counts[at], total * model[at], total * diffusion[at]})
		}
	}
	for len(cells) > 0 && cells[len(cells)-1].Seen == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}
