package lobnb

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// RateAgainstDistance draws the paper's figure 1: a side's r against its
// distance to fill in standard deviations, |z|.
func (f *Fit) RateAgainstDistance(side book.Side) *chart.Figure {
	x, y := zAxis, f.rateAxis()
	x.Trim, y.Trim = true, true
	return f.figure(side, "impatience against distance", chart.Axes{X: x, Y: y},
		chart.Dots("", f.absoluteZ(side), f.rates(side)).In(chart.SideColor(side)))
}

// RateAgainstDistanceLogLog draws the paper's figure 2: the same on logarithmic
// axes, with the fitted power law, and the slope −2 that a fixed |D|/U gives.
func (f *Fit) RateAgainstDistanceLogLog(side book.Side) *chart.Figure {
	x, y, z, r := zAxis, f.rateAxis(), f.absoluteZ(side), f.rates(side)
	x.Log, y.Log = true, true
	figure := f.figure(side, "impatience against distance, log–log", chart.Axes{X: x, Y: y}, chart.Dots("", z, r).In(chart.SideColor(side)))
	through := func(name string, z0, r0, slope float64) chart.Series {
		ends := []float64{figure.Plot.X.Min, figure.Plot.X.Max}
		return chart.Line(name, ends, collect(ends, func(z float64) float64 { return r0 * math.Pow(z/z0, slope) })).In(chart.Black)
	}
	law := f.PowerLaw(side)
	return figure.Add(
		through(fmt.Sprintf("power law, α = %.2f ± %.2f", -law.Slope, law.StdErr), 1, math.Exp(law.Intercept), law.Slope),
		through("α = 2, for a fixed |D|/U", quantile(0.5, z), quantile(0.5, r), -2).Dashed())
}

// UtilityAndMid draws the paper's figures 3 and 6: a side's U and the mid
// through the day. A U that spans many powers of ten is drawn as ln U.
func (f *Fit) UtilityAndMid(side book.Side) *chart.Figure {
	values := collect(f.estimates, func(e impatience.Estimate) float64 { return e.LogU[side] })
	name, axis := "ln U", chart.Axis{Label: "ln U (U in price units)", Trim: true}
	if lo := quantile(0.05, values); quantile(0.95, values)-lo < math.Log(1000) && lo > -600 {
		name, axis.Label, values = "U", "utility U (price units)", collect(values, math.Exp)
	}
	return f.besideMid(side, "utility", name, axis, values)
}

// RateAndMid draws the paper's figures 4 and 7: a side's r and the mid through the day.
func (f *Fit) RateAndMid(side book.Side) *chart.Figure {
	axis := f.rateAxis()
	axis.Log = true
	return f.besideMid(side, "impatience", "r", axis, f.rates(side))
}

func (f *Fit) besideMid(side book.Side, subject, name string, axis chart.Axis, values []float64) *chart.Figure {
	return f.figure(side, subject+" and the mid", chart.Axes{X: f.day.TimeAxis(), Y: axis, Right: chart.Axis{Label: "mid price"}},
		f.day.Line(name+" (left)", values).In(chart.SideColor(side)).Width(0.9),
		f.day.midLine().Named("mid (right)").OnRight())
}

// JumpParameters draws λ, p, η₁ and η₂ through the day. They are blank where the
// model has no jumps, which for a GBM is everywhere.
func (f *Fit) JumpParameters() *chart.Figure {
	d := f.day
	times := collect(d.observations, func(o impatience.Observation) float64 { return chart.Seconds(o.Time) })
	dots := func(name string, value func(kou.Model) float64) chart.Series {
		return chart.Dots(name, times, collect(f.estimates, func(e impatience.Estimate) float64 {
			if !(e.Model.Lambda > 0) {
				return math.NaN()
			}
			return value(e.Model)
		}))
	}
	return d.stack(f.Model()+": the fitted jumps",
		chart.New(chart.Axes{X: d.TimeAxis(), Y: chart.Axis{Label: "λ (jumps per " + d.stepName() + ")", Log: true}},
			dots("", func(m kou.Model) float64 { return m.Lambda }).In(chart.Black)),
		chart.New(chart.Axes{X: d.TimeAxis(), Y: chart.Axis{Label: "p (share of jumps up)", Min: -0.04, Max: 1.04}},
			dots("", func(m kou.Model) float64 { return m.P }).In(chart.Black)),
		chart.New(chart.Axes{X: d.TimeAxis(), Y: chart.Axis{Label: "η (1/mean log jump)", Log: true}},
			dots("η₁, up", func(m kou.Model) float64 { return m.Eta1 }).In(chart.Green),
			dots("η₂, down", func(m kou.Model) float64 { return m.Eta2 }).In(chart.Purple)))
}

// Compare sets one kind of figure side by side for several fits, buyers above
// sellers and on shared axes, as in the paper's figures 9 to 11. Pass a method,
// such as (*Fit).RateAndMid, or a function of your own.
func Compare(title string, draw func(*Fit, book.Side) *chart.Figure, fits ...*Fit) *chart.Figure {
	var panels []*chart.Figure
	for _, side := range sides {
		for _, f := range fits {
			panel := draw(f, side)
			panel.Plot.Title.Text = f.whose(side)
			panels = append(panels, panel)
		}
	}
	captions := slices.Compact(collect(fits, func(f *Fit) string { return f.day.caption() }))
	return chart.Grid(title, len(fits), panels...).ShareAxes().Of(strings.Join(captions, " "))
}

var zAxis = chart.Axis{Label: "distance to fill |z| (standard deviations)"}

func (f *Fit) rateAxis() chart.Axis {
	return chart.Axis{Label: "impatience r (per " + f.day.stepName() + ")"}
}

func (f *Fit) whose(side book.Side) string {
	return f.Model() + ", " + [2]string{"buyers", "sellers"}[side]
}

func (f *Fit) figure(side book.Side, subject string, axes chart.Axes, series ...chart.Series) *chart.Figure {
	axes.Title = f.whose(side) + ": " + subject
	return chart.New(axes, series...).Of(f.day.caption())
}

func (f *Fit) rates(side book.Side) []float64 {
	return collect(f.estimates, func(e impatience.Estimate) float64 { return e.R[side] })
}

func (f *Fit) absoluteZ(side book.Side) []float64 {
	return collect(f.estimates, func(e impatience.Estimate) float64 { return math.Abs(e.Z[side]) })
}

func (f *Fit) absoluteD(side book.Side) []float64 {
	return collect(f.day.observations, func(o impatience.Observation) float64 { return math.Abs(o.Distance[side].D) })
}
