package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// flowCaption is the small print of a figure that rests on order flow.
func flowCaption(d *analysis.Sampled) string {
	return fmt.Sprintf("Data: %s (%v). Price-time priority is assumed.", d.Name(), d.Feed.Detail)
}

// stepAxis is an axis of time in steps.
func stepAxis(d *analysis.Sampled, quantity string) chart.Axis {
	return chart.Axis{Label: fmt.Sprintf("%s (steps of %s)", quantity, phrase.Step(d.Step()))}
}

// measured draws values as points with their intervals.
func measured(name string, x []float64, values []forecast.Interval, shape chart.Shape, c color.Color) []chart.Series {
	return []chart.Series{whiskers(x, values).In(c), chart.Marks(name, x, centres(values), shape).In(c)}
}

// Fills draws the chance of a fill by the wait, and by the distance from the best quote.
func Fills(d *analysis.Sampled, s fill.Settings, curves []analysis.FillCurve) *chart.Figure {
	type curve = analysis.FillCurve
	unit := "tick"
	if s.AtLevels {
		unit = "level"
	}
	var byTime []chart.Series
	colors := []color.Color{chart.Black, chart.Sky, chart.Purple}
	for k, i := range slices.Compact([]int{0, (len(curves) - 1) / 2, len(curves) - 1}) {
		c := curves[i]
		x := generic.Map(c.Chances, func(c fill.Chance) float64 { return c.Time })
		y := generic.Map(c.Chances, func(c fill.Chance) forecast.Interval { return c.Fill })
		byTime = append(byTime, whiskers(x, y).In(colors[k]), chart.Line(phrase.Count(c.Behind, unit)+" behind", x, centres(y)).In(colors[k]).Width(1.5))
	}

	const shown = 3 // the time that is a fifth of the horizon
	along := func(value func(curve) float64) []float64 { return generic.Map(curves, value) }
	x := along(func(c curve) float64 { return float64(c.Behind) })
	byDistance := []chart.Series{
		chart.Line("GBM's touch", x, along(func(c curve) float64 { return c.GBM[shown] })).In(gbmColor),
		chart.Line("Kou's touch", x, along(func(c curve) float64 { return c.Kou[shown] })).In(kouColor),
		chart.Marks("touch", x, along(func(c curve) float64 { return c.Chances[shown].Touch.Value }), chart.Triangle).In(chart.Mid),
	}
	if d.Feed.Detail < book.WithOrders {
		byDistance = append(byDistance,
			chart.Line("bounds of a fill", x, along(func(c curve) float64 { return c.Chances[shown].Least })).In(chart.Black).Width(0.6).Dashed(),
			chart.Line("", x, along(func(c curve) float64 { return c.Chances[shown].Most })).In(chart.Black).Width(0.6).Dashed())
	}
	fills := generic.Map(curves, func(c curve) forecast.Interval { return c.Chances[shown].Fill })
	byDistance = append(byDistance, measured("fill", x, fills, chart.Circle, chart.Black)...)

	within := fmt.Sprintf("Within %.4g steps, by distance", curves[0].Chances[shown].Time)
	return chart.Grid("The chance of a fill, with 95% intervals", 2,
		chart.New(chart.Axes{Title: "By time", X: stepAxis(d, "wait"), Y: chanceAxis("chance of a fill")}, byTime...),
		chart.New(chart.Axes{Title: within, X: chart.Axis{Label: unit + "s behind the best quote"}, Y: chanceAxis("chance")}, byDistance...),
	).Of(flowCaption(d))
}

