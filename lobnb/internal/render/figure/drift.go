package figure

import (
	"fmt"
	"image/color"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Skill draws the share of the move that the drift and past returns explain, against the horizon, over a sentence that sums it up.
func Skill(d *analysis.Sampled, skills []drift.Skill, verdict string) *chart.Figure {
	// The unseen line takes the axis to at least 1%, so that a book that knows nothing looks flat.
	all := []chart.Series{chart.Horizontal("", 0).In(chart.Mid), chart.Line("", []float64{0, 0}, []float64{0, 1}).In(color.Transparent)}
	add := func(name string, c color.Color, shape chart.Shape, shift float64, score func(drift.Skill) drift.Score) {
		var x []float64
		var percents []forecast.Interval
		for k, s := range generic.Map(skills, score) {
			x, percents = append(x, float64(k)+shift), append(percents, forecast.Interval{Value: 100 * s.R2, Low: 100 * s.Low, High: 100 * s.High})
		}
		all = append(all, whiskers(x, percents).In(c), chart.Line("", x, centres(percents)).In(c), chart.Marks(name, x, centres(percents), shape).In(c))
	}
	add("the book", chart.Green, chart.Circle, -0.04, func(s drift.Skill) drift.Score { return s.Book })
	add("past returns alone", chart.Purple, chart.Square, 0.04, func(s drift.Skill) drift.Score { return s.Past })
	f := chart.New(chart.Axes{
		Title: "How long the book's knowledge lasts",
		X:     chart.Axis{Label: "horizon", Names: generic.Map(skills, func(s drift.Skill) string { return timeSpan(s.Horizon) })},
		Y:     chart.Axis{Label: "R² out of sample (%)"},
	}, all...).Of(caption(d))
	f.Note = strings.ToUpper(verdict[:1]) + verdict[1:]
	return f
}

func timeSpan(d time.Duration) string {
	if d < time.Minute {
		return fmt.Sprintf("%.4g s", d.Seconds())
	}
	return fmt.Sprintf("%.4g min", d.Minutes())
}

// Drift draws the forecast at each sample, and one standard deviation either side of it.
func Drift(d *analysis.Sampled, forecasts []drift.Forecast, horizon time.Duration) *chart.Figure {
	line := func(name string, deviations float64) chart.Series {
		return Line(d, name, generic.Map(forecasts, func(f drift.Forecast) float64 { return f.Drift + deviations*f.SD }))
	}
	axes := chart.Axes{Title: "The expected move over the next " + timeSpan(horizon), X: TimeAxis(d), Y: chart.Axis{Label: "change of the mid (price units)", Trim: true}}
	return chart.New(axes, line("± one sd", 1).In(chart.Sky).Width(0.6), line("", -1).In(chart.Sky).Width(0.6), line("drift", 0).In(chart.Green)).Of(caption(d))
}
