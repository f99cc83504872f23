package solve

import "math"

// LeastRate stands in for a rate of 0, at which a root may be 0 and no relative tolerance can be met.
const LeastRate = 1e-200

// Root returns the point of [0, hi] at which f turns from negative to positive,
// to full relative precision however small it is. f also returns its slope. The
// method is Newton's from start, with bisection where that strays or is slow.
func Root(f func(x float64) (value, slope float64), start, hi float64) float64 {
	lo, x := 0.0, start
	for i := range 200 {
		value, slope := f(x)
		if value < 0 {
			lo = x
		} else {
			hi = x
		}
		next := x - value/slope
		if math.Abs(next-x) <= 1e-12*x {
			return next
		}
		isSlow := i >= 16 && i%2 == 0
		if isSlow || !(next > lo && next < hi) {
			// Halving the bits of the two ends halves the range of exponents first.
			next = math.Float64frombits((math.Float64bits(lo) + math.Float64bits(hi)) / 2)
		}
		if next == lo {
			break
		}
		x = next
	}
	return x
}

// PositiveRoot solves mean·x + variance·x²/2 = r.
func PositiveRoot(mean, variance, r float64) float64 {
	disc := math.Sqrt(mean*mean + 2*variance*r)
	if mean > 0 {
		return 2 * r / (disc + mean)
	}
	return (disc - mean) / variance
}
