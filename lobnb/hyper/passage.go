package hyper

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/laplace"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
)

// Discount returns E[exp(−rτ)], where τ is the first time that X reaches or
// passes b. With m sizes η_i upwards, the equation
//
//	G(x) = νx + σ²x²/2 + Σ_up λx/(η − x) − Σ_down λx/(η + x) = r
//
// has m + 1 positive roots β_k, which the η_i separate. For b > 0 the discount is
//
//	Σ_k exp(−bβ_k)·Π_i (1 − β_k/η_i)/Π_{l≠k} (1 − β_k/β_l)
//
// and for b < 0 the same of the reflected model. At r = 0 it is the chance that
// X ever gets there. It is NaN for a negative r or a model that does not Validate.
func (m Model) Discount(b, r float64) float64 { return math.Exp(m.LogDiscount(b, r)) }

// LogDiscount returns the logarithm of Discount, and does not underflow.
func (m Model) LogDiscount(b, r float64) float64 {
	switch {
	case m.Validate() != nil || !(r >= 0) || math.IsNaN(b):
		return math.NaN()
	case b == 0:
		return 0
	case math.IsInf(r, 1) || math.IsInf(b, 0):
		return math.Inf(-1)
	case b < 0:
		m, b = m.Reflect(), -b
	}
	m = m.distinct(0)
	roots := m.roots(max(r, solve.LeastRate))
	terms := make([]float64, len(roots))
	for k, root := range roots {
		// Each pole is paired with its neighbouring root on the side away from this one, which makes every factor positive.
		weight := 1.0
		for i, j := range m.Up {
			other := roots[i]
			if i >= k {
				other = roots[i+1]
			}
			weight *= root.to(j.Eta, 0) / root.to(other.origin, other.offset) * other.value() / j.Eta
		}
		terms[k] = math.Log(weight) - b*root.value()
	}
	return min(floats.LogSumExp(terms), 0)
}

// distinct returns the same model with the sizes of each side in order of η,
// none of them repeated and none without jumps, so that each is a pole of G.
// Sizes within the relative tolerance of each other become their mean.
func (m Model) distinct(tolerance float64) Model {
	merge := func(jumps []Jump) []Jump {
		jumps = slices.DeleteFunc(slices.Clone(jumps), func(j Jump) bool { return j.Lambda == 0 })
		slices.SortFunc(jumps, func(a, b Jump) int { return cmp.Compare(a.Eta, b.Eta) })
		merged := jumps[:0]
		for _, j := range jumps {
			if len(merged) == 0 || j.Eta-merged[len(merged)-1].Eta > tolerance*j.Eta {
				merged = append(merged, j)
				continue
			}
			last := &merged[len(merged)-1]
			last.Lambda += j.Lambda
			last.Eta += (j.Eta - last.Eta) * j.Lambda / last.Lambda
		}
		return merged
	}
	return Model{m.Drift, m.Sigma, merge(m.Up), merge(m.Down)}
}

// point is a number as its offset from the nearest pole of G, or from 0. When
// jumps are rare a root sits on their pole, and a plain number would lose the
// distance between the two, which is what the root's weight rests on.
type point struct{ origin, offset float64 }

func (p point) value() float64 { return p.origin + p.offset }

// to returns the way from p to another point.
func (p point) to(origin, offset float64) float64 { return (origin - p.origin) + (offset - p.offset) }

// roots returns the positive roots of G(x) = r in order, for a distinct model.
func (m Model) roots(r float64) []point {
	roots := make([]point, 0, len(m.Up)+1)
	below := 0.0
	for _, j := range m.Up {
		half := (j.Eta - below) / 2
		if excess, _ := m.cleared(point{below, half}, r); excess >= 0 {
			roots = append(roots, m.rootNear(below, half, r))
		} else {
			roots = append(roots, m.rootNear(j.Eta, -half, r))
		}
		below = j.Eta
	}
	// Beyond twice the last pole, the jumps take less than 2λ from G.
	reach := below + 2*solve.PositiveRoot(m.Drift, m.Sigma*m.Sigma, r+2*m.Lambda())
	return append(roots, m.rootNear(below, reach, r))
}

