package impatience

import (
	"math"
	"slices"
)

// Variation returns the standard deviation of r over its mean: the measure by
// which the paper finds r smooth.
func (s Summary) Variation() float64 { return s.RStd / s.RMean }

// SmileDepth returns the median implied volatility at the outermost level that
// has any, over the least such median of any level. A smile whose wings do not
// rise has a depth of 1. It is NaN unless two levels have a volatility.
func SmileDepth(points []SmilePoint) float64 {
	var levels [][]float64
	for _, p := range points {
		if !math.IsNaN(p.Sigma) {
			for len(levels) <= p.Level {
				levels = append(levels, nil)
			}
			levels[p.Level] = append(levels[p.Level], p.Sigma)
		}
	}
	if levels = slices.DeleteFunc(levels, func(l []float64) bool { return l == nil }); len(levels) < 2 {
		return math.NaN()
	}
	least := math.Inf(1)
	for _, level := range levels {
		least = min(least, median(level))
	}
	return median(levels[len(levels)-1]) / least
}
