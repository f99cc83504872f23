package lobnb

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/go-lob/lobnb/lobnb/chart"
)

// Figure draws the daily table across days: the mean r, how much r varies within
// a day, and the mean U, for both models and sides. Days go by date, or in the
// table's order if one has no date. Of more than 5,000 it draws an even share.
func (s *Study) Figure() *chart.Figure {
	const mostDrawn, mostMarked = 5000, 120
	rows, err := s.spreadOfRows(mostDrawn)
	caption := s.caption(rows)
	if err != nil {
		caption = "Nothing is drawn: " + err.Error()
	}
	axis, x := acrossDays(rows)
	var panels []*chart.Figure
	for k, q := range studyQuantities {
		// Both models' points set the axis, so that the two can be compared by eye.
		var points [len(dailyMethods)][]chart.Series
		for j, m := range dailyMethods {
			for _, side := range sides {
				name, y := "", q.of(rows, fmt.Sprintf("%s_%v_", strings.ToLower(m.name), side))
				if k == 0 {
					name = [2]string{"buyers", "sellers"}[side]
				}
				series := chart.Marks(name, x, y, [2]chart.Shape{chart.Circle, chart.Triangle}[side])
				if len(rows) > mostMarked {
					series = chart.Dots(name, x, y)
				}
				points[j] = append(points[j], series.In(chart.SideColor(side)))
			}
		}
		axes := chart.Axes{X: axis, Y: q.axis}
		axes.Y.Trim = len(rows) > mostMarked
		shared := chart.New(axes, slices.Concat(points[:]...)...).Plot.Y
		if axes.Y.Max = shared.Max; q.axis.Log {
			axes.Y.Min = shared.Min
		}
		if k < len(studyQuantities)-1 {
			axes.X.Label = ""
		}
		for j, m := range dailyMethods {
			if k == 0 {
				axes.Title = m.name
			}
			panel := chart.New(axes, points[j]...)
			if axis.Clock != nil {
				panel.Plot.X.Tick.Marker = plot.TickerFunc(dateTicks)
			}
			panels = append(panels, panel)
		}
	}
	return chart.Grid("The fits, day by day", len(dailyMethods), panels...).Of(caption)
}

// studyQuantity is a statistic of the daily table, or the ratio of two.
type studyQuantity struct {
	axis       chart.Axis
	name, over string
}

var studyQuantities = []studyQuantity{
	{chart.Axis{Label: "mean r (per step)", Log: true}, "r_mean", ""},
	{chart.Axis{Label: "sd of r / mean r"}, "r_std", "r_mean"},
	{chart.Axis{Label: "mean U (price units)", Log: true}, "u_mean", ""},
}

// of returns the quantity in each row, for the model and side of a prefix.
func (q studyQuantity) of(rows []numberedRow, prefix string) []float64 {
	value, divisor := slices.Index(dailyValueNames(), prefix+q.name), slices.Index(dailyValueNames(), prefix+q.over)
	return collect(rows, func(r numberedRow) float64 {
		if divisor < 0 {
			return float64(r.Values[value])
		}
		return float64(r.Values[value] / r.Values[divisor])
	})
}

type numberedRow struct {
	studyRow
	number int // from 1
}

// spreadOfRows returns at most limit rows from all over the table.
func (s *Study) spreadOfRows(limit int) (rows []numberedRow, _ error) {
	n, all := 0, max(s.results.Days, 1)
	for row, err := range studyRows(s.results) {
		if err != nil {
			return nil, err
		}
		if n++; n*limit/all > (n-1)*limit/all {
			rows = append(rows, numberedRow{row, n})
		}
	}
	return rows, nil
}

func (s *Study) caption(rows []numberedRow) string {
	symbols, synthetic := map[string]bool{}, 0
	for _, r := range rows {
		if kind, _, _ := strings.Cut(r.source, ":"); kind == syntheticName {
			synthetic++
		} else if r.Symbol != "" {
			symbols[r.Symbol] = true
		}
	}
	text := "Data: " + counted(s.results.Days, "day")
	switch {
	case len(rows) == 0:
	case synthetic == len(rows):
		text = "Data: " + counted(s.results.Days, "synthetic day")
	case len(symbols) > 6:
		text += " of many instruments"
	case len(symbols) > 0:
		text += " of " + strings.Join(slices.Sorted(maps.Keys(symbols)), ", ")
	default:
		text += ", the first from " + path.Base(rows[0].source)
	}
	if synthetic > 0 && synthetic < len(rows) {
		text += ", some days synthetic"
	}
	if len(rows) < s.results.Days {
		text += fmt.Sprintf("; %d of them are drawn", len(rows))
	}
	return text + "."
}
