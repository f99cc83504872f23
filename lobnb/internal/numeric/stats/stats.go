// Package stats has the statistics that several methods share, and that gonum lacks: a block
// bootstrap, regressions with a penalty, Kaplan and Meier's estimate, a mean over the days of
// many stocks, and a test of random signs. Its order statistics pass over NaN and leave their
// input as it is, where gonum's want sorted values and panic on an empty slice.
package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Median returns the middle value, or the mean of the two middle ones. It is
// NaN if there are no values.
func Median(values []float64) float64 { return Interpolated(0.5, values) }

// Interpolated returns a quantile as pandas does, on the line between two sorted values.
// gonum's two rules both differ from that. It is NaN if there are no values.
func Interpolated(p float64, values []float64) float64 {
	x := sorted(values)
	if len(x) == 0 {
		return math.NaN()
	}
	whole, part := math.Modf(p * float64(len(x)-1))
	below := x[int(whole)]
	if part == 0 || below == x[int(whole)+1] {
		return below
	}
	return (1-part)*below + part*x[int(whole)+1]
}

// Quantile returns the least value that a share p of the values do not exceed.
// It never interpolates, so at p = 0.5 it is the lower of two middle values. It
// is NaN if there are no values, or if p is not from 0 to 1.
func Quantile(p float64, values []float64) float64 {
	x := sorted(values)
	if len(x) == 0 || !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return stat.Quantile(p, stat.Empirical, x, nil)
}

// Indicator is 1 if something holds and otherwise 0, so that its mean is a share.
func Indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func sorted(values []float64) []float64 {
	x := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(x)
	return x
}
