package regime

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/laplace"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
)

// Discount returns E[exp(−rτ)], where τ is the first time that X reaches b. With
// f_i(β) = σ_i²β²/2 + νβ − r, let β₁ ≤ β₂ be the positive roots of
// (f₀ − q₀)(f₁ − q₁) = q₀q₁. From the state i, and for b > 0, the discount is
//
//	exp(−bβ₂) + w_i·(exp(−bβ₁) − exp(−bβ₂))/(β₂ − β₁),   w_i = f_i(β₂)/(σ_i²(β₁ + β₂)/2 + ν)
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
	r = max(r, solve.LeastRate)
	slow, fast := m.root(r, -1), m.root(r, +1)
	f, _ := m.excess(fast, +1)
	// Every term is positive, so a tiny weight keeps its digits. Far away it is all that counts.
	weight := 0.0
	for i, chance := range [2]float64{1 - m.Start, m.Start} {
		weight += chance * f[i] / (m.Sigma[i]*m.Sigma[i]*slow/2 + (r+f[i])/fast)
	}
	span := b
	if apart := fast - slow; apart > 0 {
		span = -math.Expm1(-b*apart) / apart
	}
	return min(floats.LogSumExp([]float64{-b * fast, math.Log(weight*span) - b*slow}), 0)
}

// calm returns the state of the lesser σ.
func (m Model) calm() int {
	if m.Sigma[1] < m.Sigma[0] {
		return 1
	}
	return 0
}

// excess returns what f₀ and f₁ must be if beta is a root, and their calmer one's
// slope in beta. The two differ by w = |σ₁² − σ₀²|β²/2, so the calmer one solves
// f² + (w − q₀ − q₁)f = q_calm·w. The branch is −1 for β₁ and +1 for β₂.
func (m Model) excess(beta, branch float64) (f [2]float64, slope float64) {
	calm := m.calm()
	spread := math.Abs(m.Sigma[1]-m.Sigma[0]) * (m.Sigma[1] + m.Sigma[0])
	w, q := spread*beta*beta/2, m.Leave[calm]
	middle := m.Leave[0] + m.Leave[1] - w
	disc := branch * math.Sqrt(middle*middle+4*q*w)
	f[calm] = (middle + disc) / 2
	if middle*disc < 0 {
		f[calm] = 2 * q * w / (disc - middle)
	}
	f[1-calm] = f[calm] + w
	if disc != 0 {
		slope = (q - f[calm]) / disc * spread * beta
	}
	return f, slope
}

// root returns β₁ for the branch −1, and β₂ for +1.
func (m Model) root(r, branch float64) float64 {
	calm := m.calm()
	variance := m.Sigma[calm] * m.Sigma[calm]
	above := solve.PositiveRoot(m.Drift, variance, r+max(branch, 0)*(m.Leave[0]+m.Leave[1]))
	return solve.Root(func(beta float64) (float64, float64) {
		f, slope := m.excess(beta, branch)
		return beta*(m.Drift+variance*beta/2) - r - f[calm], m.Drift + variance*beta - slope
	}, above, 2*above)
}

// Touch returns P(τ ≤ t), the chance that X reaches b within the time t, to about
// 1e-8, by inverting Discount as package kou does. It is NaN for a negative t or
// a model that does not Validate.
func (m Model) Touch(b, t float64) float64 {
	switch {
	case m.Validate() != nil || !(t >= 0) || math.IsNaN(b):
		return math.NaN()
	case m.Sigma[0] == m.Sigma[1] || b == 0 || t == 0 || math.IsInf(b, 0):
		return gbm.Model{Drift: m.Drift, Sigma: m.Sigma[0]}.Touch(b, t)
	case math.IsInf(t, 1):
		return m.Discount(b, 0)
	case b < 0:
		m, b = m.Reflect(), -b
	}
	r, mirror := laplace.Abscissa(t), m.Reflect()
	roots := laplace.NewRoots(m.root(r, -1), m.root(r, +1), -mirror.root(r, -1), -mirror.root(r, +1))
	half := [2]complex128{complex(m.Sigma[0]*m.Sigma[0]/2, 0), complex(m.Sigma[1]*m.Sigma[1]/2, 0)}
	drift, distance := complex(m.Drift, 0), complex(b, 0)
	return laplace.Invert(t, func(s complex128) complex128 {
		f := func(i int, x complex128) complex128 { return x*(drift+half[i]*x) - s }
		roots.Follow(real(half[0]*half[1]), func(x complex128) complex128 {
			return f(0, x)*f(1, x) - complex(m.Leave[1], 0)*f(0, x) - complex(m.Leave[0], 0)*f(1, x)
		})
		slow, fast := roots.PositivePair()
		// The formula of Discount with the two roots exchanged, which leaves it the same.
		var weight complex128
		for i, chance := range [2]float64{1 - m.Start, m.Start} {
			weight += complex(chance, 0) * f(i, slow) / (half[i]*(slow+fast) + drift)
		}
		return cmplx.Exp(-distance*slow) * (1 - weight*distance*laplace.Decay(distance*(fast-slow)))
	})
}
