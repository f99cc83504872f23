package kou

import "math"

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
	case !m.valid() || !(r >= 0):
		return math.NaN(), 1
	case b == 0:
		return 0, 1
	case math.IsInf(r, 1):
		return math.Inf(-1), 1
	}
	// At r = 0 a root may be 0, where no relative tolerance can be met.
	const leastRate = 1e-200
	p := m.passageTo(b, max(r, leastRate))
	b = math.Abs(b)
	if p.toward == 0 {
		return -b * p.diffusionRoot(), 1
	}
	inner, outer := p.roots()
	apart := inner.gap + outer.gap
	weight = (inner.gap*outer.beta + outer.gap*inner.beta*math.Exp(-b*apart)) / (p.eta * apart)
	return -b * inner.beta, weight
}
