package watch

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// figure draws some rows of a source: the last book, and then the mid, impatience,
// the drift and the chance of a fill against time.
func figure(name string, rows []Row) *chart.Figure {
	clock := chart.TimeAxis(generic.Map(rows, func(r Row) time.Time { return r.Time }))
	line := func(name string, value func(Row) float64) chart.Series {
		var x, y []float64
		for i, r := range rows {
			if i > 0 && r.Session != rows[i-1].Session {
				x, y = append(x, math.NaN()), append(y, math.NaN())
			}
			x, y = append(x, chart.Seconds(r.Time)), append(y, value(r))
		}
		return chart.Line(name, x, y)
	}
	bySide := func(title string, y chart.Axis, value func(Row) [2]float64) *chart.Figure {
		return chart.New(chart.Axes{Title: title, X: clock, Y: y},
			line("bid", func(r Row) float64 { return value(r)[book.Bid] }).In(chart.Bid),
			line("ask", func(r Row) float64 { return value(r)[book.Ask] }).In(chart.Ask))
	}
	last := rows[len(rows)-1]
	return chart.Grid("At "+last.Time.Format(time.TimeOnly), 2,
		chart.Depth("The book", last.Snapshot),
		chart.New(chart.Axes{Title: "The mid, and its drift", X: clock, Y: chart.Axis{Label: "mid"}, Right: chart.Axis{Label: "drift over a step (price units)"}},
			line("drift", func(r Row) float64 { return r.Drift }).In(chart.Green).Width(0.8).OnRight(),
			line("mid", func(r Row) float64 { return r.Mid() }).In(chart.Mid)),
		bySide("Impatience", chart.Axis{Label: "r (per step)", Log: true}, func(r Row) [2]float64 { return r.R }),
		bySide("A fill at the best quote", chart.Axis{Label: "chance within the horizon", Min: -0.03, Max: 1.03}, func(r Row) [2]float64 { return r.Chance }),
	).Of("Data: " + name + ".")
}
