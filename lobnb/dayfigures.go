package lobnb

import (
	"fmt"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// Line returns one value for each sample as a line over time, blank across the
// day's gaps. Draw it against TimeAxis. Values beyond the samples are ignored.
func (d *Day) Line(name string, values []float64) chart.Series {
	var x, y []float64
	for i, o := range d.observations[:min(len(d.observations), len(values))] {
		if i > 0 && o.Session != d.observations[i-1].Session {
			x, y = append(x, math.NaN()), append(y, math.NaN())
		}
		x, y = append(x, chart.Seconds(o.Time)), append(y, values[i])
	}
	return chart.Line(name, x, y)
}

// TimeAxis returns an axis of the day's own clock times.
func (d *Day) TimeAxis() chart.Axis {
	axis := chart.Axis{Label: "time", Clock: d.reading.Census.First.Location()}
	// UTC is also what a clock without a zone is filed under, so it says nothing.
	if zone := axis.Clock.String(); zone != "UTC" && zone != "" {
		axis.Label = "time (" + zone + ")"
	}
	if n := len(d.observations); n > 1 {
		first, last := chart.Seconds(d.observations[0].Time), chart.Seconds(d.observations[n-1].Time)
		axis.Min, axis.Max = first-(last-first)/100, last+(last-first)/100
	}
	return axis
}

// Overview draws the day as the fits see it: the mid, the distances to fill and
// the rolling volatility.
func (d *Day) Overview() *chart.Figure {
	type row = impatience.Observation
	line := func(name string, value func(row) float64) chart.Series {
		return d.Line(name, collect(d.observations, value)).Width(0.8)
	}
	return d.stack("The sampled day",
		chart.New(chart.Axes{X: d.TimeAxis(), Y: chart.Axis{Label: "mid price"}}, d.midLine()),
		chart.New(chart.Axes{X: d.TimeAxis(), Y: chart.Axis{Label: "D (price units)", Trim: true}},
			line("buyers' distance to fill", func(o row) float64 { return o.Distance[Bid].D }).In(chart.Bid),
			line("sellers' distance to fill", func(o row) float64 { return o.Distance[Ask].D }).In(chart.Ask)),
		chart.New(chart.Axes{X: d.TimeAxis(), Y: chart.Axis{Label: "σ (per " + d.stepName() + ")", Trim: true}},
			line("sd: all of the volatility", func(o row) float64 { return o.SD }).In(chart.Black),
			line("√bv: without jumps", func(o row) float64 { return math.Sqrt(o.BV) }).In(chart.Green)))
}

// stack sets panels over one another, with one label for their time axes.
func (d *Day) stack(title string, panels ...*chart.Figure) *chart.Figure {
	for _, panel := range panels[:len(panels)-1] {
		panel.Plot.X.Label.Text = ""
	}
	return chart.Grid(title, 1, panels...).Of(d.caption())
}

func (d *Day) midLine() chart.Series {
	return d.Line("mid", collect(d.observations, func(o impatience.Observation) float64 { return o.Mid })).In(chart.Mid).Width(0.9)
}

// caption is the small print of the day's figures.
func (d *Day) caption() string {
	return fmt.Sprintf("Data: %s, sampled every %s.", d.Name(), d.stepName())
}

func (d *Day) stepName() string {
	if d.Step()%time.Minute == 0 {
		return fmt.Sprintf("%v min", d.Step().Minutes())
	}
	return fmt.Sprintf("%v s", d.Step().Seconds())
}
