package lobnb

import (
	"fmt"

	"github.com/go-lob/lobnb/lobnb/chart"
)

// finding is one of the numbers of a trial.
type finding func(trial) float64

func powerLaw(t trial) float64      { return t.alpha }
func smileDepth(t trial) float64    { return t.smile }
func rateVariation(t trial) float64 { return t.variation }

// values returns a finding for each seed.
func (e *Experiment) values(rule string, jumps bool, m method, f finding) (values []float64) {
	for _, t := range e.trials {
		if t.rule == rule && t.jumps == jumps && t.model == m.name {
			values = append(values, f(t))
		}
	}
	return values
}

// Figure draws the power law, the smile and the smoothness of r by distance
// rule, with a point for each seed, without jumps beside with.
func (e *Experiment) Figure() *chart.Figure {
	panel := func(title string, y chart.Axis, m method, f finding) *chart.Figure {
		var series []chart.Series
		for k, name := range []string{"no jumps", "jumps"} {
			var x, values []float64
			for i, rule := range e.rules {
				for j, v := range e.values(rule, k == 1, m, f) {
					x, values = append(x, float64(i)+0.36*(float64(k)-0.5)+0.2*((float64(j)+0.5)/float64(e.seeds)-0.5)), append(values, v)
				}
			}
			series = append(series, chart.Dots(name, x, values).In([]method{gbmMethod, dejdMethod}[k].color()))
		}
		return chart.New(chart.Axes{Title: title, X: chart.Axis{Label: "distance rule", Names: e.rules}, Y: y}, series...)
	}
	// Panels of one finding share an axis, which starts from no finding at all.
	axis := func(label string, f finding, none float64) chart.Axis {
		all := collect(e.trials, f)
		lo, hi := min(none, quantile(0.005, all)), quantile(0.995, all)
		return chart.Axis{Label: label, Trim: true, Min: lo - (hi-lo)/20, Max: hi + (hi-lo)/8}
	}
	alpha, variation := axis("exponent α", powerLaw, 0), axis("sd of r over its mean", rateVariation, 0)
	panels := []*chart.Figure{
		panel("The power law, under the GBM", alpha, gbmMethod, powerLaw),
		panel("The power law, under the DEJD", alpha, dejdMethod, powerLaw),
		panel("The smile", axis("outermost σ over lowest", smileDepth, 1), gbmMethod, smileDepth),
	}
	for _, m := range experimentMethods {
		panels = append(panels, panel("Variation of r, under the "+m.name, variation, m, rateVariation))
	}
	// By columns, so that the three variations stand over one another.
	return chart.Grid("The paper's findings, with and without jumps", 2, panels[0], panels[3], panels[1], panels[4], panels[2], panels[5]).
		Of(fmt.Sprintf("Data: %d synthetic days of each kind, sellers' side.", e.seeds))
}
