package kou

import "math"

// Moments are the mean and variance of a random quantity. One that does not
// exist is +Inf.
type Moments struct {
	Mean, Variance float64
}

// JumpMoments returns the moments of one jump Y of the log price.
func (m Model) JumpMoments() Moments {
	p, q := m.P, 1-m.P
	mean := p/m.Eta1 - q/m.Eta2
	return Moments{mean, 2*p/(m.Eta1*m.Eta1) + 2*q/(m.Eta2*m.Eta2) - mean*mean}
}

// FactorMoments returns the moments of V = exp(Y), the factor by which one
// jump multiplies the price. The mean needs η₁ > 1 and the variance η₁ > 2.
func (m Model) FactorMoments() Moments {
	first, second := m.factorExcess(1), m.factorExcess(2)
	if math.IsInf(second, 1) {
		return Moments{1 + first, second}
	}
	return Moments{1 + first, second - first*(2+first)}
}

// factorExcess returns E[V^k] − 1, which keeps its digits when jumps are tiny.
func (m Model) factorExcess(k float64) float64 {
	down := (1 - m.P) * k / (m.Eta2 + k)
	switch {
	case m.P == 0:
		return -down
	case m.Eta1 <= k:
		return math.Inf(1)
	}
	return m.P*k/(m.Eta1-k) - down
}

// ProductMoments returns the moments of the Poisson product ΠV_i over a time
// t, for which E[(ΠV_i)^k] = exp(λt(E[V^k] − 1)).
func (m Model) ProductMoments(t float64) Moments {
	m.Drift, m.Sigma = 0, 0
	return m.PriceMoments(1, t)
}

// PriceMoments returns the moments of the price S_t = s0·exp(X_t).
func (m Model) PriceMoments(s0, t float64) Moments {
	growth, spread := m.Mu()*t, m.Sigma*m.Sigma*t
	if jumps := m.Lambda * t; jumps > 0 {
		first, second := m.factorExcess(1), m.factorExcess(2)
		growth += jumps * first
		if math.IsInf(second, 1) {
			return Moments{s0 * math.Exp(growth), second}
		}
		spread += jumps * (second - 2*first)
	}
	mean := s0 * math.Exp(growth)
	return Moments{mean, mean * mean * math.Expm1(spread)}
}

// ReturnMoments returns the moments of the log return X_t:
// (ν + λE[Y])t and (σ² + λE[Y²])t.
func (m Model) ReturnMoments(t float64) Moments {
	mean, variance := m.Drift, m.Sigma*m.Sigma
	if m.Lambda > 0 {
		jump := m.JumpMoments()
		mean += m.Lambda * jump.Mean
		variance += m.Lambda * (jump.Variance + jump.Mean*jump.Mean)
	}
	return Moments{mean * t, variance * t}
}
