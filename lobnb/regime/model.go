// Package regime is the mathematics of a price whose volatility switches between
// two values at random times. It is the simplest stochastic volatility whose
// first-passage times have a closed form (Guo 2001, Hieber 2014).
package regime

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/random"
)

// Model is a price whose logarithm follows dX = ν dt + σ_i dB, where the state i
// is a Markov chain on 0 and 1.
type Model struct {
	Drift float64    // ν, the drift of the log price
	Sigma [2]float64 // σ > 0 in each state
	Leave [2]float64 // the rate q ≥ 0 of leaving each state
	Start float64    // the chance of starting in state 1
}

// Validate returns an error if a parameter is out of range. The first-passage
// methods of such a model return NaN.
func (m Model) Validate() error {
	isFinite := math.Abs(m.Drift+m.Sigma[0]+m.Sigma[1]+m.Leave[0]+m.Leave[1]) < math.Inf(1)
	if isFinite && min(m.Sigma[0], m.Sigma[1]) > 0 && min(m.Leave[0], m.Leave[1]) >= 0 && m.Start >= 0 && m.Start <= 1 {
		return nil
	}
	return fmt.Errorf("regime: %+v is not a model: it needs finite values with Sigma > 0, Leave ≥ 0 and 0 ≤ Start ≤ 1", m)
}

// Reflect returns the model of −X.
func (m Model) Reflect() Model {
	m.Drift = -m.Drift
	return m
}

// Share returns the share of the time spent in state 1 in the long run. It is
// Start if neither state is ever left.
func (m Model) Share() float64 {
	if m.Leave[0]+m.Leave[1] == 0 {
		return m.Start
	}
	return m.Leave[0] / (m.Leave[0] + m.Leave[1])
}

// Path draws X and the state at the n + 1 times 0, dt, …, n·dt, from their exact
// law. Here and in RandTouch, a nil rng is seeded at random.
func (m Model) Path(n int, dt float64, rng *rand.Rand) (path []float64, states []int) {
	rng = random.OrSeeded(rng)
	path, states = make([]float64, max(n, 0)+1), make([]int, max(n, 0)+1)
	states[0] = m.randStart(rng)
	for i := 1; i <= n; i++ {
		x, state := path[i-1], states[i-1]
		for left := dt; left > 0; {
			wait := random.Wait(m.Leave[state], rng)
			x += random.Diffusion(m.Drift, m.Sigma[state], min(wait, left), rng)
			if wait < left {
				state = 1 - state
			}
			left -= wait
		}
		path[i], states[i] = x, state
	}
	return path, states
}

// RandTouch draws a path up to a time t and reports whether it reached b. It has
// no time grid to miss a touch on.
func (m Model) RandTouch(b, t float64, rng *rand.Rand) bool {
	rng = random.OrSeeded(rng)
	if b < 0 {
		m, b = m.Reflect(), -b
	}
	for state := m.randStart(rng); b > 0; state = 1 - state {
		wait := random.Wait(m.Leave[state], rng)
		left, touched := random.Approach(b, m.Drift, m.Sigma[state], min(wait, t), rng)
		if touched || !(wait < t) {
			return touched
		}
		b, t = left, t-wait
	}
	return true
}

func (m Model) randStart(rng *rand.Rand) int {
	if rng.Float64() < m.Start {
		return 1
	}
	return 0
}
