package lobnb

import (
	"fmt"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/experiment"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// Experiment holds the paper's three findings as measured on synthetic markets
// with and without jumps. One that appears in both is no evidence of jumps.
type Experiment struct{ results *experiment.Results }

// RunExperiment simulates a market with that many seeds, from its own upwards,
// and each again without jumps but with the same variance. It runs the GBM fit,
// the control and the DEJD fit on every day under every distance rule, on all
// cores. A market with some 40,000 Events is quicker and does as well.
func RunExperiment(market synth.Market, seeds int) (*Experiment, error) {
	results, err := experiment.Run(market, seeds)
	if err != nil {
		return nil, err
	}
	return &Experiment{results}, nil
}

func (e *Experiment) check() error {
	return checkMade(e != nil && e.results != nil, "Experiment", "RunExperiment")
}

// Frame returns one row for each fit, with the columns seed, jumps, rule and
// model, then the sellers' r_variation (sd over mean) and alpha (the power law's
// exponent), smile_depth (the outermost level's implied σ over the lowest level's),
// and alpha_off_bounds (the exponent without the rates on a bound).
func (e *Experiment) Frame() dataframe.DataFrame {
	return tabulate(e.check(), "seed jumps rule model r_variation alpha smile_depth alpha_off_bounds", func(t *Table) {
		for _, r := range e.results.Trials {
			t.Add(r.Seed, r.Jumps, r.Rule, r.Model, r.Findings[experiment.Variation], r.Findings[experiment.Alpha],
				r.Findings[experiment.SmileDepth], r.Findings[experiment.AlphaOffBounds])
		}
	})
}

// Medians returns the medians over the seeds, in one row for each rule and kind
// of market: rule, jumps, gbm_alpha, smile_depth, the r_variation of each
// fit as gbm, control and dejd, and gbm_alpha_off_bounds.
func (e *Experiment) Medians() dataframe.DataFrame {
	return tabulate(e.check(), "rule jumps gbm_alpha smile_depth gbm control dejd gbm_alpha_off_bounds", func(t *Table) {
		for _, rule := range e.results.Rules {
			for _, jumps := range []bool{false, true} {
				median := func(m analysis.Method, f experiment.Finding) float64 {
					return stats.Quantile(0.5, e.results.Values(rule, jumps, m, f))
				}
				t.Add(rule, jumps, median(analysis.GBM, experiment.Alpha), median(analysis.GBM, experiment.SmileDepth),
					median(analysis.GBM, experiment.Variation), median(analysis.Control, experiment.Variation), median(analysis.DEJD, experiment.Variation),
					median(analysis.GBM, experiment.AlphaOffBounds))
			}
		}
	})
}

// String gives the size of the experiment.
func (e *Experiment) String() string {
	return describe(e, func() string {
		return fmt.Sprintf("%d fits of %d synthetic days with jumps and %[2]d without", len(e.results.Trials), e.results.Seeds)
	})
}

func (e *Experiment) summary() []any {
	return []any{e.String() + ". These are the medians; gbm, control and dejd are the sd of the sellers' r over its mean.", e.Medians()}
}

// Figure draws the power law, the smile and the smoothness of r by distance
// rule, with a point for each seed, without jumps beside with.
func (e *Experiment) Figure() *chart.Figure {
	return draw(e, func() *chart.Figure { return figure.Experiment(e.results) })
}
