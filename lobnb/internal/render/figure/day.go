// Package figure draws lobnb's results in the theme of package chart. Its callers have
// checked the arguments.
package figure

import (
	"fmt"
	"image/color"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// basisPoints is the unit in which figures give distances and jumps in log price.
const basisPoints = 1e4

// Line draws a value for each sample against time, with a blank at each gap.
func Line(d *analysis.Sampled, name string, values []float64) chart.Series {
	var x, y []float64
	for i, o := range d.Observations[:min(len(d.Observations), len(values))] {
		if i > 0 && o.Session != d.Observations[i-1].Session {
			x, y = append(x, math.NaN()), append(y, math.NaN())
		}
		x, y = append(x, chart.Seconds(o.Time)), append(y, values[i])
	}
	return chart.Line(name, x, y)
}

// TimeAxis returns an axis of the day's own clock times, without the nights.
func TimeAxis(d *analysis.Sampled) chart.Axis {
	axis := chart.TimeAxis(generic.Map(d.Observations, func(o impatience.Observation) time.Time { return o.Time }))
	// UTC is also what a clock without a zone is filed under, so it says nothing.
	if zone := axis.Clock.String(); zone != "UTC" && zone != "" {
		axis.Label = "time (" + zone + ")"
	}
	return axis
}

// Overview draws the mid, the distances to fill and the volatility through the day.
func Overview(d *analysis.Sampled) *chart.Figure {
	type row = impatience.Observation
	line := func(name string, value func(row) float64) chart.Series {
		return Line(d, name, generic.Map(d.Observations, value)).Width(0.8)
	}
	return stack(d, "The sampled day",
		chart.New(chart.Axes{X: TimeAxis(d), Y: chart.Axis{Label: "mid price"}}, midLine(d)),
		chart.New(chart.Axes{X: TimeAxis(d), Y: chart.Axis{Label: "D (price units)", Trim: true}},
			line("buyers' distance to fill", func(o row) float64 { return o.Distance[book.Bid].D }).In(chart.Bid),
			line("sellers' distance to fill", func(o row) float64 { return o.Distance[book.Ask].D }).In(chart.Ask)),
		chart.New(chart.Axes{X: TimeAxis(d), Y: chart.Axis{Label: "σ " + perStep(d), Trim: true}},
			line("sd: all of the volatility", func(o row) float64 { return o.SD }).In(chart.Black),
			line("√bv: without jumps", func(o row) float64 { return math.Sqrt(o.BV) }).In(chart.Green)))
}

// HeatMap draws the depth of the book through the day, and marks the largest trades.
func HeatMap(d *analysis.Sampled) *chart.Figure {
	panel := func(label string, samples []book.Sample) *chart.Figure {
		axes := chart.Axes{X: TimeAxis(d), Y: chart.Axis{Label: label, Trim: true}}
		return chart.HeatMap(axes, samples, d.Step(), d.Census.Tick)
	}
	prices := panel("price", d.Samples)
	f := stack(d, "The depth of the book", prices, panel("price less the mid", generic.Map(d.Samples, centred)))
	largest, tied := d.LargestTrades()
	prices.Add(tradeMarks(largest)...)
	if d.TradesFault != "" {
		f.Source += " Its trades could not be read: see FlowNotes."
	} else if tied > 0 {
		f.Source += " Of trades that tie in size, an evenly spaced sample is marked."
	}
	f.Height *= 1.25
	return f
}

// tradeMarks marks trades by their aggressor's side.
func tradeMarks(trades []book.Event) (marks []chart.Series) {
	for _, kind := range []struct {
		side, name string
		shape      chart.Shape
		color      color.Color
	}{
		{"buy", "largest buys", chart.Triangle, chart.Green},
		{"sell", "largest sells", chart.Square, chart.Purple},
		{"", "largest trades of unknown side", chart.Circle, chart.Amber},
	} {
		var x, y []float64
		for _, e := range trades {
			if analysis.Aggressor(e) == kind.side {
				x, y = append(x, chart.Seconds(e.Time)), append(y, e.Price)
			}
		}
		if len(x) > 0 {
			marks = append(marks, chart.Marks(kind.name, x, y, kind.shape).In(kind.color))
		}
	}
	return marks
}

// centred returns the sample with its prices counted from the mid.
func centred(s book.Sample) book.Sample {
	mid := s.Mid()
	s.Snapshot = s.Clone()
	for _, side := range analysis.Sides {
		for k := range s.Levels(side) {
			s.Levels(side)[k].Price -= mid
		}
	}
	return s
}

// stack sets panels over one another, with one label for their time axes.
func stack(d *analysis.Sampled, title string, panels ...*chart.Figure) *chart.Figure {
	for _, panel := range panels[:len(panels)-1] {
		panel.Plot.X.Label.Text = ""
	}
	return chart.Grid(title, 1, panels...).Of(caption(d))
}

func midLine(d *analysis.Sampled) chart.Series {
	return Line(d, "mid", generic.Map(d.Observations, func(o impatience.Observation) float64 { return o.Mid })).In(chart.Mid).Width(0.9)
}

// caption is the small print of the day's figures.
func caption(d *analysis.Sampled) string {
	return fmt.Sprintf("Data: %s, sampled every %s.", d.Name(), phrase.Step(d.Step()))
}

// perStep is the unit of a rate or a volatility, for the label of an axis.
func perStep(d *analysis.Sampled) string { return "(per " + phrase.Step(d.Step()) + ")" }