// Life draws the size ahead of one order as it waits, and how much of it has filled.
func Life(d *analysis.Sampled, title string, life fill.Life) *chart.Figure {
	end := life.Watched
	if !math.IsNaN(life.Wait) {
		end = life.Wait
	}
	x, ahead, filled := []float64{0}, []float64{life.Ahead}, []float64{0}
	stepTo := func(t, nowAhead, nowFilled float64) {
		x = append(x, t, t)
		ahead = append(ahead, ahead[len(ahead)-1], nowAhead)
		filled = append(filled, filled[len(filled)-1], nowFilled)
	}
	var trades, cancels struct{ x, y []float64 }
	for _, m := range life.Moves {
		t := float64(m.Time.Sub(life.Time)) / float64(d.Step())
		switch {
		case !(m.Ahead < ahead[len(ahead)-1]):
		case m.Action == book.Execute || m.Action == book.Trade:
			trades.x, trades.y = append(trades.x, t), append(trades.y, m.Ahead)
		default:
			cancels.x, cancels.y = append(cancels.x, t), append(cancels.y, m.Ahead)
		}
		stepTo(t, m.Ahead, m.Filled)
	}
	stepTo(end, ahead[len(ahead)-1], filled[len(filled)-1])

	all := []chart.Series{
		chart.Horizontal("", 0).In(chart.Mid).Width(0.5),
		chart.Line("size ahead of it", x, ahead).In(chart.SideColor(life.Side)).Width(1.5),
		chart.Marks("after a trade", trades.x, trades.y, chart.Circle).In(chart.Black),
		chart.Marks("after a cancel", cancels.x, cancels.y, chart.Square).In(chart.Amber),
	}
	if life.Size > 0 {
		all = append(all, chart.Line("size filled", x, filled).In(chart.Green).Width(1.5))
	}
	if !math.IsNaN(life.Wait) {
		all = append(all, chart.Vertical("complete", life.Wait).In(chart.Green))
	}
	return chart.New(chart.Axes{Title: title, X: stepAxis(d, "wait"), Y: chart.Axis{Label: "size"}}, all...).Of(flowCaption(d))
}

// FillForecast draws an order in the book, and its chance, saving and best price at each horizon.
func FillForecast(d *analysis.Sampled, title string, order fill.Order, a fill.Answer) *chart.Figure {
	type outlook = fill.Outlook
	x := generic.Map(a.Outlooks, func(o outlook) float64 { return o.Horizon })
	line := func(name string, c color.Color, value func(outlook) float64) chart.Series {
		return chart.Line(name, x, generic.Map(a.Outlooks, value)).In(c).Width(1.5)
	}
	panel := func(title string, y chart.Axis, series ...chart.Series) *chart.Figure {
		return chart.New(chart.Axes{Title: title, X: stepAxis(d, "horizon"), Y: y}, series...)
	}
	other := order.Side.Opposite()
	chances := []chart.Series{
		line("at the best price", chart.Purple, func(o outlook) float64 { return o.BestChance }).Width(3),
		line("the order", chart.Green, func(o outlook) float64 { return o.Chance }),
	}
	if order.Size > 0 {
		chances = append(chances, line("its expected share", chart.Green, func(o outlook) float64 { return o.Share }).Dashed())
	}
	best := []chart.Series{chart.Horizontal("best "+other.String(), a.Book.Best(other)).In(chart.SideColor(other))}
	for _, kind := range []struct {
		advice fill.Advice
		shape  chart.Shape
	}{{fill.Rest, chart.Circle}, {fill.WaitThenCross, chart.Triangle}, {fill.CrossNow, chart.Square}} {
		if advised := slices.DeleteFunc(slices.Clone(a.Outlooks), func(o outlook) bool { return o.Advice != kind.advice }); len(advised) > 0 {
			best = append(best, chart.Marks(kind.advice.String(), generic.Map(advised, func(o outlook) float64 { return o.Horizon }),
				generic.Map(advised, func(o outlook) float64 { return o.BestPrice }), kind.shape).In(chart.Purple))
		}
	}
	return chart.Grid(title, 2,
		chart.Depth("The book", a.Book).Add(chart.Vertical("the order", order.Price).In(chart.Green)),
		panel("The chance of a fill", chanceAxis("chance"), chances...),
		panel("The expected saving against crossing now", chart.Axis{Label: "saving on each unit (price units)"},
			chart.Horizontal("", 0).In(chart.Mid),
			line("at the best price", chart.Purple, func(o outlook) float64 { return o.BestSaving }).Width(3),
			line("the order", chart.Green, func(o outlook) float64 { return o.Saving })),
		panel("The best price", chart.Axis{Label: "price"}, append(best,
			line("", chart.Purple, func(o outlook) float64 { return o.BestPrice }).Width(0.7),
			chart.Horizontal("the order", order.Price).In(chart.Green))...),
	).Of(flowCaption(d))
}

