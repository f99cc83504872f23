package hyper

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/likelihood"
)

// maxSizes is the most sizes of jump each way that Fit takes.
const maxSizes = 4

// Estimate is a model fitted to returns by maximum likelihood.
type Estimate struct {
	// Model has the largest jumps of each side first.
	Model Model
	// StdErr holds the standard error of each parameter, from Fisher's
	// information. Low and High hold the ends of their 95% intervals, which are
	// symmetric in ν and in the logarithms of the rest.
	StdErr, Low, High Model
	// OnBound reports that a parameter ended at the edge of the search, where
	// the errors and intervals mean little.
	OnBound bool
	// LikelihoodRatio is twice the log likelihood that the jumps add to the best
	// model without any. It compares with that of kou.Fit, and has no χ² law.
	LikelihoodRatio float64
	N               int // returns used
}

// Fit estimates a model with one to four sizes of jump each way. It takes returns
// and a grid as kou.Fit does, and like that it takes a changing volatility for
// jumps. It takes many thousands of returns to tell two sizes apart.
func Fit(returns []float64, grid float64, sizes int) (Estimate, error) {
	if sizes < 1 || sizes > maxSizes {
		return Estimate{}, fmt.Errorf("hyper: %d sizes of jump each way; a fit takes from 1 to %d", sizes, maxSizes)
	}
	data, err := likelihood.NewReturns(returns, grid)
	if err != nil {
		return Estimate{}, fmt.Errorf("hyper: %w", err)
	}
	// x holds ν and ln σ, and then ln λ and ln η of each size up and each size down, in units of a typical return.
	model := func(x []float64) Model {
		var jumps []Jump
		for pair := range slices.Chunk(x[2:], 2) {
			jumps = append(jumps, Jump{math.Exp(pair[0]), math.Exp(pair[1]) / data.Typical})
		}
		return Model{data.Typical * x[0], data.Typical * math.Exp(x[1]), jumps[:sizes:sizes], jumps[sizes:]}
	}
	lo, hi := []float64{-5, data.LeastLogSigma()}, []float64{5, 1}
	for range 2 * sizes {
		lo = append(lo, math.Log(0.01/float64(data.N)), math.Log(data.Typical/data.Largest))
		hi = append(hi, math.Log(10), math.Log(10))
	}
	problem := data.Independent(lo, hi, func(x []float64) {
		m := model(x)
		data.Evaluate(m.Sigma, m.transform)
	})
	mean := data.Mean / data.Typical
	x, least := problem.Maximize(start(mean, 0.003, sizes), start(mean, 0.03, sizes), start(mean, 0.3, sizes))
	sortSizes(x[2 : 2+2*sizes])
	sortSizes(x[2+2*sizes:])

	errs, low, high := problem.Errors(x)
	e := Estimate{Model: model(x), StdErr: model(x), Low: model(low), High: model(high), OnBound: problem.OnBound(x), N: data.N}
	e.StdErr.Drift, e.StdErr.Sigma = data.Typical*errs[0], e.Model.Sigma*errs[1]
	for side, jumps := range [][]Jump{e.StdErr.Up, e.StdErr.Down} {
		for i := range jumps {
			at := 2 + 2*(side*sizes+i)
			jumps[i].Lambda *= errs[at]
			jumps[i].Eta *= errs[at+1]
		}
	}
	diffusion := data.Independent(lo[:2], hi[:2], func(x []float64) { data.EvaluateNormal(data.Typical*x[0], data.Typical*math.Exp(x[1])) })
	_, deviance := diffusion.Maximize([]float64{mean, 0})
	e.LikelihoodRatio = max(deviance-least, 0)
	return e, nil
}

// start shares a third of the variance equally among the sizes, of which the
// rarest has the rate lambda and each is eight times as frequent as the one before.
func start(mean, lambda float64, sizes int) []float64 {
	var side []float64
	for range sizes {
		side = append(side, math.Log(lambda), math.Log(12*float64(sizes)*lambda)/2)
		lambda *= 8
	}
	return slices.Concat([]float64{mean, -0.2}, side, side)
}

// sortSizes puts pairs of ln λ and ln η in order of η.
func sortSizes(x []float64) {
	pairs := slices.SortedFunc(slices.Chunk(x, 2), func(a, b []float64) int { return cmp.Compare(a[1], b[1]) })
	copy(x, slices.Concat(pairs...))
}

// transform returns the characteristic function exp(G(−iu)) in polar form.
func (m Model) transform(u float64) (size, phase float64) {
	damping, phase := m.Sigma*m.Sigma*u*u/2, -m.Drift*u
	for side, jumps := range [][]Jump{m.Up, m.Down} {
		for _, j := range jumps {
			w := j.Lambda * u / (j.Eta*j.Eta + u*u)
			damping += w * u
			phase -= float64(1-2*side) * w * j.Eta
		}
	}
	return math.Exp(-damping), phase
}
