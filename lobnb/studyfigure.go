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
	names := dailyValueNames()
	value := func(name string) []float64 {
		j := slices.Index(names, name)
		return collect(rows, func(r numberedRow) float64 { return float64(r.Values[j]) })
	}
	var panels []*chart.Figure
	for k, quantity := range []struct {
		axis       chart.Axis
		name, over string
	}{
		{chart.Axis{Label: "mean r (per step)", Log: true}, "r_mean", ""},
		{chart.Axis{Label: "sd of r / mean r"}, "r_std", "r_mean"},
		{chart.Axis{Label: "mean U (price units)", Log: true}, "u_mean", ""},
	} {
		for _, m := range dailyMethods {
			var series []chart.Series
			for _, side := range sides {
				prefix, name := fmt.Sprintf("%s_%v_", strings.ToLower(m.name), side), ""
				y := value(prefix + quantity.name)
				if quantity.over != "" {
					for i, divisor := range value(prefix + quantity.over) {
						y[i] /= divisor
					}
				}
				if k == 0 {
					name = [2]string{"buyers", "sellers"}[side]
				}
				points := chart.Marks(name, x, y, [2]chart.Shape{chart.Circle, chart.Triangle}[side])
				if len(rows) > mostMarked {
					points = chart.Dots(name, x, y)
				}
				series = append(series, points.In(chart.SideColor(side)))
			}
			axes := chart.Axes{X: axis, Y: quantity.axis}
			if k == 0 {
				axes.Title = m.name
			}
			panel := chart.New(axes, series...)
			if axis.Clock != nil {
				panel.Plot.X.Tick.Marker = plot.TickerFunc(dateTicks)
			}
			panels = append(panels, panel)
		}
	}
	figure := chart.Grid("The fits, day by day", len(dailyMethods), panels...).ShareAxes()
	for _, panel := range panels[:len(panels)-len(dailyMethods)] {
		panel.Plot.X.Label.Text = ""
	}
	return figure.Of(caption)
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
