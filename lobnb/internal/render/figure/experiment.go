package figure

import (
	"fmt"
	"image/color"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/experiment"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Experiment draws each finding by distance rule, with a point for each seed, without jumps beside with.
func Experiment(e *experiment.Results) *chart.Figure {
	panel := func(title string, y chart.Axis, m analysis.Method, f experiment.Finding) *chart.Figure {
		var all []chart.Series
		for k, name := range []string{"no jumps", "jumps"} {
			var x, values []float64
			for i, rule := range e.Rules {
				for j, v := range e.Values(rule, k == 1, m, f) {
					// The two kinds of market stand either side of their rule, and the seeds are spread out.
					x = append(x, float64(i)+0.36*(float64(k)-0.5)+0.2*((float64(j)+0.5)/float64(e.Seeds)-0.5))
					values = append(values, v)
				}
			}
			all = append(all, chart.Dots(name, x, values).In([]color.Color{gbmColor, kouColor}[k]))
		}
		return chart.New(chart.Axes{Title: title, X: chart.Axis{Label: "distance rule", Names: e.Rules}, Y: y}, all...)
	}
	// Panels of one finding share an axis, which includes the value that means no effect.
	axis := func(label string, f experiment.Finding, noEffect float64) chart.Axis {
		all := generic.Map(e.Trials, func(t experiment.Trial) float64 { return t.Findings[f] })
		lo, hi := min(noEffect, stats.Quantile(0.005, all)), stats.Quantile(0.995, all)
		return chart.Axis{Label: label, Trim: true, Min: lo - (hi-lo)/20, Max: hi + (hi-lo)/8}
	}
	powerLaw := func(m analysis.Method) *chart.Figure {
		return panel("The power law, under the "+m.Name, axis("exponent α", experiment.Alpha, 0), m, experiment.Alpha)
	}
	variation := func(m analysis.Method) *chart.Figure {
		return panel("Variation of r, under the "+m.Name, axis("sd of r over its mean", experiment.Variation, 0), m, experiment.Variation)
	}
	smile := panel("The smile", axis("outermost σ over lowest", experiment.SmileDepth, 1), analysis.GBM, experiment.SmileDepth)
	return chart.Grid("The paper's findings, with and without jumps", 2,
		powerLaw(analysis.GBM), variation(analysis.GBM),
		powerLaw(analysis.DEJD), variation(analysis.Control),
		smile, variation(analysis.DEJD),
	).Of(fmt.Sprintf("Data: %d synthetic days of each kind, sellers' side.", e.Seeds))
}