// rootNear returns the root between origin and origin + reach.
func (m Model) rootNear(origin, reach, r float64) point {
	sign, width := math.Copysign(1, reach), math.Abs(reach)
	start := width / 2
	if origin == 0 {
		start = min(start, solve.PositiveRoot(m.Drift, m.Sigma*m.Sigma, r))
	}
	distance := solve.Root(func(d float64) (float64, float64) {
		value, slope := m.cleared(point{origin, sign * d}, r)
		return value, sign * slope
	}, start, width)
	return point{origin, sign * distance}
}

// cleared returns G − r and its slope. If p's origin is a pole, G − r is first
// multiplied by the offset, which clears that pole.
func (m Model) cleared(p point, r float64) (value, slope float64) {
	x, variance := p.value(), m.Sigma*m.Sigma
	value, slope = x*(m.Drift+variance*x/2)-r, m.Drift+variance*x
	for _, j := range m.Down {
		w := 1 / (j.Eta + x)
		value -= j.Lambda * x * w
		slope -= j.Lambda * j.Eta * w * w
	}
	own := 0.0
	for _, j := range m.Up {
		if j.Eta == p.origin {
			own = j.Lambda
			continue
		}
		w := 1 / p.to(j.Eta, 0)
		value += j.Lambda * x * w
		slope += j.Lambda * j.Eta * w * w
	}
	if own == 0 {
		return value, slope
	}
	return p.offset*value - own*x, value + p.offset*slope - own
}

// Touch returns P(τ ≤ t), the chance that X reaches or passes b within the time
// t, to about 1e-8, by inverting Discount as package kou does. It is NaN for a
// negative t or a model that does not Validate.
func (m Model) Touch(b, t float64) float64 {
	switch {
	case m.Validate() != nil || !(t >= 0) || math.IsNaN(b):
		return math.NaN()
	case m.Lambda() == 0 || b == 0 || t == 0 || math.IsInf(b, 0):
		return gbm.Model{Drift: m.Drift, Sigma: m.Sigma}.Touch(b, t)
	case math.IsInf(t, 1):
		return m.Discount(b, 0)
	case b < 0:
		m, b = m.Reflect(), -b
	}
	// Roots between closer poles would be slow to follow, and the error of merging is the square of this.
	m = m.distinct(1e-5)
	var start []float64
	for _, root := range m.roots(laplace.Abscissa(t)) {
		start = append(start, root.value())
	}
	for _, root := range m.Reflect().roots(laplace.Abscissa(t)) {
		start = append(start, -root.value())
	}
	roots := laplace.NewRoots(start...)
	return laplace.Invert(t, func(s complex128) complex128 {
		if imag(s) == 0 {
			// Only on the real axis can two roots close in on one pole.
			return complex(m.Discount(b, real(s)), 0)
		}
		roots.Follow(m.Sigma*m.Sigma/2, func(x complex128) complex128 { return m.polynomial(x, s) })
		slices.SortFunc(roots, func(x, y complex128) int { return cmp.Compare(real(y), real(x)) })
		return m.complexDiscount(b, roots[:len(m.Up)+1])
	})
}

// polynomial returns G(x) − s times the product of x's distances from the poles.
func (m Model) polynomial(x, s complex128) complex128 {
	value, product := x*(complex(m.Drift, 0)+complex(m.Sigma*m.Sigma/2, 0)*x)-s, complex(1, 0)
	for side, jumps := range [][]Jump{m.Up, m.Down} {
		for _, j := range jumps {
			distance := x - complex(float64(1-2*side)*j.Eta, 0)
			value = value*distance - complex(j.Lambda, 0)*x*product
			product *= distance
		}
	}
	return value
}

// complexDiscount is the formula of Discount, from the roots of positive real part.
func (m Model) complexDiscount(b float64, roots []complex128) (sum complex128) {
	for k, root := range roots {
		term := cmplx.Exp(complex(-b, 0) * root)
		for _, j := range m.Up {
			term *= (complex(j.Eta, 0) - root) * complex(1/j.Eta, 0)
		}
		for l, other := range roots {
			if l != k && other != root {
				term *= other / (other - root)
			}
		}
		sum += term
	}
	return sum
}
