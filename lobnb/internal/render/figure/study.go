package figure

import (
	"fmt"
	"iter"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/internal/study"
)

// Study draws a daily table of so many days. Of a long one it draws rows from all over it.
func Study(entries iter.Seq2[study.Entry, error], days int) *chart.Figure {
	const mostDrawn, mostMarked = 5000, 120
	var rows []numberedRow
	n, all := 0, max(days, 1)
	for entry, err := range entries {
		if err != nil {
			return chart.Failed(err)
		}
		n++
		if n*mostDrawn/all > (n-1)*mostDrawn/all {
			rows = append(rows, numberedRow{entry, n})
		}
	}
	axis, x := acrossDays(rows)
	var panels []*chart.Figure
	for k, q := range studyQuantities {
		// Both models' points set the axis, so that the two can be compared by eye.
		var points [len(analysis.DailyMethods)][]chart.Series
		for j, m := range analysis.DailyMethods {
			for _, side := range analysis.Sides {
				name, y := "", q.of(rows, m, side)
				if k == 0 {
					name = traders(side)
				}
				marks := chart.Marks(name, x, y, [2]chart.Shape{chart.Circle, chart.Triangle}[side])
				if len(rows) > mostMarked {
					marks = chart.Dots(name, x, y)
				}
				points[j] = append(points[j], marks.In(chart.SideColor(side)))
			}
		}
		axes := chart.Axes{X: axis, Y: q.axis}
		axes.Y.Trim = len(rows) > mostMarked
		shared := chart.New(axes, slices.Concat(points[:]...)...).Plot.Y
		axes.Y.Max = shared.Max
		if q.axis.Log {
			axes.Y.Min = shared.Min
		}
		if k < len(studyQuantities)-1 {
			axes.X.Label = ""
		}
		for j, m := range analysis.DailyMethods {
			if k == 0 {
				axes.Title = m.Name
			}
			panel := chart.New(axes, points[j]...)
			if axis.Clock != nil {
				panel.Plot.X.Tick.Marker = plot.TickerFunc(dateTicks)
			}
			panels = append(panels, panel)
		}
	}
	return chart.Grid("The fits, day by day", len(analysis.DailyMethods), panels...).Of(studyCaption(rows, days))
}

// studyQuantity is a statistic of the daily table, or the ratio of two.
type studyQuantity struct {
	axis          chart.Axis
	name, divisor string
}

var studyQuantities = []studyQuantity{
	{chart.Axis{Label: "mean r (per step)", Log: true}, "r_mean", ""},
	{chart.Axis{Label: "sd of r / mean r"}, "r_std", "r_mean"},
	{chart.Axis{Label: "mean U (price units)", Log: true}, "u_mean", ""},
}

// of returns the quantity in each row, for one model and side.
func (q studyQuantity) of(rows []numberedRow, m analysis.Method, side book.Side) []float64 {
	value := slices.Index(analysis.DailyValueNames(), analysis.DailyValueName(m, side, q.name))
	divisor := slices.Index(analysis.DailyValueNames(), analysis.DailyValueName(m, side, q.divisor))
	return generic.Map(rows, func(r numberedRow) float64 {
		if divisor < 0 {
			return float64(r.Values[value])
		}
		return float64(r.Values[value] / r.Values[divisor])
	})
}

type numberedRow struct {
	study.Entry
	number int // from 1
}

func studyCaption(rows []numberedRow, days int) string {
	symbols, synthetic := map[string]bool{}, 0
	for _, r := range rows {
		if kind, _, _ := strings.Cut(r.Source, ":"); kind == source.SyntheticName {
			synthetic++
		} else if r.Symbol != "" {
			symbols[r.Symbol] = true
		}
	}
	text := "Data: " + phrase.Count(days, "day")
	switch {
	case len(rows) == 0:
	case synthetic == len(rows):
		text = "Data: " + phrase.Count(days, "synthetic day")
	case len(symbols) > 6:
		text += " of many instruments"
	case len(symbols) > 0:
		text += " of " + strings.Join(slices.Sorted(maps.Keys(symbols)), ", ")
	default:
		text += ", the first from " + path.Base(rows[0].Source)
	}
	if synthetic > 0 && synthetic < len(rows) {
		text += ", some days synthetic"
	}
	if len(rows) < days {
		text += fmt.Sprintf("; %d of them are drawn", len(rows))
	}
	return text + "."
}

const secondsPerDay = 86400

// acrossDays returns the x axis of a study's figure, and each row's place on it.
func acrossDays(rows []numberedRow) (chart.Axis, []float64) {
	if len(rows) == 0 || slices.ContainsFunc(rows, func(r numberedRow) bool { return r.Date == "" }) {
		x := generic.Map(rows, func(r numberedRow) float64 { return float64(r.number) })
		return chart.Axis{Label: "day (row of the table)", Max: slices.Max(append(x, 0)) + 1}, x
	}
	x := generic.Map(rows, func(r numberedRow) float64 {
		date, _ := time.Parse(time.DateOnly, r.Date)
		return chart.Seconds(date)
	})
	margin := max(0.5*secondsPerDay, (slices.Max(x)-slices.Min(x))/30)
	return chart.Axis{Label: "date", Clock: time.UTC, Min: slices.Min(x) - margin, Max: slices.Max(x) + margin}, x
}

// dateTicks marks a few whole days, months or years.
func dateTicks(lo, hi float64) (ticks []plot.Tick) {
	const mostTicks = 5
	start, days := time.Unix(int64(lo), 0).UTC(), (hi-lo)/secondsPerDay
	layout := "2 Jan 06"
	next := func(i int) time.Time {
		return time.Date(start.Year(), start.Month(), start.Day()+1+i*int(math.Ceil(days/mostTicks)), 0, 0, 0, 0, time.UTC)
	}
	if days > 75 {
		months := 12 * int(math.Ceil(days/366/mostTicks))
		for _, n := range []int{6, 3, 2, 1} {
			if days/30.5/float64(n) <= mostTicks {
				months = n
			}
		}
		next = func(i int) time.Time {
			return time.Date(start.Year(), time.Month(1+i*months), 1, 0, 0, 0, 0, time.UTC)
		}
		layout = "Jan 2006"
		if months >= 12 {
			layout = "2006"
		}
	}
	for i := 0; chart.Seconds(next(i)) <= hi; i++ {
		if at := chart.Seconds(next(i)); at >= lo {
			ticks = append(ticks, plot.Tick{Value: at, Label: next(i).Format(layout)})
		}
	}
	return ticks
}
