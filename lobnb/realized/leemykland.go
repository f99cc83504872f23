package realized

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Jump is a return too large for the volatility around it.
type Jump struct {
	Index int     // of the return; of the last one, if several were summed
	Size  float64 // the log return
	Score float64 // Size over the local σ
}

// Jumps is the outcome of Lee and Mykland's test.
type Jumps struct {
	Found []Jump
	// Critical is the |Score| that a jump must pass: LeeMyklandCritical, widened
	// as for Student's t because the local σ is itself an estimate.
	Critical float64
	Rounding
}

// LeeMyklandCritical returns the value that the largest of n ratios |R|/σ
// exceeds with a chance of alpha if there are no jumps, by Gumbel's limit law.
func LeeMyklandCritical(n int, alpha float64) float64 {
	logN := math.Log(float64(n))
	root := math.Sqrt(2 * logN)
	return root - (math.Log(math.Pi*logN)/2+math.Log(-math.Log1p(-alpha)))/root
}

// LeeMykland finds the jumps among the returns (Lee and Mykland 2008). Without
// any, the chance of finding one or more is at most about alpha.
//
// The local σ² is the bipower variation of the window returns around each,
// itself left out. The original looks only back, and so takes every rise in
// volatility for jumps and cannot test the start of the day. See Rounding for
// the tick grid. NaN returns are passed over.
func LeeMykland(returns []float64, window int, alpha float64) (Jumps, error) {
	const minWindow = 10
	if window < minWindow || !(alpha > 0 && alpha < 1) {
		return Jumps{}, fmt.Errorf("the window is %d and the level %v; the test needs a window of at least %d and a level between 0 and 1", window, alpha, minWindow)
	}
	sums, ends, rounding, err := coarsen(returns)
	if err != nil {
		return Jumps{}, err
	}
	window = min(max(window/rounding.Stride, minWindow), len(sums)-1)
	// Bipower variation has (π²/4 + π − 3)/2 times the variance of a mean of squares.
	freedom := 2 * float64(window-2) / (math.Pi*math.Pi/4 + math.Pi - 3)
	tail := math.Erfc(LeeMyklandCritical(len(sums), alpha)/math.Sqrt2) / 2
	jumps := Jumps{Critical: -distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(tail), Rounding: rounding}

	around := make([]float64, 0, window)
	for i, r := range sums {
		first := min(max(i-window/2, 0), len(sums)-1-window)
		around = append(append(around[:0], sums[first:i]...), sums[i+1:first+window+1]...)
		if score := r / math.Sqrt(bipower(around)+rounding.Variance); math.Abs(score) > jumps.Critical {
			jumps.Found = append(jumps.Found, Jump{ends[i], r, score})
		}
	}
	return jumps, nil
}
