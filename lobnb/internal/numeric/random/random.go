// Package random has the draws that the simulators of the price models share.
package random

import (
	"math"
	"math/rand/v2"
)

// OrSeeded returns rng, or one seeded at random if it is nil.
func OrSeeded(rng *rand.Rand) *rand.Rand {
	if rng == nil {
		return rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64()))
	}
	return rng
}

// Wait draws the time to the next of some events that come at the given rate.
func Wait(rate float64, rng *rand.Rand) float64 {
	if !(rate > 0) {
		return math.Inf(1)
	}
	return rng.ExpFloat64() / rate
}

// Diffusion draws the move of a Brownian motion over a time t.
func Diffusion(drift, sigma, t float64, rng *rand.Rand) float64 {
	return drift*t + sigma*math.Sqrt(t)*rng.NormFloat64()
}

// Approach draws a Brownian motion for a time t, from a distance below a level.
// It returns the distance that is left, and whether the path touched the level,
// for which it uses the chance that a Brownian bridge crosses it.
func Approach(distance, drift, sigma, t float64, rng *rand.Rand) (left float64, touched bool) {
	left = distance - Diffusion(drift, sigma, t, rng)
	return left, left <= 0 || rng.Float64() < math.Exp(-2*distance*left/(sigma*sigma*t))
}

// JumpDiffusion is a Brownian motion with jumps that come at the rate Lambda.
type JumpDiffusion struct {
	Drift, Sigma, Lambda float64
	Jump                 func(*rand.Rand) float64
}

// Return draws the move over a time t, from its exact law.
func (p JumpDiffusion) Return(t float64, rng *rand.Rand) float64 {
	rng = OrSeeded(rng)
	x := Diffusion(p.Drift, p.Sigma, t, rng)
	for at := Wait(p.Lambda, rng); at < t; at += Wait(p.Lambda, rng) {
		x += p.Jump(rng)
	}
	return x
}

// Path draws the position at the n + 1 times 0, dt, …, n·dt.
func (p JumpDiffusion) Path(n int, dt float64, rng *rand.Rand) []float64 {
	rng = OrSeeded(rng)
	path := make([]float64, max(n, 0)+1)
	for i := 1; i <= n; i++ {
		path[i] = path[i-1] + p.Return(dt, rng)
	}
	return path
}

// Touch draws a path up to a time t, and reports whether it rose by b.
func (p JumpDiffusion) Touch(b, t float64, rng *rand.Rand) bool {
	rng = OrSeeded(rng)
	for ; b > 0; b -= p.Jump(rng) {
		wait := Wait(p.Lambda, rng)
		left, touched := Approach(b, p.Drift, p.Sigma, min(wait, t), rng)
		if touched || !(wait < t) {
			return touched
		}
		b, t = left, t-wait
	}
	return true
}
