package lobnb

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// PowerLaw regresses a side's ln r on ln |z|. The paper's r = 1/z^α has α = −Slope.
func (f *Fit) PowerLaw(side book.Side) impatience.Line {
	return impatience.PowerLaw(f.orEmpty().Estimates, side)
}

// PowerLawOffBounds is PowerLaw without the samples whose r is on its floor or its
// ceiling, where it no longer moves with z. Neither α is free of bias, so report both.
func (f *Fit) PowerLawOffBounds(side book.Side) impatience.Line {
	return impatience.PowerLawOffBounds(f.orEmpty().Estimates, side)
}

// Regressions asks whether a side's r, or its change in ln r or ln U, goes with
// the log return of the mid. Each horizon is a number of steps ahead, and 0 is the
// return at the same time; the default is 0, 1, 10 and 60. The columns are model,
// side, signal, horizon, n, slope, std_err (Hodrick), lags, t, p and r2. No signal
// rests on a later sample, except under FitModel, whose parameters come from the whole day.
func (f *Fit) Regressions(side book.Side, horizons ...int) dataframe.DataFrame {
	if len(horizons) == 0 {
		horizons = []int{0, 1, 10, 60}
	}
	if least := slices.Min(horizons); least < 0 {
		return tablefile.Failed(fmt.Errorf("a horizon of %d steps; horizons cannot be negative", least))
	}
	return tabulate(f.checkSide(side), "model side signal horizon n slope std_err lags t p r2", func(t *Table) {
		for _, signal := range []impatience.Signal{impatience.Rate, impatience.RateChange, impatience.UtilityChange} {
			for _, horizon := range horizons {
				line := impatience.Regress(f.data.Day.Observations, f.data.Estimates, side, signal, horizon)
				t.Add(f.Name(), side, signal, horizon, line.N, line.Slope, line.StdErr, line.Lags, line.T(), line.P(), line.R2)
			}
		}
	})
}

// Sensitivity fits the day again with one setting changed at a time: steps of 2, 15 and 30
// (FitGBM and FitWith only), r₀ of 0.1 and 10, and U₀ at half and twice this fit's
// first U. The first row is this fit. The columns are variant, r_mean, r_std,
// r_median, u_mean, u_std and alpha (the power law's exponent), then how a side's
// r compares with this fit's: correlation (of ln r) and median_ratio. Last comes
// alpha_off_bounds, the exponent without the rates on a bound.
func (f *Fit) Sensitivity(side book.Side) dataframe.DataFrame {
	if err := f.checkSide(side); err != nil {
		return tablefile.Failed(err)
	}
	t := NewTable("variant", "r_mean", "r_std", "r_median", "u_mean", "u_std", "alpha", "correlation", "median_ratio", "alpha_off_bounds")
	add := func(name string, estimates []impatience.Estimate) {
		s, agreement := impatience.Summarize(estimates, side), impatience.Compare(f.data.Estimates, estimates, side)
		t.Add(name, s.RMean, s.RStd, s.RMedian, s.UMean, s.UStd, -impatience.PowerLaw(estimates, side).Slope,
			agreement.Correlation, agreement.MedianRatio, -impatience.PowerLawOffBounds(estimates, side).Slope)
	}
	add("this fit", f.data.Estimates)
	for _, v := range variants(f.data, side) {
		estimates, err := f.data.Method.Run(f.data.Day.Observations, v.Settings)
		if err != nil {
			return tablefile.Failed(err)
		}
		add(v.name, estimates)
	}
	return t.Frame()
}

type variant struct {
	name string
	impatience.Settings
}

func variants(f *analysis.Fitted, side book.Side) (variants []variant) {
	for _, steps := range []int{2, 15, 30} {
		if s := f.Settings; f.Method.Takes&analysis.Steps != 0 && s.Steps != steps {
			s.Steps = steps
			variants = append(variants, variant{fmt.Sprint("steps = ", steps), s})
		}
	}
	for _, r := range []float64{0.1, 10} {
		s := f.Settings
		s.R0 = r
		variants = append(variants, variant{fmt.Sprint("r₀ = ", r), s})
	}
	first := slices.IndexFunc(f.Estimates, func(e impatience.Estimate) bool { return e.Fitted(side) })
	for _, factor := range []float64{0.5, 2} {
		if s := f.Settings; first >= 0 && f.Estimates[first].U(side) > 0 {
			s.U0 = factor * f.Estimates[first].U(side)
			variants = append(variants, variant{fmt.Sprint("U₀ × ", factor), s})
		}
	}
	return variants
}

// CalmPeriods is the table behind RateInCalmPeriods. It has a row for each period and
// one for the whole day, with the columns period, n, r_mean, r_std, u_mean, u_std
// and correlation, which is that of ln r with |D|. The default periods are the calmest
// half hour, and the calmest at a clearly different level of U if the day has one.
// impatience.CalmRegimes gives the rule.
func (f *Fit) CalmPeriods(side book.Side, periods ...book.Period) dataframe.DataFrame {
	return tabulate(f.checkSide(side), "period n r_mean r_std u_mean u_std correlation", func(t *Table) {
		whole := f.data.Period("the whole day", side, func(int) bool { return true })
		distances, logRates := f.data.Distances(side), generic.Map(f.data.Rates(side), math.Log)
		for _, p := range append(f.data.CalmPeriods(side, periods), whole) {
			s := impatience.Summarize(analysis.Pick(p, f.data.Estimates), side)
			correlation := stat.Correlation(analysis.Pick(p, distances), analysis.Pick(p, logRates), nil)
			t.Add(p.Name, s.N, s.RMean, s.RStd, s.UMean, s.UStd, correlation)
		}
	})
}

// Smoothness compares how steady one side's r and U are under several fits. It
// has a row for each, with the columns model (the fit's Name), r_variation (sd over mean, the
// paper's measure), r_step and u_step (the root mean square change in ln r and
// ln U between fitted samples), alpha (the power law's exponent), and the shares
// of fitted samples whose r is on_bound and whose constraints are violated. Last comes
// alpha_off_bounds, the exponent without the rates on a bound.
func Smoothness(side book.Side, fits ...*Fit) dataframe.DataFrame {
	_, err := unwrapFits(fits)
	return tabulate(cmp.Or(err, checkSide(side)), "model r_variation r_step u_step alpha on_bound violated alpha_off_bounds", func(t *Table) {
		for _, f := range fits {
			fitted := slices.DeleteFunc(f.Estimates(), func(e impatience.Estimate) bool { return !e.Fitted(side) })
			var rateSquares, utilitySquares, violated float64
			for i := 1; i < len(fitted); i++ {
				rate, utility := math.Log(fitted[i].R[side]/fitted[i-1].R[side]), fitted[i].LogU[side]-fitted[i-1].LogU[side]
				rateSquares += rate * rate
				utilitySquares += utility * utility
				if fitted[i].Status.Has(impatience.Violated) {
					violated++
				}
			}
			s, n := f.Summary(side), float64(len(fitted))
			steps := max(n-1, 0)
			t.Add(f.Name(), s.Variation(), math.Sqrt(rateSquares/steps), math.Sqrt(utilitySquares/steps),
				-f.PowerLaw(side).Slope, float64(s.OnBound)/n, violated/n, -f.PowerLawOffBounds(side).Slope)
		}
	})
}
