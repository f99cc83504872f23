package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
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
	// Min and Max fix the range, if Min < Max. A y axis then keeps it in a zoom too.
	Min, Max float64

	cuts cutScale // the nights that TimeAxis found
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
	case a.Clock != nil && a.cuts != nil:
		to.Scale, to.Tick.Marker = a.cuts, a.cuts.ticks(a.Clock)
	case a.Clock != nil:
		to.Tick.Marker = clockTicks(a.Clock)
	case len(a.Names) > 0:
		var ticks plot.ConstantTicks
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
		}
		to.Tick.Marker = ticks
		if a.Min >= a.Max {
			a.Min, a.Max = -0.5, float64(len(a.Names))-0.5
		}
	}
	if a.Min < a.Max && (a.Min > 0 || !a.Log) && finite(a.Max-a.Min) {
		to.Min, to.Max = a.Min, a.Max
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

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= x*(1-1e-9) {
			return m * power
		}
	}
	return 10 * power
}

// linearTicks marks four to eight round numbers.
func linearTicks(lo, hi float64) []plot.Tick {
	step := roundStep((hi - lo) / 8)
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	largest := max(-lo, hi)
	var ticks []plot.Tick
	first := math.Ceil(lo / step)
	for i := range 10 {
		v := (first+float64(i))*step + 0 // the sum turns −0 into 0
		if !(v <= hi) {
			break
		}
		label := strconv.FormatFloat(v, 'f', decimals, 64)
		if largest < 1e-4 || largest >= 1e7 {
			label = scientific(v)
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: strings.Replace(label, "-", "−", 1)})
	}
	return ticks
}

// scientific writes v as 2.5×10⁻⁴, or 10⁻⁴.
func scientific(v float64) string {
	if v == 0 {
		return "0"
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', 9, 64), "e")
	power, _ := strconv.Atoi(exponent)
	label := "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return superscripts[r-'0']
	}, strconv.Itoa(power))
	mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	if mantissa != "1" {
		return mantissa + "×" + label
	}
	return label
}

// logTicks marks powers of ten, and 2 and 5 times them on a short axis.
func logTicks(lo, hi float64) []plot.Tick {
	if !(lo > 0) || hi/lo < 6 {
		return linearTicks(lo, hi)
	}
	decades := math.Log10(hi) - math.Log10(lo)
	stride := int(max(1, roundStep(decades/8)))
	var ticks []plot.Tick
	for power := int(math.Floor(math.Log10(lo))); float64(power) <= math.Log10(hi); power++ {
		for m := 1; m < 10 && power%stride == 0; m++ {
			tick := plot.Tick{Value: float64(m) * math.Pow10(power)}
			if m == 1 || decades < 2.5 && (m == 2 || m == 5) {
				tick.Label = scientific(tick.Value)
				if lo > 1e-4 && hi < 1e5 {
					tick.Label = strconv.FormatFloat(tick.Value, 'f', max(0, -power), 64)
				}
			}
			if tick.Value >= lo && tick.Value <= hi && (m == 1 || decades < 7) {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}
