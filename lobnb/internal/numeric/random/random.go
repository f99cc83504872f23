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
