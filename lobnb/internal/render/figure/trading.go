package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Backtest draws one strategy's orders and fills on the book, over its position and its profit.
// It shows the time in which the strategy had orders, and a little on either side.
func Backtest(d *analysis.Sampled, r backtest.Result, strategy string) *chart.Figure {
	samples := samplesAround(d, r, strategy)
	axis := chart.TimeAxis(generic.Map(samples, func(s book.Sample) time.Time { return s.Time }))
	axis.Label = TimeAxis(d).Label
	shows := func(t time.Time) bool { return !t.Before(samples[0].Time) && !t.After(samples[len(samples)-1].Time) }

	var stays, position, profit points
	var fills [2]points
	for _, s := range r.Stays {
		if s.Strategy == strategy {
			stays.add(s.From, s.Price)
			stays.add(s.To, s.Price)
			stays.add(s.To, math.NaN())
		}
	}
	held := 0.0
	position.add(samples[0].Time, 0)
	for _, f := range r.Fills {
		if f.Strategy == strategy {
			fills[f.Side].add(f.Time, f.Price)
			position.add(f.Time, held)
			held -= f.Side.Sign() * f.Size
			position.add(f.Time, held)
		}
	}
	position.add(samples[len(samples)-1].Time, held)
	for _, p := range r.Positions {
		if p.Strategy == strategy && shows(p.Time) {
			if n := len(profit.x); n > 0 && chart.Seconds(p.Time)-profit.x[n-1] > 1.5*d.Step().Seconds() {
				profit.add(p.Time, math.NaN())
			}
			profit.add(p.Time, p.Profit)
		}
	}

	orders := chart.HeatMap(chart.Axes{X: axis, Y: chart.Axis{Label: "price", Trim: true}}, samples, d.Step(), d.Census.Tick)
	if len(stays.x) > 0 {
		orders.Add(chart.Line("resting", stays.x, stays.y).In(chart.Black).Width(1.6))
	}
	for side, mark := range []chart.Series{
		chart.Marks("bought", fills[book.Bid].x, fills[book.Bid].y, chart.Triangle).In(chart.Green),
		chart.Marks("sold", fills[book.Ask].x, fills[book.Ask].y, chart.Square).In(chart.Purple),
	} {
		if len(fills[side].x) > 0 {
			orders.Add(mark)
		}
	}
	books := chart.New(chart.Axes{X: axis, Y: chart.Axis{Label: "position (size)"}, Right: chart.Axis{Label: "profit (size × price units)"}},
		chart.Line("position", position.x, position.y).In(chart.Black),
		chart.Line("profit at the mid", profit.x, profit.y).In(chart.Amber).OnRight())
	f := stack(d, fmt.Sprintf("The orders of %q on the book", strategy), orders, books).Of(flowCaption(d))
	f.Height *= 1.25
	return f
}

type points struct{ x, y []float64 }

func (p *points) add(t time.Time, y float64) {
	p.x, p.y = append(p.x, chart.Seconds(t)), append(p.y, y)
}

func samplesAround(d *analysis.Sampled, r backtest.Result, strategy string) []book.Sample {
	const margin = 3
	first, last := len(d.Samples), -1
	for _, o := range r.Orders {
		if o.Strategy == strategy {
			first, last = min(first, d.SampleAt(o.Sent)), max(last, d.SampleAt(o.Done))
		}
	}
	if last < 0 {
		return d.Samples
	}
	end := len(d.Samples) - 1
	first, last = min(first, end), min(last, end)
	from, to := max(first-margin, 0), min(last+margin, end)
	for d.Samples[from].Session != d.Samples[first].Session {
		from++
	}
	for d.Samples[to].Session != d.Samples[last].Session {
		to--
	}
	return d.Samples[from : to+1]
}

// Execution draws each rule's mean cost, with its interval, against its risk.
func Execution(d *analysis.Sampled, task string, c backtest.Comparison) *chart.Figure {
	colors := []color.Color{chart.Black, chart.Sky, chart.Purple, chart.Amber, chart.Green}
	shapes := []chart.Shape{chart.Circle, chart.Square, chart.Triangle, chart.Star}
	panel := func(title string, cost func(backtest.Score) (backtest.Interval, float64)) *chart.Figure {
		all := []chart.Series{chart.Horizontal("", 0).In(chart.Mid).Width(0.5)}
		for k, rule := range c.Rules {
			if k >= len(colors) {
				colors = append(colors, spareColor(k))
			}
			mean, sd := cost(rule)
			all = append(all, measured(rule.Rule, []float64{sd}, []forecast.Interval{forecast.Interval(mean)}, shapes[k%len(shapes)], colors[k])...)
		}
		return chart.New(chart.Axes{
			Title: title, X: chart.Axis{Label: "risk: sd of the cost (price units)"}, Y: chart.Axis{Label: "mean cost (price units)"},
		}, all...)
	}
	title := "To " + task + ": cost against risk, with 95% intervals"
	likely := func(s backtest.Score) (backtest.Interval, float64) { return s.Cost, s.SD }
	f := panel(title, likely)
	if slices.ContainsFunc(c.Rules, func(s backtest.Score) bool { return s.Latest.Value != s.Cost.Value }) {
		latest := func(s backtest.Score) (backtest.Interval, float64) { return s.Latest, s.LatestSD }
		f = chart.Grid(title, 2, panel("With the likely waits", likely), panel("With the latest waits", latest)).ShareAxes()
	}
	for k, rule := range c.Rules {
		coincides := func(s backtest.Score) bool {
			return math.Abs(s.Cost.Value-rule.Cost.Value)+math.Abs(s.SD-rule.SD) < 1e-6*s.SD
		}
		if i := slices.IndexFunc(c.Rules[:k], coincides); i >= 0 {
			f.Note += fmt.Sprintf("The mark of %s hides that of %s. ", rule.Rule, c.Rules[i].Rule)
		}
	}
	return f.Of(flowCaption(d))
}
