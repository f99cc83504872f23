package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/micro"
)

// topicPanels draw each topic, with its chief panel first.
var topicPanels = map[string]func(*analysis.Described) []*chart.Figure{
	"impact": impactPanels, "spreads": spreadPanels, "signs": signPanels, "next-move": nextMovePanels,
	"microprice": micropricePanels, "depth": depthPanels, "volatility": signaturePanels, "lifetimes": lifetimePanels,
}

// Measures draws some topics or, without any, the chief panel of each that the data can show.
func Measures(m *analysis.Described, topics []string) *chart.Figure {
	var panels []*chart.Figure
	for _, topic := range topics {
		if err := m.Lacks(topic); err != nil {
			return chart.Failed(err)
		}
		panels = append(panels, topicPanels[topic](m)...)
	}
	for _, topic := range analysis.Topics() {
		if len(topics) == 0 && m.Lacks(topic) == nil {
			panels = append(panels, topicPanels[topic](m)[0])
		}
	}
	source := fmt.Sprintf("Data: %s (%v), sampled every %s.", m.Day.Name(), m.Day.Feed.Detail, phrase.Step(m.Day.Step()))
	switch {
	case len(panels) == 0:
		return chart.Failed(m.Lacks("spreads"))
	case len(panels) == 1:
		return panels[0].Of(source)
	case len(topics) == 1:
		return chart.Grid("The standard measures: "+topics[0], 2, panels...).Of(source)
	}
	return chart.Grid("The standard measures", 2, panels...).Of(source)
}

func zeroLine() chart.Series { return chart.Horizontal("", 0).In(chart.Mid).Width(0.5) }

// joined draws values as marks on a line, so that one between two that are missing still shows.
func joined(name string, x, y []float64, c color.Color) []chart.Series {
	if !slices.ContainsFunc(y, func(v float64) bool { return !math.IsNaN(v) }) {
		return nil
	}
	return []chart.Series{chart.Line("", x, y).In(c), chart.Marks(name, x, y, chart.Circle).In(c)}
}

// byPeriod draws a value at the middle of each period, with a break wherever periods are missing.
func byPeriod(m *analysis.Described, name string, c color.Color, value func(micro.Period) float64) []chart.Series {
	var x, y []float64
	first, last := chart.Seconds(m.Day.Samples[0].Time), chart.Seconds(m.Day.Samples[len(m.Day.Samples)-1].Time)
	for i, p := range m.Periods {
		if i > 0 && p.From.Sub(m.Periods[i-1].From) > m.Settings.Period {
			x, y = append(x, math.NaN()), append(y, math.NaN())
		}
		x, y = append(x, min(max(chart.Seconds(p.From.Add(m.Settings.Period/2)), first), last)), append(y, value(p))
	}
	return joined(name, x, y, c)
}

func impactPanels(m *analysis.Described) (panels []*chart.Figure) {
	tick := m.Tick()
	moves := generic.Map(m.Steps, func(r micro.Row) float64 { return r.Move / tick })
	var fits, slopes []chart.Series
	add := func(name string, c color.Color, term func(micro.Row) float64, line func(micro.Period) micro.Line) {
		whole, x := line(m.Whole), generic.Map(m.Steps, term)
		if math.IsNaN(whole.R2) {
			return
		}
		known := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
		fitted := func(x float64) float64 { return (whole.Intercept + whole.Slope*x) / tick }
		panels = append(panels, chart.New(chart.Axes{
			Title: fmt.Sprintf("Price impact of %s: R² = %.2f", name, whole.R2),
			X:     chart.Axis{Label: name + " in a step (size)", Trim: true}, Y: chart.Axis{Label: "move of the mid (ticks)", Trim: true},
		}, chart.Dots("", x, moves).In(c)).Add(chart.Curve("", fitted, slices.Min(known), slices.Max(known)).In(chart.Black)))
		fits = append(fits, byPeriod(m, name, c, func(p micro.Period) float64 { return line(p).R2 })...)
		slopes = append(slopes, byPeriod(m, name, c, func(p micro.Period) float64 { return line(p).Slope / tick })...)
	}
	add("OFI", chart.Green, func(r micro.Row) float64 { return r.OFI }, func(p micro.Period) micro.Line { return p.OnOFI })
	add("signed volume", chart.Purple, func(r micro.Row) float64 { return r.SignedVolume }, func(p micro.Period) micro.Line { return p.OnVolume })
	if len(fits) == 0 {
		return panels
	}
	return append(panels,
		chart.New(chart.Axes{Title: "The slope in each period", X: TimeAxis(m.Day), Y: chart.Axis{Label: "ticks per unit of size"}}, append(slopes, zeroLine())...),
		chart.New(chart.Axes{Title: "The fit in each period", X: TimeAxis(m.Day), Y: chanceAxis("R²")}, fits...))
}

