package kou

import (
	"math/rand/v2"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/random"
)

// RandJump draws one jump Y. Here and in the other draws, a nil rng is seeded at random.
func (m Model) RandJump(rng *rand.Rand) float64 {
	rng = random.OrSeeded(rng)
	if rng.Float64() < m.P {
		return rng.ExpFloat64() / m.Eta1
	}
	return -rng.ExpFloat64() / m.Eta2
}

func (m Model) process() random.JumpDiffusion {
	return random.JumpDiffusion{Drift: m.Drift, Sigma: m.Sigma, Lambda: m.Lambda, Jump: m.RandJump}
}

// RandReturn draws X_t, the log return over a time t, from its exact law.
func (m Model) RandReturn(t float64, rng *rand.Rand) float64 { return m.process().Return(t, rng) }

// Path draws X at the n + 1 times 0, dt, …, n·dt.
func (m Model) Path(n int, dt float64, rng *rand.Rand) []float64 {
	return m.process().Path(n, dt, rng)
}

// RandTouch draws a path up to a time t and reports whether it reached b. It
// has no time grid to miss a touch on: between jumps it uses the chance that a
// Brownian bridge crosses the level. If t is itself drawn from the exponential
// law of rate r, the chance of true is Discount(b, r).
func (m Model) RandTouch(b, t float64, rng *rand.Rand) bool {
	if b < 0 {
		m, b = m.Reflect(), -b
	}
	return m.process().Touch(b, t, rng)
}
