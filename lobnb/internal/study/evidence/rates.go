package evidence

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// These analyses are of the r that the paper's algorithms fit. Like the paper, they look at the sellers' side.

// smoothness gives the sd of r over its mean under each fit, and the logarithms of two ratios of those.
func smoothness(d Subject) ([]float64, []string, error) {
	var v []float64
	for _, m := range []analysis.Method{analysis.GBM, analysis.Control, analysis.DEJD} {
		fit, err := d.Fit(m)
		if err != nil {
			return nil, nil, err
		}
		v = append(v, impatience.Summarize(fit.Estimates, book.Ask).Variation())
	}
	gbm, control, dejd := v[0], v[1], v[2]
	return append(v, math.Log(gbm/dejd), math.Log(control/dejd)), nil, nil
}

func powerLaw(d Subject) ([]float64, []string, error) {
	fit, err := d.Fit(analysis.GBM)
	if err != nil {
		return nil, nil, err
	}
	all, offBounds := impatience.PowerLaw(fit.Estimates, book.Ask), impatience.PowerLawOffBounds(fit.Estimates, book.Ask)
	return []float64{-all.Slope, -offBounds.Slope}, nil, nil
}

// startLeft gives the share of a change in r₀ that is left in r in the last quarter of the day.
func startLeft(d Subject) (values []float64, _ []string, _ error) {
	for _, m := range []analysis.Method{analysis.GBM, analysis.DEJD} {
		fit, err := d.Fit(m)
		if err != nil {
			return nil, nil, err
		}
		dependence, err := fit.StartDependence()
		if err != nil {
			return nil, nil, err
		}
		values = append(values, dependence[book.Ask].Late)
	}
	return values, nil, nil
}

// sides gives the median of ln(r_ask/r_bid) under the DEJD, and its correlation with the rolling mean over sd.
func sides(d Subject) ([]float64, []string, error) {
	fit, err := d.Fit(analysis.DEJD)
	if err != nil {
		return nil, nil, err
	}
	var gaps, drifts []float64
	for i, e := range fit.Estimates {
		if o := d.Observations[i]; e.Fitted(book.Bid) && e.Fitted(book.Ask) && o.SD > 0 {
			gaps = append(gaps, math.Log(e.R[book.Ask]/e.R[book.Bid]))
			drifts = append(drifts, o.Mean/o.SD)
		}
	}
	return []float64{stats.Median(gaps), stat.Correlation(gaps, drifts, nil)}, nil, nil
}

// regressions asks whether the DEJD's r foretells the next ten steps' return, and its change the next step's.
func regressions(d Subject) ([]float64, []string, error) {
	fit, err := d.Fit(analysis.DEJD)
	if err != nil {
		return nil, nil, err
	}
	rate := impatience.Regress(d.Observations, fit.Estimates, book.Ask, impatience.Rate, 10)
	change := impatience.Regress(d.Observations, fit.Estimates, book.Ask, impatience.RateChange, 1)
	return []float64{rate.T(), significant(rate.P()), change.T(), significant(change.P())}, nil, nil
}
