// Package realized measures what prices did: their log returns, and rolling
// estimates of drift, variance and the part of the variance that is not jumps.
package realized

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// MinWindow is the least number of returns for which bipower variation exists.
const MinWindow = 3

// A return below leastReturn is rounding: a tick up and back need not cancel exactly.
const leastReturn = 1e-12

// Stats summarises N log returns R. Every figure is per sampling step.
type Stats struct {
	Mean float64 // ΣR/N
	SD   float64 // √(Σ(R − Mean)²/(N − 1))
	RV   float64 // realised variance, ΣR²/N
	BV   float64 // bipower variation, π/2 · Σ|R_j||R_{j−2}|/(N − 2), capped at RV
}

// Known reports whether there were enough returns. If not, every field is NaN.
func (s Stats) Known() bool { return !math.IsNaN(s.Mean) }

// Of returns the statistics of a series of returns, which needs at least
// MinWindow of them. Bipower variation is that of Barndorff-Nielsen and
// Shephard (2004), skipping one return between factors as the paper does.
func Of(returns []float64) Stats {
	if len(returns) < MinWindow {
		nan := math.NaN()
		return Stats{nan, nan, nan, nan}
	}
	n := float64(len(returns))
	var sum, squares, deviations float64
	for _, r := range returns {
		sum += r
		squares += r * r
	}
	mean, rv := sum/n, squares/n
	for _, r := range returns {
		deviations += (r - mean) * (r - mean)
	}
	return Stats{Mean: mean, SD: math.Sqrt(deviations / (n - 1)), RV: rv, BV: min(rv, bipower(returns))}
}

// bipower is Stats.BV without its cap, which a jump test must not have.
func bipower(returns []float64) float64 {
	var products float64
	for j := 2; j < len(returns); j++ {
		products += math.Abs(returns[j] * returns[j-2])
	}
	return math.Pi / 2 * products / float64(len(returns)-2)
}

// Returns gives, for each sample, the log return of the mid that ends there.
// It is NaN at the start of a session, and where a mid is not positive. A
// return below 1e-12 is rounding in the mid, and becomes 0.
func Returns(samples []book.Sample) []float64 {
	returns := make([]float64, len(samples))
	for i := range samples {
		returns[i] = math.NaN()
		if i == 0 || samples[i].Session != samples[i-1].Session {
			continue
		}
		if from, to := samples[i-1].Mid(), samples[i].Mid(); from > 0 && to > 0 {
			returns[i] = math.Log(to / from)
		}
		if math.Abs(returns[i]) < leastReturn {
			returns[i] = 0
		}
	}
	return returns
}

// Rolling gives, for each position, the statistics of the last window returns
// before it, so that nothing looks ahead. NaN returns are passed over: the
// window keeps what it held before a gap.
func Rolling(returns []float64, window int) []Stats {
	w := Window{Length: window}
	return generic.Map(returns, w.Next)
}

// Window is Rolling for returns that come one at a time.
type Window struct {
	Length int
	past   []float64
	stats  Stats
}

// Next returns the statistics of the last Length returns before r, and then takes r in.
func (w *Window) Next(r float64) Stats {
	if w.past == nil {
		w.past, w.stats = []float64{}, Of(nil)
	}
	before := w.stats
	if !math.IsNaN(r) && w.Length >= MinWindow {
		if w.past = append(w.past, r); len(w.past) >= w.Length {
			w.past = w.past[len(w.past)-w.Length:]
			w.stats = Of(w.past)
		}
	}
	return before
}
