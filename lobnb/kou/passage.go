package kou

import (
	"math"
	"math/cmplx"

	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/laplace"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
)

// Discount returns E[exp(−rτ)], where τ is the first time that X reaches or
// passes b. For b > 0, with β₁ and β₂ the positive roots of G(x) = r, it is
//
//	((η₁ − β₁)β₂·exp(−bβ₁) + (β₂ − η₁)β₁·exp(−bβ₂)) / (η₁(β₂ − β₁))
//
// (Kou and Wang 2003, theorem 3.1), and for b < 0 the same of the reflected
// model. At r = 0 it is the chance that X ever gets there. It is NaN for a
// negative r or a model that does not Validate.
func (m Model) Discount(b, r float64) float64 {
	exponent, weight := m.discount(b, r)
	return weight * math.Exp(exponent)
}

// LogDiscount returns the logarithm of Discount, and does not underflow.
func (m Model) LogDiscount(b, r float64) float64 {
	exponent, weight := m.discount(b, r)
	return exponent + math.Log(weight)
}

// discount returns the transform as weight·exp(exponent).
func (m Model) discount(b, r float64) (exponent, weight float64) {
	switch {
	case m.Validate() != nil || !(r >= 0):
		return math.NaN(), 1
	case b == 0:
		return 0, 1
	case math.IsInf(r, 1):
		return math.Inf(-1), 1
	}
	p := m.passageTo(b, max(r, solve.LeastRate))
	b = math.Abs(b)
	if p.toward == 0 {
		return -b * p.diffusionRoot(), 1
	}
	inner, outer := p.roots()
	apart := inner.gap + outer.gap
	weight = (inner.gap*outer.beta + outer.gap*inner.beta*math.Exp(-b*apart)) / (p.eta * apart)
	return -b * inner.beta, weight
}

// Roots returns the four solutions of G(x) = r for r > 0, in increasing order:
// −β₄ < −η₂ < −β₃ < 0 < β₁ < η₁ < β₂. On a side without jumps G has no pole, and
// that side's η stands in for the missing root, as its limit.
func (m Model) Roots(r float64) [4]float64 {
	if m.Validate() != nil || !(r > 0) {
		nan := math.NaN()
		return [4]float64{nan, nan, nan, nan}
	}
	up, down := m.passageTo(+1, r), m.passageTo(-1, r)
	up1, up2 := up.roots()
	down1, down2 := down.roots()
	return [4]float64{-down2.beta, -down1.beta, up1.beta, up2.beta}
}

// passage is the equation G(x) = r as seen from one side: the level lies
// above, and the model is reflected if need be. It reads
//
//	toward·x = (eta − x)·H(x),  H(x) = r − drift·x − variance·x²/2 + away·x/(etaAway + x)
//
// which has no pole for x > 0.
type passage struct {
	r, drift, variance float64
	toward, eta        float64 // the rate and η of jumps towards the level
	away, etaAway      float64
}

func (m Model) passageTo(b, r float64) passage {
	variance, up, down := m.Sigma*m.Sigma, m.Lambda*m.P, m.Lambda*(1-m.P)
	if b < 0 {
		return passage{r, -m.Drift, variance, down, m.Eta2, up, m.Eta1}
	}
	return passage{r, m.Drift, variance, up, m.Eta1, down, m.Eta2}
}

// root is a solution β with its distance from η, which subtraction would lose
// when jumps are rare and β sits on η.
type root struct {
	beta, gap float64
}

const (
	// Convergence is quadratic, so the error after such a step is rounding.
	rootTolerance = 1e-8
	// Far from the root each step halves the distance, which covers float64.
	maxRootSteps = 1100
)

// roots returns β₁ and β₂. Each step replaces H by its tangent and solves the
// quadratic that remains: Newton's method with the pole kept exact. H is
// concave, so the steps approach the root from above and need no bracket.
func (p *passage) roots() (inner, outer root) {
	if p.toward == 0 {
		beta := p.diffusionRoot()
		return root{min(beta, p.eta), max(p.eta-beta, 0)}, root{max(beta, p.eta), max(beta-p.eta, 0)}
	}
	mean := p.drift + p.toward/p.eta - p.away/p.etaAway
	variance := p.variance + 2*p.toward/(p.eta*p.eta) + 2*p.away/(p.etaAway*p.etaAway)
	inner.beta = min(p.eta, solve.PositiveRoot(mean, variance, p.r))
	outer.beta = max(p.eta, solve.PositiveRoot(p.drift, p.variance, p.r+p.toward+p.away))
	// One loop for both lets the processor overlap their square roots.
	for range maxRootSteps {
		from1, from2 := inner.beta, outer.beta
		inner, outer = p.innerStep(from1), p.outerStep(from2)
		if math.Abs(inner.beta-from1) <= rootTolerance*from1 && math.Abs(outer.beta-from2) <= rootTolerance*from2 {
			break
		}
	}
	return inner, outer
}

