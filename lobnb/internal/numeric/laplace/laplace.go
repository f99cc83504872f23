// Package laplace turns a model's discount E[exp(−sτ)] into the chance P(τ ≤ t).
// The discount of every model here is made of the roots of a polynomial that
// depends on s, so the package also follows such roots off the real axis.
package laplace

import (
	"math"
	"math/cmplx"
)

// The trapezoidal rule of Invert is off by at most exp(−shift).
const shift = 20.0

// Abscissa returns the real part of every s at which Invert asks for the discount.
func Abscissa(t float64) float64 { return shift / (2 * t) }

// Invert returns P(τ ≤ t) to about 1e-8. It inverts the transform discount(s)/s
// by Euler summation (Abate and Whitt 1995). The first s is real, and each
// later one lies a short step above the one before.
func Invert(t float64, discount func(s complex128) complex128) float64 {
	const (
		averages  = 11
		tolerance = 1e-8 // for the last change times the number of terms
		// A drift that dwarfs σ makes τ nearly certain, and so the series long.
		minTerms, maxTerms = 20, 100_000
	)
	s := complex(Abscissa(t), 0)
	scale := math.Exp(shift/2) / t
	// Each row is the running mean of two neighbours in the row before, and the
	// first is the partial sum, so the last is Euler's binomial average.
	var rows [averages + 1]float64
	for k, steady := 0, 0; k < maxTerms && (k < minTerms || steady < 3); k++ {
		term := scale * real(discount(s)/s)
		if k == 0 {
			term /= 2
		}
		before, next := rows[averages], rows[0]+term
		for i, old := range rows {
			rows[i], next = next, (old+next)/2
		}
		steady++ // the terms in a row that have hardly changed the result
		if math.Abs(rows[averages]-before)*float64(k) > tolerance {
			steady = 0
		}
		s, scale = s+complex(0, math.Pi/t), -scale
	}
	return min(max(rows[averages], 0), 1)
}

// Roots holds all the roots of a polynomial that changes little by little.
type Roots []complex128

// NewRoots starts from real roots.
func NewRoots(roots ...float64) Roots {
	r := make(Roots, len(roots))
	for i, x := range roots {
		r[i] = complex(x, 1e-9*float64(i+1)*x) // the small imaginary part keeps equal roots apart
	}
	return r
}

// Follow moves the roots to those of a polynomial with the given leading
// coefficient, by the method of Durand and Kerner. The polynomial is a function
// so that it can stay in factors: its coefficients would lose a root that sits on a pole.
func (r Roots) Follow(leading float64, polynomial func(x complex128) complex128) {
	// Convergence is quadratic, so the error after such a step is rounding.
	const tolerance = 1e-8
	for range 200 {
		settled := true
		for i, x := range r {
			slope := complex(leading, 0)
			for _, other := range r[i+1:] {
				slope *= x - other
			}
			for _, other := range r[:i] {
				slope *= x - other
			}
			if slope == 0 {
				continue
			}
			step := polynomial(x) * cmplx.Conj(slope) * complex(1/squared(slope), 0)
			r[i] -= step
			settled = settled && squared(step) <= tolerance*tolerance*squared(x)
		}
		if settled {
			return
		}
	}
}

// PositivePair returns the two roots of greatest real part, the lesser first.
func (r Roots) PositivePair() (inner, outer complex128) {
	for _, x := range r {
		switch {
		case real(x) > real(outer):
			inner, outer = outer, x
		case real(x) > real(inner):
			inner = x
		}
	}
	return inner, outer
}

// Decay returns (exp(−z) − 1)/z, also near 0. It lets two roots meet in a discount.
func Decay(z complex128) complex128 {
	if squared(z) > 1e-8 {
		return (cmplx.Exp(-z) - 1) / z
	}
	return -1 + z*(0.5-z/6)
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
