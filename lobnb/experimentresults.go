package lobnb

import (
	"fmt"

	"github.com/go-gota/gota/dataframe"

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

// Frame returns one row for each fit, with the columns seed, jumps, rule and
// model, then the sellers' r_variation (sd over mean) and alpha (the power law's
// exponent), and smile_depth (the outermost level's implied σ over the lowest level's).
func (e *Experiment) Frame() dataframe.DataFrame {
	t := NewTable("seed", "jumps", "rule", "model", "r_variation", "alpha", "smile_depth")
	for _, r := range e.trials {
		t.Add(r.seed, r.jumps, r.rule, r.model, r.variation, r.alpha, r.smile)
	}
	return t.Frame()
}

// Medians returns the medians over the seeds, in one row for each rule and kind
// of market: rule, jumps, gbm_alpha, smile_depth, and the r_variation of each
// fit as gbm, control and dejd.
func (e *Experiment) Medians() dataframe.DataFrame {
	t := NewTable("rule", "jumps", "gbm_alpha", "smile_depth", "gbm", "control", "dejd")
	for _, rule := range e.rules {
		for _, jumps := range []bool{false, true} {
			median := func(m method, f finding) float64 { return quantile(0.5, e.values(rule, jumps, m, f)) }
			t.Add(rule, jumps, median(gbmMethod, powerLaw), median(gbmMethod, smileDepth),
				median(gbmMethod, rateVariation), median(controlMethod, rateVariation), median(dejdMethod, rateVariation))
		}
	}
	return t.Frame()
}

// String gives the size of the experiment.
func (e *Experiment) String() string {
	return fmt.Sprintf("%d fits of %d synthetic days with jumps and %[2]d without", len(e.trials), e.seeds)
}

func (e *Experiment) summary() []any {
	return []any{e.String() + ". These are the medians; the last three columns are the sd of the sellers' r over its mean.", e.Medians()}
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