// tangent returns the line height − slope·x that touches H at x.
func (p *passage) tangent(x float64) (height, slope float64) {
	w := 1 / (p.etaAway + x)
	pull := p.away * w * w
	return p.r + (p.variance/2+pull)*x*x, p.drift + p.variance*x - pull*p.etaAway
}

// innerStep solves toward·x = (eta − x)(height − slope·x) below eta. Each
// branch is the form of the quadratic formula that only adds.
func (p *passage) innerStep(x float64) root {
	height, slope := p.tangent(x)
	tilt := slope * p.eta
	b, e := height+p.toward+tilt, height+p.toward-tilt
	if slope < 0 {
		disc := math.Sqrt(b*b - 4*tilt*height)
		gap := 2 * p.toward * p.eta / (e + disc)
		if b < 0 {
			return root{(b - disc) / (2 * slope), gap}
		}
		return root{2 * p.eta * height / (b + disc), gap}
	}
	disc := math.Sqrt(e*e + 4*tilt*p.toward)
	beta := 2 * p.eta * height / (b + disc)
	if e > 0 {
		return root{beta, 2 * p.toward * p.eta / (e + disc)}
	}
	return root{beta, (disc - e) / (2 * slope)}
}

// outerStep solves the same equation above eta, where the slope is positive.
func (p *passage) outerStep(x float64) root {
	height, slope := p.tangent(x)
	tilt := slope * p.eta
	e := height + p.toward - tilt
	disc := math.Sqrt(e*e + 4*tilt*p.toward)
	var gap float64
	if e > 0 {
		gap = (e + disc) / (2 * slope)
	} else {
		gap = 2 * p.toward * p.eta / (disc - e)
	}
	return root{p.eta + gap, gap}
}

// diffusionRoot returns the positive zero of H: the only root that matters when
// no jump leads towards the level.
func (p *passage) diffusionRoot() float64 {
	x := solve.PositiveRoot(p.drift, p.variance, p.r+p.away)
	if p.away == 0 {
		return x
	}
	for range maxRootSteps {
		height, slope := p.tangent(x)
		from := x
		x = height / slope
		if from-x <= rootTolerance*from {
			break
		}
	}
	return x
}

// Touch returns P(τ ≤ t), the chance that X reaches or passes b within the
// time t, to about 1e-8. It inverts the Laplace transform Discount(b, s)/s by
// Euler summation (Abate and Whitt 1995). It is NaN for a negative t or a model
// that does not Validate.
func (m Model) Touch(b, t float64) float64 {
	switch {
	case m.Validate() != nil || !(t >= 0) || math.IsNaN(b):
		return math.NaN()
	case m.Lambda == 0 || b == 0 || t == 0 || math.IsInf(b, 0):
		return gbm.Model{Drift: m.Drift, Sigma: m.Sigma}.Touch(b, t)
	case math.IsInf(t, 1):
		return m.Discount(b, 0)
	case b < 0:
		m, b = m.Reflect(), -b
	}
	p, start := m.passageTo(+1, 0), m.Roots(laplace.Abscissa(t))
	roots := laplace.NewRoots(start[:]...)
	return laplace.Invert(t, func(s complex128) complex128 { return p.complexDiscount(b, s, roots) })
}

// complexDiscount returns E[exp(−sτ)] for b > 0, after it has moved the roots to
// those of the quartic (η₁ − x)(η₂ + x)(G(x) − s). While s has a positive real
// part, exactly two of them have one too.
func (p *passage) complexDiscount(b float64, s complex128, roots laplace.Roots) complex128 {
	drift, half, eta := complex(p.drift, 0), complex(p.variance/2, 0), complex(p.eta, 0)
	roots.Follow(p.variance/2, func(x complex128) complex128 {
		up, down := eta-x, complex(p.etaAway, 0)+x
		return up*down*(s-x*(drift+half*x)) + x*(complex(p.away, 0)*up-complex(p.toward, 0)*down)
	})
	inner, outer := roots.PositivePair()
	// The formula of Discount, in a form that lets the two roots meet.
	distance := complex(b, 0)
	return cmplx.Exp(-distance*inner) * (1 + distance*inner*(outer-eta)/eta*laplace.Decay(distance*(outer-inner)))
}
