package figure

import (
	"fmt"
	"math"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// Jumps marks the jumps on the mid, and on the returns beneath it.
func Jumps(d *analysis.Sampled, found []realized.Jump, significance float64) *chart.Figure {
	var times, mids, sizes []float64
	for _, jump := range found {
		o := d.Observations[jump.Index]
		times = append(times, chart.Seconds(o.Time))
		mids = append(mids, o.Mid)
		sizes = append(sizes, basisPoints*jump.Size)
	}
	returns := generic.Map(realized.Returns(d.Samples), func(r float64) float64 { return basisPoints * r })
	return stack(d, fmt.Sprintf("Jumps by Lee and Mykland's test, at the level %v", significance),
		chart.New(chart.Axes{X: TimeAxis(d), Y: chart.Axis{Label: "mid price"}},
			midLine(d), chart.Marks(fmt.Sprintf("jumps (%d)", len(times)), times, mids, chart.Circle).In(kouColor)),
		chart.New(chart.Axes{X: TimeAxis(d), Y: chart.Axis{Label: "log return (basis points)"}},
			Line(d, "", returns).In(chart.Mid).Width(0.5), chart.Marks("", times, sizes, chart.Circle).In(kouColor)))
}

// Returns draws the histogram of the returns with both fitted laws, on a
// logarithmic scale that shows the tails.
func Returns(d *analysis.Sampled, cells []kou.Cell) *chart.Figure {
	type cell = kou.Cell
	x := generic.Map(cells, func(c cell) float64 { return basisPoints * c.Return })
	seen := generic.Map(cells, func(c cell) float64 { return c.Seen })
	return chart.New(chart.Axes{
		Title: "The returns, and the models of greatest likelihood",
		X:     chart.Axis{Label: "log return over " + phrase.Step(d.Step()) + " (basis points)"},
		Y:     chart.Axis{Label: "number of returns", Log: true, Min: 0.05, Max: 2 * stats.Quantile(1, seen)},
	},
		chart.Dots("seen", x, seen).In(chart.Black),
		chart.Line("GBM", x, generic.Map(cells, func(c cell) float64 { return c.Diffusion })).In(gbmColor).Width(1.5),
		chart.Line("Kou", x, generic.Map(cells, func(c cell) float64 { return c.Model })).In(kouColor).Width(1.5),
	).Of(caption(d))
}

// VaryingReturns draws Returns for laws whose σ changes, and beneath it that σ with the sizes of the returns.
func VaryingReturns(d *analysis.Sampled, cells []kou.Cell, volatility []float64) *chart.Figure {
	sizes := generic.Map(realized.Returns(d.Samples), func(r float64) float64 { return basisPoints * math.Abs(r) })
	sigma := generic.Map(volatility, func(sigma float64) float64 { return basisPoints * sigma })
	path := chart.New(chart.Axes{Title: "The volatility between jumps", X: TimeAxis(d), Y: chart.Axis{Label: "basis points " + perStep(d)}},
		Line(d, "size of the return", sizes).In(chart.Mid).Width(0.3), Line(d, "σ", sigma).In(kouColor).Width(1.5))
	histogram := Returns(d, cells)
	histogram.Plot.Title.Text += ", each with a changing σ"
	return chart.Grid("Jumps under a changing volatility", 1, histogram, path).Of(caption(d))
}
