package main

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"

	"github.com/go-lob/lobnb/lobnb/chart"
)

// figures returns one for each section of the page, by name, with a panel for each of its tests.
func figures(outcomes []outcome) map[string]*chart.Figure {
	panels := map[string][]*chart.Figure{}
	for i, o := range outcomes {
		panels[o.figure] = append(panels[o.figure], o.draw(i+1))
	}
	all := map[string]*chart.Figure{}
	for name, own := range panels {
		columns := 2 + len(own)%2
		f := chart.Grid("", columns, own...).Of("Dots: each stock's mean. Black: the mean of all days, with its 95% interval. " +
			"Dashes: the threshold. Green is real, and the rest are controls.")
		f.Width, f.Height = vg.Length(2+3*columns)*vg.Inch, vg.Length(0.3+2.3*float64(len(own)/columns))*vg.Inch
		all[name] = f
	}
	return all
}

var axisLabels = map[string]string{
	"smoother_than_gbm": "ln(GBM / DEJD variation)", "smoother_than_control": "the same, with one objective",
	"alpha_off_bounds": "power law's exponent α", "smile_rise": "ln(outermost σ / least σ)", "flattened_kou": "share of sd of ln U removed",
	"start_left_dejd": "share of a change in r₀ left", "side_gap": "ln(sellers' r / buyers' r)",
	"rate_predicts": "share of days: r predicts", "change_predicts": "share of days: Δ ln r predicts",
	"has_jumps": "share of days with jumps", "kou_over_regime": "jumps' lead in log likelihood",
	"book_jump_ratio": "ln(book's / prices' jump)", "dejd_jump_ratio": "ln(Algorithm 2's / prices')",
	"steadier_hyper": "two sizes' gain in stability", "steadier_regime": "two σ's gain in stability",
	"touch_gain_dejd": "Brier gain of Algorithm 2", "touch_gain_kou": "Brier gain of fitted jumps",
	"variance_gain": "variance: QLIKE gain", "variance_gain_others": "the same, on other stocks",
	"move_gain": "large moves: Brier gain", "move_gain_others": "the same, on other stocks",
	"has_rate": "share of days with a rate", "unequal_z": "score against equilibrium", "fill_less_touch": "P(fill) − P(touch)",
	"drift_gain_30s": "30 s: gain in R²", "drift_gain_alone": "the same, on other stocks",
	"drift_gain_120s": "2 min: gain in R²", "drift_gain_600s": "10 min: gain in R²",
	"touch_drift_gain": "touch: Brier gain", "steadiness_drift_gain": "fall in ln variation of r", "gap_drift_gain": "fall in the sides' gap in ln r",
}

// draw sets the real days beside the controls.
func (o outcome) draw(number int) *chart.Figure {
	names, findings, colors := []string{"real"}, []finding{o.real}, []color.Color{chart.Green}
	for _, m := range o.controls() {
		names, findings, colors = append(names, m.name), append(findings, o.in[m]), append(colors, chart.Sky)
	}
	if o.positive != nil {
		colors[len(colors)-1] = chart.Amber
	}
	series := []chart.Series{chart.Horizontal("", o.thresholds()...).In(chart.Mid)}
	for k, f := range findings {
		at, means := float64(k), meansByStock(f.values)
		x := make([]float64, len(means))
		for j := range x {
			x[j] = at - 0.35 + 0.35*float64(j)/float64(len(x))
		}
		series = append(series,
			chart.Marks("", x, means, chart.Circle).In(colors[k]),
			chart.Line("", []float64{at + 0.15, at + 0.15}, []float64{f.low, f.high}).In(chart.Black).Width(1.5),
			chart.Marks("", []float64{at + 0.15}, []float64{f.mean}, chart.Square).In(chart.Black))
	}
	title := fmt.Sprintf("Test %d: %s", number, o.verdict())
	return chart.New(chart.Axes{Title: title, X: chart.Axis{Names: names}, Y: chart.Axis{Label: axisLabels[o.statistic]}}, series...)
}
