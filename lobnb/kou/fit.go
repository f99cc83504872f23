package kou

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/internal/solve"
)

// minReturns is the least number of returns that Fit takes.
const minReturns = 30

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
// and passes over any NaN.
// If they are those of a price on a grid, grid is its tick over
// the price, and the likelihood allows for the rounding; otherwise it is 0.
//
// The returns are taken as independent and alike, so a volatility that changes
// through the day passes for jumps. The search keeps λ at most 10, and a mean
// jump between a tenth of a typical return and the largest one.
func Fit(returns []float64, grid float64) (Estimate, error) {
	returns = slices.DeleteFunc(slices.Clone(returns), math.IsNaN)
	n := float64(len(returns))
	typical, largest := floats.Norm(returns, 2)/math.Sqrt(n), floats.Norm(returns, math.Inf(1))
	switch {
	case len(returns) < minReturns:
		return Estimate{}, fmt.Errorf("kou: there are %d returns; a fit needs at least %d", len(returns), minReturns)
	case !(largest > 0) || math.IsInf(largest, 1):
		return Estimate{}, fmt.Errorf("kou: the largest return is %v; a fit needs finite returns and a price that moves", largest)
	case !(grid >= 0 && grid <= 4*largest):
		return Estimate{}, fmt.Errorf("kou: the grid is %v and the largest return %v; give the tick over the price, or 0", grid, largest)
	}
	cells := newLattice(returns, grid, typical, largest)
	model := func(x []float64) Model {
		return Model{
			Drift: typical * x[0], Sigma: typical * math.Exp(x[1]), Lambda: math.Exp(x[2]),
			P: 1 / (1 + math.Exp(-x[3])), Eta1: math.Exp(x[4]) / typical, Eta2: math.Exp(x[5]) / typical,
		}
	}
	leastEta, leastSigma := math.Log(typical/largest), math.Log(min(cells.width/typical/5, 0.1))
	lo := []float64{-5, leastSigma, math.Log(0.1 / n), -6, leastEta, leastEta}
	hi := []float64{5, 1, math.Log(10), 6, math.Log(10), math.Log(10)}
	solver := solve.NewLeastSquares(len(lo), len(cells.counts), func(x, out []float64) { cells.deviances(model(x), out) })
	solver.Absolute, solver.Relative = 1e-4, 0

	var best []float64
	least, mean := math.Inf(1), floats.Sum(returns)/n/typical
	for _, lambda := range []float64{0.01, 0.1, 1} {
		// Each start gives the jumps a third of the variance.
		eta := solve.Clamp(math.Log(6*lambda)/2, lo[4], hi[4])
		x := []float64{mean, -0.2, math.Log(lambda), 0, eta, eta}
		if deviance := solver.Minimize(x, lo, hi); deviance < least {
			best, least = x, deviance
		}
	}
	e := Estimate{Model: model(best), N: len(returns)}
	for j, x := range best {
		e.OnBound = e.OnBound || x == lo[j] || x == hi[j]
	}
	e.measureErrors(cells, model, best)

	diffusion := func(x []float64) Model { return Model{Drift: typical * x[0], Sigma: typical * math.Exp(x[1])} }
	x := []float64{mean, 0}
	deviance := solve.NewLeastSquares(len(x), len(cells.counts), func(x, out []float64) { cells.deviances(diffusion(x), out) }).Minimize(x, lo, hi)
	e.Diffusion, e.LikelihoodRatio = diffusion(x), max(deviance-least, 0)
	e.Cells = cells.compare(e.Model, e.Diffusion)
	return e, nil
}

func (e *Estimate) measureErrors(cells *lattice, model func([]float64) Model, x []float64) {
	// The Jacobian J of 2√(n·chance) has JᵀJ equal to Fisher's information.
	errs := solve.StdErrs(func(x, out []float64) {
		cells.evaluate(model(x))
		for k, chance := range cells.chances {
			out[k] = 2 * math.Sqrt(cells.total*chance)
		}
	}, len(cells.chances), x)
	const z95 = 1.959963984540054
	end := make([]float64, len(x))
	e.Low, e.High = model(floats.AddScaledTo(end, x, -z95, errs)), model(floats.AddScaledTo(end, x, z95, errs))
	m := e.Model
	e.StdErr = Model{
		Drift: (e.High.Drift - m.Drift) / z95, Sigma: m.Sigma * errs[1], Lambda: m.Lambda * errs[2],
		P: m.P * (1 - m.P) * errs[3], Eta1: m.Eta1 * errs[4], Eta2: m.Eta2 * errs[5],
	}
}