func spreadPanels(m *analysis.Described) []*chart.Figure {
	tick := m.Tick()
	return []*chart.Figure{chart.New(chart.Axes{Title: "Spreads in each period", X: TimeAxis(m.Day), Y: chart.Axis{Label: "spread (ticks)"}}, slices.Concat(
		[]chart.Series{zeroLine()},
		byPeriod(m, "quoted", chart.Black, func(p micro.Period) float64 { return p.Quoted / tick }),
		byPeriod(m, "effective", chart.Green, func(p micro.Period) float64 { return p.Effective.Mean / tick }),
		byPeriod(m, "realised after "+phrase.Step(m.Settings.Horizon), chart.Amber, func(p micro.Period) float64 { return p.Realised.Mean / tick }))...)}
}

func signPanels(m *analysis.Described) []*chart.Figure {
	type memory = micro.SignMemory
	lags := generic.Map(m.Signs.Memory, func(s memory) float64 { return float64(s.Lag) })
	trades := generic.Map(m.Signs.Memory, func(s memory) float64 { return s.Trades })
	orders := generic.Map(m.Signs.Memory, func(s memory) float64 { return s.Orders })
	axes := chart.Axes{Title: "The memory of signs", X: chart.Axis{Label: "lag (trades or orders)", Log: true}, Y: chart.Axis{Label: "autocorrelation"}}
	// The two are equal where each order makes one trade, so the first must show around the second.
	return []*chart.Figure{chart.New(axes, zeroLine(),
		chart.Line("trades", lags, trades).In(chart.Amber).Width(3.5),
		chart.Line("aggressive orders", lags, orders).In(chart.Black))}
}

var imbalanceAxis = chart.Axis{Label: "imbalance of the best queues (1 is all bid)", Min: -1, Max: 1}

func nextMovePanels(m *analysis.Described) []*chart.Figure {
	x := generic.Map(m.NextMove, func(n micro.NextMove) float64 { return n.Imbalance })
	up := generic.Map(m.NextMove, func(n micro.NextMove) forecast.Interval {
		return forecast.Interval{Value: n.Up.Value, Low: n.Up.Low, High: n.Up.High}
	})
	return []*chart.Figure{chart.New(chart.Axes{Title: "The next move, with 95% intervals", X: imbalanceAxis, Y: chanceAxis("chance that it is up")},
		append(measured("", x, up, chart.Circle, chart.Black), chart.Horizontal("", 0.5).In(chart.Mid).Width(0.5))...)}
}

