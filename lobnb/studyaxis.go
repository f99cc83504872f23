package lobnb

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot"

	"github.com/go-lob/lobnb/lobnb/chart"
)

const secondsPerDay = 86400

// acrossDays returns the x axis of a study's figure, and each row's place on it.
func acrossDays(rows []numberedRow) (chart.Axis, []float64) {
	if len(rows) == 0 || slices.ContainsFunc(rows, func(r numberedRow) bool { return r.Date == "" }) {
		x := collect(rows, func(r numberedRow) float64 { return float64(r.number) })
		return chart.Axis{Label: "day (row of the table)", Max: slices.Max(append(x, 0)) + 1}, x
	}
	x := collect(rows, func(r numberedRow) float64 {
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
	next, layout := func(i int) time.Time {
		return time.Date(start.Year(), start.Month(), start.Day()+1+i*int(math.Ceil(days/mostTicks)), 0, 0, 0, 0, time.UTC)
	}, "2 Jan 06"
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
		if layout = "Jan 2006"; months >= 12 {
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
