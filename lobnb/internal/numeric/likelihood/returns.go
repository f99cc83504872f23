package likelihood

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
)

// minReturns is the least number of returns that a fit takes.
const minReturns = 30

// Returns are log returns on a Lattice that suits them.
type Returns struct {
	*Lattice
	N int // how many are not NaN
	// Typical is their root mean square, and the unit in which a fit searches.
	Typical, Largest, Mean float64
	// Counts is their histogram, in the order of the Chances.
	Counts []float64
	// Places are their distinct places, and Series says which is that of each
	// return in turn, with −1 for a NaN.
	Places []Place
	Series []int
}

// NewReturns bins returns. grid is the tick over the price, or 0.
func NewReturns(returns []float64, grid float64) (*Returns, error) {
	known := slices.DeleteFunc(slices.Clone(returns), math.IsNaN)
	n := float64(len(known))
	typical, largest := floats.Norm(known, 2)/math.Sqrt(n), floats.Norm(known, math.Inf(1))
	switch {
	case len(known) < minReturns:
		return nil, fmt.Errorf("there are %d returns; a fit needs at least %d", len(known), minReturns)
	case !(largest > 0) || math.IsInf(largest, 1):
		return nil, fmt.Errorf("the largest return is %v; a fit needs finite returns and a price that moves", largest)
	case !(grid >= 0 && grid <= 4*largest):
		return nil, fmt.Errorf("the grid is %v and the largest return %v; give the tick over the price, or 0", grid, largest)
	}
	r := &Returns{Lattice: NewLattice(grid, typical, largest), N: len(known), Typical: typical, Largest: largest, Mean: floats.Sum(known) / n}
	r.Counts = make([]float64, len(r.Chances))
	index := map[Place]int{}
	for _, value := range returns {
		if math.IsNaN(value) {
			r.Series = append(r.Series, -1)
			continue
		}
		p := r.Place(value)
		r.Counts[p.below] += 1 - p.share
		r.Counts[p.above] += p.share
		if _, seen := index[p]; !seen {
			index[p] = len(r.Places)
			r.Places = append(r.Places, p)
		}
		r.Series = append(r.Series, index[p])
	}
	return r, nil
}

// LeastLogSigma is the least ln(σ/Typical) that a fit should try.
func (r *Returns) LeastLogSigma() float64 { return math.Log(min(r.Width/r.Typical/5, 0.1)) }

// Independent returns the problem of fitting the returns as independent and
// alike. evaluate must set the Chances to those of the parameters x.
func (r *Returns) Independent(lo, hi []float64, evaluate func(x []float64)) *Problem {
	total := float64(r.N)
	// The squares of these residuals sum to −2 ln L plus a constant.
	solver := solve.NewLeastSquares(len(lo), len(r.Counts), func(x, out []float64) {
		evaluate(x)
		for k, seen := range r.Counts {
			expected := total * r.Chances[k]
			deviance := expected - seen
			if seen > 0 {
				deviance -= seen * math.Log(expected/seen)
			}
			out[k] = math.Copysign(math.Sqrt(2*max(deviance, 0)), expected-seen)
		}
	})
	// The Jacobian J of 2√(n·chance) has JᵀJ equal to Fisher's information.
	informative := func(x, out []float64) {
		evaluate(x)
		for k, chance := range r.Chances {
			out[k] = 2 * math.Sqrt(total*chance)
		}
	}
	solver.Absolute, solver.Relative = 1e-4, 0
	return &Problem{solver, lo, hi, informative, len(r.Counts)}
}

// Sequential returns the problem of fitting the returns in their order. terms must
// write the log likelihood of each of the Series given those before it, and 0 for a NaN.
func (r *Returns) Sequential(lo, hi []float64, terms func(x, out []float64)) *Problem {
	return &Problem{solve.NewLikelihood(len(lo), len(r.Series), terms), lo, hi, terms, len(r.Series)}
}