func micropricePanels(m *analysis.Described) []*chart.Figure {
	type premium = micro.Premium
	books := func(class []premium) (n int) {
		for _, p := range class {
			n += p.Books
		}
		return n
	}
	colors := []color.Color{chart.Green, chart.Purple, chart.Amber}
	classes := generic.Group(m.Premiums, func(p premium) float64 { return p.Spread })
	slices.SortStableFunc(classes, func(a, b []premium) int { return books(b) - books(a) })
	classes = classes[:min(len(classes), len(colors))]
	slices.SortFunc(classes, func(a, b []premium) int { return cmp.Compare(a[0].Spread, b[0].Spread) })
	all, tick := []chart.Series{zeroLine()}, m.Tick()
	for k, class := range classes {
		x, y := []float64{0}, []float64{0}
		for _, p := range class {
			x = append(slices.Insert(x, 0, -p.Imbalance), p.Imbalance)
			y = append(slices.Insert(y, 0, -p.Value/tick), p.Value/tick)
		}
		all = append(all, joined(fmt.Sprintf("spread %.3g", class[0].Spread/tick), x, y, colors[k])...)
	}
	return []*chart.Figure{chart.New(chart.Axes{Title: "The microprice at the commonest spreads", X: imbalanceAxis, Y: chart.Axis{Label: "microprice less mid (ticks)"}}, all...)}
}

func depthPanels(m *analysis.Described) []*chart.Figure {
	type depth = micro.Depth
	byTick, byLevel := []chart.Series{zeroLine()}, []chart.Series{zeroLine()}
	for _, side := range generic.Group(m.Depth, func(d depth) book.Side { return d.Side }) {
		name, c := side[0].Side.String()+"s", chart.SideColor(side[0].Side)
		along := func(value func(depth) float64) []float64 { return generic.Map(side, value) }
		byTick = append(byTick, joined(name, along(func(d depth) float64 { return float64(d.Behind) }), along(func(d depth) float64 { return d.AtTick }), c)...)
		byLevel = append(byLevel, joined(name, along(func(d depth) float64 { return d.LevelTicks }), along(func(d depth) float64 { return d.AtLevel }), c)...)
	}
	size := chart.Axis{Label: "mean size"}
	return []*chart.Figure{
		chart.New(chart.Axes{Title: "Depth at each tick", X: chart.Axis{Label: "ticks behind the best quote"}, Y: size}, byTick...),
		chart.New(chart.Axes{Title: "Depth at each occupied level", X: chart.Axis{Label: "mean ticks behind the best quote"}, Y: size}, byLevel...),
	}
}

func signaturePanels(m *analysis.Described) []*chart.Figure {
	x := generic.Map(m.Signature, func(v micro.Volatility) float64 { return v.Interval.Seconds() })
	y := generic.Map(m.Signature, func(v micro.Volatility) float64 { return 1e4 * v.PerStep })
	axes := chart.Axes{Title: "The volatility signature", X: chart.Axis{Label: "sampling interval (s)", Log: true}, Y: chart.Axis{Label: "basis points " + perStep(m.Day)}}
	return []*chart.Figure{chart.New(axes, append(joined("", x, y, chart.Black), zeroLine())...)}
}

func lifetimePanels(m *analysis.Described) []*chart.Figure {
	type class = micro.Lifetimes
	along := func(value func(class) float64) []float64 { return generic.Map(m.Lifetimes, value) }
	x := generic.Map(generic.Range(0, len(m.Lifetimes)), func(i int) float64 { return float64(i) })
	distance := chart.Axis{Label: "placed from so many ticks behind the best quote", Names: generic.Map(m.Lifetimes, func(l class) string {
		if l.To < 0 {
			return "inside"
		}
		return fmt.Sprint(l.From)
	})}
	lifetime := stepAxis(m.Day, "median")
	lifetime.Log = true
	return []*chart.Figure{
		chart.New(chart.Axes{Title: "The fates of real orders", X: distance, Y: chanceAxis("share of the orders")}, slices.Concat(
			joined("cancelled", x, along(func(l class) float64 { return l.Cancelled }), chart.Amber),
			joined("filled", x, along(func(l class) float64 { return l.Filled }), chart.Green))...),
		chart.New(chart.Axes{Title: "Their lifetimes", X: distance, Y: lifetime}, joined("", x, along(func(l class) float64 { return l.Median }), chart.Black)...),
	}
}
