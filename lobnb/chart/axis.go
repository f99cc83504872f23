package chart

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot"
)

// Axis describes one axis of a figure.
type Axis struct {
	Label string // the quantity and its unit
	// Log makes the scale logarithmic. Values that are not positive are left out.
	Log bool
	// Clock, if set, shows values from Seconds as times in that zone.
	Clock *time.Location
	// Names, if set, label the positions 0, 1, 2 and so on.
	Names []string
	// Trim fits the axis to the bulk of the data, so that a few outliers cannot
	// flatten the rest. They are marked at the edge, and counted under the figure.
	Trim bool
	// Min and Max fix the range, if Min < Max.
	Min, Max float64
}

// logScale is gonum's LogScale without its panic: a value that is not positive
// has no position.
type logScale struct{}

func (logScale) Normalize(lo, hi, x float64) float64 {
	if !(x > 0) {
		return math.NaN()
	}
	return (math.Log(x) - math.Log(lo)) / (math.Log(hi) - math.Log(lo))
}

// apply sets up a gonum axis to show the values.
func (a Axis) apply(to *plot.Axis, values []float64) {
	to.Label.Text, to.Tick.Marker = a.Label, plot.TickerFunc(linearTicks)
	switch {
	case a.Log:
		to.Scale, to.Tick.Marker = logScale{}, plot.TickerFunc(logTicks)
	case a.Clock != nil:
		to.Tick.Marker = clockTicks(a.Clock)
	case len(a.Names) > 0:
		to.Tick.Marker = categoryTicks(a.Names)
		if a.Min >= a.Max {
			a.Min, a.Max = -0.5, float64(len(a.Names))-0.5
		}
	}
	if to.Min, to.Max = a.Min, a.Max; a.Min < a.Max && (a.Min > 0 || !a.Log) && finite(a.Max-a.Min) {
		return
	}
	if !a.Log {
		to.Min, to.Max = a.span(values)
		return
	}
	for i, v := range values {
		values[i] = math.Log(v)
	}
	lo, hi := a.span(values)
	to.Min, to.Max = min(max(math.Exp(lo), 1e-300), 1e299), min(max(math.Exp(hi), 1e-299), 1e300)
}

// span returns a range with a margin around the finite values. It reorders them.
func (a Axis) span(values []float64) (lo, hi float64) {
	values = slices.DeleteFunc(values, func(v float64) bool { return !(math.Abs(v) < 1e300) })
	if len(values) == 0 {
		return 0, 1
	}
	if a.Trim {
		values = bulk(values)
	}
	lo, hi = slices.Min(values), slices.Max(values)
	const tiny = 1e-290
	margin := 0.04 * (hi - lo)
	switch constant := hi-lo <= max(1e-12*math.Abs(hi), tiny); {
	case a.Clock != nil:
		margin = max(margin/4, 0.5)
	case constant && (math.Abs(hi) < 2*tiny || a.Log):
		margin = 1
	case constant:
		margin = 0.05 * math.Abs(hi)
	}
	return lo - margin, hi + margin
}

// bulk returns the values that lie no further outside their 5% to 95% range
// than one and a half times its length.
func bulk(values []float64) []float64 {
	slices.Sort(values)
	tail := len(values) / 20
	lo, hi := values[tail], values[len(values)-1-tail]
	if reach := 1.5 * (hi - lo); reach > 0 {
		return slices.DeleteFunc(values, func(v float64) bool { return v < lo-reach || v > hi+reach })
	}
	return values
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
