// Package kou is the mathematics of Kou's double-exponential jump-diffusion
// (DEJD): its jumps, moments, paths and first-passage times.
//
// The model is from Kou (2002), A Jump-Diffusion Model for Option Pricing, and
// the first-passage results from Kou and Wang (2003), First Passage Times of a
// Jump Diffusion Process.
package kou

import (
	"fmt"
	"math"
)

// Model is a price whose logarithm is X_t = νt + σB_t + ΣY_i. Jumps arrive at
// the rate λ. Each is up with probability p, and of exponential size with mean
// 1/η₁ if up and 1/η₂ if down.
type Model struct {
	Drift  float64 // ν, the drift of the log price between jumps: μ − σ²/2
	Sigma  float64 // σ > 0
	Lambda float64 // λ ≥ 0
	P      float64 // p, from 0 to 1
	Eta1   float64 // η₁ > 0; without jumps it may be left 0
	Eta2   float64 // η₂ > 0, likewise
}

// Validate returns an error if a parameter is out of range. The first-passage
// methods of such a model return NaN.
func (m Model) Validate() error {
	if m.valid() {
		return nil
	}
	return fmt.Errorf("kou: %+v is not a model: it needs finite values with Sigma > 0, Lambda ≥ 0, 0 ≤ P ≤ 1, and Eta1, Eta2 > 0", m)
}

func (m Model) valid() bool {
	sum := m.Drift + m.Sigma + m.Lambda + m.Eta1 + m.Eta2
	jumps := m.Lambda == 0 || m.Lambda > 0 && m.Eta1 > 0 && m.Eta2 > 0
	return !math.IsNaN(sum) && !math.IsInf(sum, 0) && m.Sigma > 0 && jumps && m.P >= 0 && m.P <= 1
}

// Mu returns μ = ν + σ²/2, the drift of the price between jumps.
func (m Model) Mu() float64 { return m.Drift + m.Sigma*m.Sigma/2 }

// Reflect returns the model of −X, which turns a level below the price into
// one above it.
func (m Model) Reflect() Model {
	return Model{Drift: -m.Drift, Sigma: m.Sigma, Lambda: m.Lambda, P: 1 - m.P, Eta1: m.Eta2, Eta2: m.Eta1}
}

// JumpDensity returns the density of a jump Y: pη₁·exp(−η₁y) for y ≥ 0, and
// (1 − p)η₂·exp(η₂y) below.
func (m Model) JumpDensity(y float64) float64 {
	if y >= 0 {
		return m.P * m.Eta1 * math.Exp(-m.Eta1*y)
	}
	return (1 - m.P) * m.Eta2 * math.Exp(m.Eta2*y)
}

// G returns νx + σ²x²/2 + λ(pη₁/(η₁ − x) + (1 − p)η₂/(η₂ + x) − 1). Between
// its poles at −η₂ and η₁, E[exp(xX_t)] = exp(G(x)t).
func (m Model) G(x float64) float64 {
	g := m.Drift*x + m.Sigma*m.Sigma*x*x/2
	if up := m.Lambda * m.P; up != 0 {
		g += up * x / (m.Eta1 - x)
	}
	if down := m.Lambda * (1 - m.P); down != 0 {
		g -= down * x / (m.Eta2 + x)
	}
	return g
}
