package realized

import (
	"fmt"
	"math"
)

// minReturns is the least number of returns that a jump test takes.
const minReturns = 30

// Rounding says how a jump test allowed for a price that moves on a tick grid.
//
// Rounding leaves the mean absolute return, and so the bipower variation, as it
// was, but adds to the squares. Left alone, that difference passes for jumps.
type Rounding struct {
	Zeros float64 // the share of the given returns that are 0
	// Stride is how many returns were summed into each that was tested: the
	// least that leaves at most 40% of them 0.
	Stride int
	N      int // returns tested
	// Variance is what rounding adds to each of those: g²/6, after Sheppard, for
	// the grid g that would give a Brownian motion the zeros that remain.
	Variance float64

	grid float64 // g/σ
}

// coarsen returns the sums that a test should use, and the index of the last
// return in each. No sum spans a NaN, and a NaN is no return.
func coarsen(returns []float64) (sums []float64, ends []int, r Rounding, err error) {
	const maxZeros = 0.4
	for r.Stride = 1; ; r.Stride += 1 + r.Stride/8 {
		var zeros float64
		sums, ends, zeros = sumEvery(returns, r.Stride)
		if r.Stride == 1 {
			r.Zeros = zeros
		}
		switch r.N = len(sums); {
		case r.N < minReturns && r.Stride == 1:
			return nil, nil, r, fmt.Errorf("there are %d returns; a jump test needs at least %d: use a shorter step or a longer file", r.N, minReturns)
		case r.N < minReturns:
			return nil, nil, r, fmt.Errorf("%.0f%% of the returns are 0: the price moves too seldom to tell a jump from a tick", 100*r.Zeros)
		case zeros <= maxZeros:
			r.grid = gridFor(zeros)
			r.Variance = Of(sums).BV * r.grid * r.grid / 6
			return sums, ends, r, nil
		}
	}
}

// spread returns the factor by which rounding, and the noise in the share of
// zeros, widen the law of the ratio test. The polynomial is within 1% of the
// delta method's value for a rounded normal return, on every grid that coarsen leaves.
func (r Rounding) spread() float64 {
	g2 := r.grid * r.grid
	return math.Sqrt(1 + g2*(0.22+0.36*g2))
}

func sumEvery(returns []float64, stride int) (sums []float64, ends []int, zeros float64) {
	sum, held := 0.0, 0
	for i, r := range returns {
		if math.IsNaN(r) || math.IsInf(r, 0) {
			sum, held = 0, 0
			continue
		}
		if sum, held = sum+r, held+1; held == stride {
			// A tick up and back need not cancel exactly in logarithms.
			if math.Abs(sum) < 1e-12 {
				sum = 0
				zeros++
			}
			sums, ends, sum, held = append(sums, sum), append(ends, i), 0, 0
		}
	}
	return sums, ends, zeros / float64(len(sums))
}

// gridFor returns the grid, over σ, on which that share of a Brownian motion's
// returns is 0. The share is g/√(2π)·(1 − g²/12 + g⁴/120 − …).
func gridFor(zeros float64) (g float64) {
	for range 8 {
		g = zeros * math.Sqrt(2*math.Pi) / (1 - g*g/12*(1-g*g/10))
	}
	return g
}
