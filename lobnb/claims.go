package lobnb

import (
	"fmt"
	"slices"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// PowerLaw regresses a side's ln r on ln |z|. The paper's r = 1/z^α has α = −Slope.
func (f *Fit) PowerLaw(side book.Side) impatience.Line { return impatience.PowerLaw(f.estimates, side) }

// Regressions asks whether a side's r, or its change in ln r or ln U, goes with
// the log return of the mid. Each horizon is a number of steps ahead, and 0 is the
// return at the same time; the default is 0, 1, 10 and 60. The columns are model,
// side, signal, horizon, n, slope, std_err (Newey–West), lags, t, p and r2.
func (f *Fit) Regressions(side book.Side, horizons ...int) dataframe.DataFrame {
	if len(horizons) == 0 {
		horizons = []int{0, 1, 10, 60}
	}
	if least := slices.Min(horizons); least < 0 {
		return dataframe.DataFrame{Err: fmt.Errorf("a horizon of %d steps; horizons cannot be negative", least)}
	}
	t := NewTable("model", "side", "signal", "horizon", "n", "slope", "std_err", "lags", "t", "p", "r2")
	for _, signal := range []impatience.Signal{impatience.Rate, impatience.RateChange, impatience.UtilityChange} {
		for _, horizon := range horizons {
			line := impatience.Regress(f.day.observations, f.estimates, side, signal, horizon)
			t.Add(f.Model(), side, signal, horizon, line.N, line.Slope, line.StdErr, line.Lags, line.T(), line.P(), line.R2)
		}
	}
	return t.Frame()
}

// Sensitivity fits the day again with one setting changed at a time: steps of 2,
// 15 and 30 (GBM only), r₀ of 0.1 and 10, and U₀ at half and twice this fit's
// first U. The first row is this fit. The columns are variant, r_mean, r_std,
// r_median, u_mean, u_std and alpha (the power law's exponent), then how a side's
// r compares with this fit's: correlation (of ln r) and median_ratio.
func (f *Fit) Sensitivity(side book.Side) dataframe.DataFrame {
	t := NewTable("variant", "r_mean", "r_std", "r_median", "u_mean", "u_std", "alpha", "correlation", "median_ratio")
	add := func(name string, estimates []impatience.Estimate) {
		s, agreement := impatience.Summarize(estimates, side), impatience.Compare(f.estimates, estimates, side)
		t.Add(name, s.RMean, s.RStd, s.RMedian, s.UMean, s.UStd, -impatience.PowerLaw(estimates, side).Slope, agreement.Correlation, agreement.MedianRatio)
	}
	add("this fit", f.estimates)
	for _, v := range f.variants(side) {
		estimates, err := f.method.fit(f.day.observations, v.Settings)
		if err != nil {
			return dataframe.DataFrame{Err: err}
		}
		add(v.name, estimates)
	}
	return t.Frame()
}

type variant struct {
	name string
	impatience.Settings
}

func (f *Fit) variants(side book.Side) (variants []variant) {
	for _, steps := range []int{2, 15, 30} {
		if s := f.settings; f.method.scope == forGBM && s.Steps != steps {
			s.Steps = steps
			variants = append(variants, variant{fmt.Sprint("steps = ", steps), s})
		}
	}
	for _, r := range []float64{0.1, 10} {
		s := f.settings
		s.R0 = r
		variants = append(variants, variant{fmt.Sprint("r₀ = ", r), s})
	}
	first := slices.IndexFunc(f.estimates, func(e impatience.Estimate) bool { return e.Fitted(side) })
	for _, factor := range []float64{0.5, 2} {
		if s := f.settings; first >= 0 && f.estimates[first].U(side) > 0 {
			s.U0 = factor * f.estimates[first].U(side)
			variants = append(variants, variant{fmt.Sprint("U₀ × ", factor), s})
		}
	}
	return variants
}