// MeasuredRate draws how unequal the levels are at each rate, and their utilities at the measured one.
func MeasuredRate(d *analysis.Sampled, rates fill.Rates) *chart.Figure {
	curve := func(name string, r fill.Rate, c color.Color) chart.Series {
		return chart.Line(name, generic.Map(r.Curve, func(p fill.RatePoint) float64 { return p.R }),
			generic.Map(r.Curve, func(p fill.RatePoint) float64 { return p.LogUSD })).In(c)
	}
	r := rates.Both
	var x []float64
	var gross, net []forecast.Interval
	for _, l := range r.Levels {
		x = append(x, float64(l.Level))
		gross = append(gross, forecast.Interval{Value: l.U, Low: l.Low, High: l.High})
		net = append(net, forecast.Interval{Value: l.Net, Low: l.NetLow, High: l.NetHigh})
	}
	title := fmt.Sprintf("The last place in each queue, at r = %.3g", r.R)
	if r.Reason != "" {
		title = "This day shows no rate"
	}
	return chart.Grid("The measured impatience rate", 2,
		chart.New(chart.Axes{Title: "How unequal the levels are", X: chart.Axis{Label: "r " + perStep(d), Log: true}, Y: chart.Axis{Label: "sd of ln U", Log: true}},
			curve("bids", rates.Bid, chart.Bid), curve("asks", rates.Ask, chart.Ask), curve("both", r, chart.Black).Width(1.6),
			chart.Vertical("measured", r.R).In(chart.Black)),
		chart.New(chart.Axes{Title: title, X: chart.Axis{Label: "level"}, Y: chart.Axis{Label: "utility (price units)"}}, slices.Concat(
			[]chart.Series{chart.Horizontal("", 0).In(chart.Mid).Width(0.5)},
			measured("U", x, gross, chart.Circle, chart.Black), measured("U after the markout", x, net, chart.Square, chart.Amber))...),
	).Of(flowCaption(d))
}

// MeasuredRates draws each side's measured rate in each period, over the r of some fits.
func MeasuredRates(d *analysis.Sampled, periods []fill.Rates, fits []*analysis.Fitted) *chart.Figure {
	colors := []color.Color{gbmColor, kouColor, controlColor}
	middles := generic.Map(periods, func(p fill.Rates) float64 { return (chart.Seconds(p.From) + chart.Seconds(p.To)) / 2 })
	var panels []*chart.Figure
	for _, side := range analysis.Sides {
		var all []chart.Series
		for k, f := range fits {
			if k >= len(colors) {
				colors = append(colors, spareColor(k))
			}
			all = append(all, Line(f.Day, f.Name, f.Rates(side)).In(colors[k]).Width(0.7))
		}
		rates := generic.Map(periods, func(p fill.Rates) forecast.Interval {
			r := [2]fill.Rate{book.Bid: p.Bid, book.Ask: p.Ask}[side]
			return forecast.Interval{Value: r.R, Low: r.Low, High: r.High}
		})
		// A rate without an interval gets another mark, or it would look precise.
		unsure := slices.Repeat([]float64{math.NaN()}, len(rates))
		for i, r := range rates {
			if math.IsNaN(r.Low) {
				unsure[i] = r.Value
				rates[i].Value = math.NaN()
			}
		}
		all = append(all, measured("measured", middles, rates, chart.Circle, chart.Black)...)
		if slices.ContainsFunc(unsure, func(r float64) bool { return r > 0 }) {
			all = append(all, chart.Marks("measured, with too little data for an interval", middles, unsure, chart.Triangle).In(chart.Mid))
		}
		panels = append(panels, chart.New(chart.Axes{Title: "The " + traders(side), X: TimeAxis(d), Y: chart.Axis{Label: "r " + perStep(d), Log: true}}, all...))
	}
	return stack(d, "Impatience through the day, with 95% intervals", panels...).ShareAxes().Of(flowCaption(d))
}
