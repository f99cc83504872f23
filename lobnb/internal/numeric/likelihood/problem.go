package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
)

// Z95 is the number of standard errors from an estimate to an end of its 95% interval.
const Z95 = 1.959963984540054

// Problem is a likelihood over a box of parameters.
type Problem struct {
	Solver *solve.LeastSquares
	lo, hi []float64
	// The Jacobian J of the values that informative writes has JᵀJ equal to the information.
	informative func(x, out []float64)
	values      int
}

// Maximize climbs from each start, moved into the box. It returns the best
// point, and there −2 ln L plus a constant that is the same for every model.
func (p *Problem) Maximize(starts ...[]float64) (best []float64, deviance float64) {
	best, deviance = starts[0], math.Inf(1)
	for _, x := range starts {
		for j := range x {
			x[j] = solve.Clamp(x[j], p.lo[j], p.hi[j])
		}
		if found := p.Solver.Minimize(x, p.lo, p.hi); found < deviance {
			best, deviance = x, found
		}
	}
	return best, deviance
}

// OnBound reports whether any of the first len(x) parameters is at an edge of the box.
func (p *Problem) OnBound(x []float64) bool {
	for j, value := range x {
		if value == p.lo[j] || value == p.hi[j] {
			return true
		}
	}
	return false
}

// ProfileEnd returns an end of the 95% interval of parameter j by its profile
// likelihood, in the direction of the first step. x is the estimate, with its deviance.
// Unlike a standard error, that holds where the likelihood is far from normal. The
// end is infinite if the data allows the edge of the box.
func (p *Problem) ProfileEnd(x []float64, deviance float64, j int, step float64) float64 {
	x, lo, hi := slices.Clone(x), slices.Clone(p.lo), slices.Clone(p.hi)
	// The root of the loss in deviance is nearly linear in the parameter.
	for z := 0.0; ; step *= 1.3 {
		from := x[j]
		x[j] = solve.Clamp(from+step, p.lo[j], p.hi[j])
		if x[j] == from {
			return math.Copysign(math.Inf(1), step)
		}
		lo[j], hi[j] = x[j], x[j]
		next := math.Sqrt(max(p.Solver.Minimize(x, lo, hi)-deviance, 0))
		if !(next < Z95) {
			return from + (x[j]-from)*(Z95-z)/(next-z)
		}
		z = next
	}
}

// Errors returns the standard errors of the estimate x, and the ends of its 95% intervals.
func (p *Problem) Errors(x []float64) (errs, low, high []float64) {
	errs = solve.StdErrs(p.informative, p.values, x)
	low = floats.AddScaledTo(make([]float64, len(x)), x, -Z95, errs)
	high = floats.AddScaledTo(make([]float64, len(x)), x, Z95, errs)
	return errs, low, high
}
