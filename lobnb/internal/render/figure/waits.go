package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// quantitySymbols and quantityTitles label analysis.Quantities.
var quantitySymbols = [2]string{"P(τ ≤ t)", "E[exp(−rτ)]"}

func quantityTitles(q forecast.Question) [2]string {
	return [2]string{fmt.Sprintf("A touch within %.4g steps", q.Horizon), fmt.Sprintf("The discount at r = %.4g", q.Rate)}
}

// Waits draws the measured quantities against the distance, with their intervals and the models of the returns.
func Waits(d *analysis.Sampled, question forecast.Question, measurements []forecast.Measurement, smooth, jumpy forecast.Model) *chart.Figure {
	x := generic.Map(measurements, func(m forecast.Measurement) float64 { return basisPoints * m.B })
	var panels []*chart.Figure
	for k, q := range analysis.Quantities {
		curve := func(name string, m forecast.Model) chart.Series {
			return chart.Curve(name, func(x float64) float64 { return q.Model(m, x/basisPoints, question) }, 1.05*x[0], 1.05*x[len(x)-1])
		}
		measured := generic.Map(measurements, q.Measured)
		axes := chart.Axes{Title: quantityTitles(question)[k], X: chart.Axis{Label: "distance b (basis points)"}, Y: chanceAxis(quantitySymbols[k])}
		panels = append(panels, chart.New(axes, curve("GBM", smooth).In(gbmColor), curve("Kou", jumpy).In(kouColor),
			whiskers(x, measured).In(chart.Black), chart.Marks("measured", x, centres(measured), chart.Circle).In(chart.Black)))
	}
	return chart.Grid("How long the mid took, and the models of the same day's returns", 2, panels...).Of(caption(d))
}

// Forecasts draws calibration plots: a row for the three rolling models, one for the two trained
// ones, and one for any others.
func Forecasts(d *analysis.Sampled, question forecast.Question, names []string, scores []forecast.Score) *chart.Figure {
	const leastInGroup = 30 // fewer forecasts come from one or two moments, and show only luck
	colors := []color.Color{gbmColor, kouColor, controlColor, gbmColor, kouColor}
	shapes := []chart.Shape{chart.Square, chart.Circle, chart.Triangle, chart.Square, chart.Circle}
	rows := make([][]int, 3)
	for k := range names {
		row := min(k/3, 1)
		if k >= len(shapes) {
			row = 2
			colors = append(colors, spareColor(len(rows[row])))
		}
		rows[row] = append(rows[row], k)
	}
	var panels []*chart.Figure
	for _, models := range slices.DeleteFunc(rows, func(row []int) bool { return row == nil }) {
		for i, q := range analysis.Quantities {
			all := []chart.Series{chart.Line("", []float64{0, 1}, []float64{0, 1}).In(chart.Mid).Width(0.8).Dashed()}
			for _, k := range models {
				groups := slices.DeleteFunc(slices.Clone(q.Accuracy(scores[k]).ByForecast), func(g forecast.Group) bool { return g.N < leastInGroup })
				x := generic.Map(groups, func(g forecast.Group) float64 { return g.Forecast })
				observed := generic.Map(groups, func(g forecast.Group) forecast.Interval { return g.Observed })
				all = append(all, whiskers(x, observed).In(colors[k]), chart.Marks(names[k], x, centres(observed), shapes[k%len(shapes)]).In(colors[k]))
			}
			axes := chart.Axes{Title: quantityTitles(question)[i], X: chanceAxis("forecast " + quantitySymbols[i]), Y: chanceAxis("observed")}
			panels = append(panels, chart.New(axes, all...))
		}
	}
	return chart.Grid("Calibration, out of sample", 2, panels...).Of(caption(d))
}

// Rest draws the utility and the chance of a touch along each model's ladder of placements, and
// marks its best. The first two models are the GBM and Kou's, and the others have the given names.
func Rest(d *analysis.Sampled, t impatience.Trader, others []string, best []impatience.Placement, ladders [][]impatience.Placement) *chart.Figure {
	type placement = impatience.Placement
	names := append([]string{"GBM", "Kou"}, others...)
	colors := []color.Color{gbmColor, kouColor}
	for k := range others {
		colors = append(colors, spareColor(k))
	}
	ticks := func(p placement) float64 { return float64(p.Ticks) }
	panel := func(title string, y chart.Axis, value func(placement) float64) *chart.Figure {
		var all []chart.Series
		for k, name := range names {
			all = append(all,
				chart.Line(name, generic.Map(ladders[k], ticks), generic.Map(ladders[k], value)).In(colors[k]).Width(1.5),
				chart.Marks("", []float64{ticks(best[k])}, []float64{value(best[k])}, chart.Circle).In(colors[k]))
		}
		return chart.New(chart.Axes{Title: title, X: chart.Axis{Label: "ticks from the best " + t.Side.Opposite().String()}, Y: y}, all...)
	}
	return chart.Grid("Where "+traders(t.Side)+" should rest an order", 2,
		panel(fmt.Sprintf("Its worth at r = %.4g", t.Rate), chart.Axis{Label: "utility U (price units)"},
			func(p placement) float64 { return math.Exp(p.LogU) }),
		panel(fmt.Sprintf("A touch within %.4g steps (not a fill)", t.Horizon), chanceAxis(quantitySymbols[0]),
			func(p placement) float64 { return p.Touch }),
	).Of(caption(d))
}

func chanceAxis(label string) chart.Axis { return chart.Axis{Label: label, Min: -0.03, Max: 1.03} }

func centres(intervals []forecast.Interval) []float64 {
	return generic.Map(intervals, func(i forecast.Interval) float64 { return i.Value })
}

// whiskers draws each interval as an upright stroke.
func whiskers(at []float64, intervals []forecast.Interval) chart.Series {
	var x, y []float64
	for k, i := range intervals {
		x, y = append(x, at[k], at[k], math.NaN()), append(y, i.Low, i.High, math.NaN())
	}
	return chart.Line("", x, y).Width(0.8)
}
