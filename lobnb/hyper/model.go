// Package hyper is the mathematics of a jump-diffusion with several sizes of
// jump each way, whose law is thus hyper-exponential. With one size each way it
// is Kou's model. The first-passage results are those of Cai and Kou (2011).
package hyper

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/random"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Jump is one size of jump: they arrive at the rate Lambda, and are exponential
// with the mean 1/Eta.
type Jump struct {
	Lambda float64 // λ ≥ 0
	Eta    float64 // η > 0; without jumps it may be left 0
}

// Model is a price whose logarithm is X_t = νt + σB_t + ΣY_i. The sizes of its
// jumps may come in any order, and may repeat.
type Model struct {
	Drift    float64 // ν, the drift of the log price between jumps
	Sigma    float64 // σ > 0
	Up, Down []Jump
}

// FromKou returns the model that equals one of Kou's.
func FromKou(m kou.Model) Model {
	return Model{m.Drift, m.Sigma, []Jump{{m.Lambda * m.P, m.Eta1}}, []Jump{{m.Lambda * (1 - m.P), m.Eta2}}}
}

// Validate returns an error if a parameter is out of range. The first-passage
// methods of such a model return NaN.
func (m Model) Validate() error {
	isFinite := func(x float64) bool { return math.Abs(x) < math.Inf(1) }
	isBad := func(j Jump) bool { return !isFinite(j.Lambda+j.Eta) || j.Lambda < 0 || j.Lambda > 0 && j.Eta <= 0 }
	if isFinite(m.Drift+m.Sigma) && m.Sigma > 0 && !slices.ContainsFunc(m.Up, isBad) && !slices.ContainsFunc(m.Down, isBad) {
		return nil
	}
	return fmt.Errorf("hyper: %+v is not a model: it needs finite values with Sigma > 0, and Lambda ≥ 0 and Eta > 0 in every jump", m)
}

// Reflect returns the model of −X, which shares its slices with m.
func (m Model) Reflect() Model { return Model{-m.Drift, m.Sigma, m.Down, m.Up} }

// Lambda returns the rate of all jumps together.
func (m Model) Lambda() (sum float64) {
	for _, j := range m.Up {
		sum += j.Lambda
	}
	for _, j := range m.Down {
		sum += j.Lambda
	}
	return sum
}

// Path draws X at the n + 1 times 0, dt, …, n·dt, from its exact law. Here and
// in RandTouch, a nil rng is seeded at random.
func (m Model) Path(n int, dt float64, rng *rand.Rand) []float64 {
	return m.process().Path(n, dt, rng)
}

// RandTouch draws a path up to a time t and reports whether it reached b. It has
// no time grid to miss a touch on.
func (m Model) RandTouch(b, t float64, rng *rand.Rand) bool {
	if b < 0 {
		m, b = m.Reflect(), -b
	}
	return m.process().Touch(b, t, rng)
}

func (m Model) process() random.JumpDiffusion {
	return random.JumpDiffusion{Drift: m.Drift, Sigma: m.Sigma, Lambda: m.Lambda(), Jump: m.randJump}
}

func (m Model) randJump(rng *rand.Rand) float64 {
	pick := rng.Float64() * m.Lambda()
	for side, jumps := range [][]Jump{m.Up, m.Down} {
		for _, j := range jumps {
			pick -= j.Lambda
			if pick < 0 {
				return float64(1-2*side) * rng.ExpFloat64() / j.Eta
			}
		}
	}
	return 0 // only by rounding in the sum of the rates
}
