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

// RandReturn draws X_t, the log return over a time t, from its exact law.
func (m Model) RandReturn(t float64, rng *rand.Rand) float64 {
	rng = random.OrSeeded(rng)
	x := random.Diffusion(m.Drift, m.Sigma, t, rng)
	for at := random.Wait(m.Lambda, rng); at < t; at += random.Wait(m.Lambda, rng) {
		x += m.RandJump(rng)
	}
	return x
}

// Path draws X at the n + 1 times 0, dt, …, n·dt.
func (m Model) Path(n int, dt float64, rng *rand.Rand) []float64 {
	path := make([]float64, max(n, 0)+1)
	for i := 1; i <= n; i++ {
		path[i] = path[i-1] + m.RandReturn(dt, rng)
	}
	return path
}

// RandTouch draws a path up to a time t and reports whether it reached b. It
// has no time grid to miss a touch on: between jumps it uses the chance that a
// Brownian bridge crosses the level. If t is itself drawn from the exponential
// law of rate r, the chance of true is Discount(b, r).
func (m Model) RandTouch(b, t float64, rng *rand.Rand) bool {
	rng = random.OrSeeded(rng)
	if b < 0 {
		m, b = m.Reflect(), -b
	}
	for left := b; left > 0; left -= m.RandJump(rng) {
		wait := random.Wait(m.Lambda, rng)
		end, touched := random.Approach(left, m.Drift, m.Sigma, min(wait, t), rng)
		if touched {
			return true
		}
		if !(wait < t) {
			return false
		}
		left, t = end, t-wait
	}
	return true
}
