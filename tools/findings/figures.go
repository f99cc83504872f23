package main

import (
	"fmt"
	"image/color"
	"maps"
	"slices"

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
			"Dashes: the threshold. The controls are synthetic.")
		f.Width, f.Height = 8*vg.Inch, vg.Length(0.3+2.3*float64(len(own)/columns))*vg.Inch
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
}

// draw sets the real days beside the controls.
func (o outcome) draw(number int) *chart.Figure {
	names, findings := []string{"real", o.negative.name}, []finding{o.real, o.inNegative}
	if o.positive != nil {
		names, findings = append(names, o.positive.name), append(findings, o.inPositive)
	}
	thresholds := []float64{o.threshold}
	if o.effect == outside {
		thresholds = append(thresholds, -o.threshold)
	}
	series := []chart.Series{chart.Horizontal("", thresholds...).In(chart.Mid)}
	for k, f := range findings {
		at, means := float64(k), meansByStock(f.values)
		x := make([]float64, len(means))
		for j := range x {
			x[j] = at - 0.35 + 0.35*float64(j)/float64(len(x))
		}
		series = append(series,
			chart.Marks("", x, means, chart.Circle).In([]color.Color{chart.Green, chart.Sky, chart.Amber}[k]),
			chart.Line("", []float64{at + 0.15, at + 0.15}, []float64{f.low, f.high}).In(chart.Black).Width(1.5),
			chart.Marks("", []float64{at + 0.15}, []float64{f.mean}, chart.Square).In(chart.Black))
	}
	title := fmt.Sprintf("Test %d: %s", number, o.verdict())
	return chart.New(chart.Axes{Title: title, X: chart.Axis{Names: names}, Y: chart.Axis{Label: axisLabels[o.statistic]}}, series...)
}

func meansByStock(all []value) (means []float64) {
	byStock := map[string][]value{}
	for _, v := range all {
		byStock[v.stock] = append(byStock[v.stock], v)
	}
	for _, stock := range slices.Sorted(maps.Keys(byStock)) {
		means = append(means, pool("mean", byStock[stock]).mean)
	}
	return means
}
