package lobnb

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Fit is the impatience rate and the utility of each side through a day, under
// one model of the price.
type Fit struct{ data *analysis.Fitted }

// FitGBM runs the paper's Algorithm 1: under a geometric Brownian motion, each
// block of samples gets the r that keeps its utility smoothest. It takes the
// options Steps, R0, U0 and Named.
func (d *Day) FitGBM(options ...Option) (*Fit, error) { return d.fit(analysis.GBM, options) }

// FitDEJD runs the paper's Algorithm 2: Kou's jump-diffusion and both sides' r
// are chosen together, to keep U and r smooth. It takes the options R0, U0 and Named,
// and the paper's further constraints: EtaRatio, LambdaStep, PStep and OnlySide.
func (d *Day) FitDEJD(options ...Option) (*Fit, error) { return d.fit(analysis.DEJD, options) }

// FitControl minimises what FitDEJD does, under FitGBM's model. What it shares
// with FitDEJD is therefore not owed to jumps. It takes the options R0, U0 and Named.
func (d *Day) FitControl(options ...Option) (*Fit, error) { return d.fit(analysis.Control, options) }

// FitWith runs Algorithm 1 under a price model of your own, which figures and tables call by the
// name. The function is given each sample whose rolling statistics are known, and returns the
// model in force there, or nil to leave the sample out. It may be called again later, and must
// then give the same model. FitWith takes the options of FitGBM, and its frame has the same
// columns. Include takes the model on to Smile, Forecasts and Rest. For a model that must first
// be fitted to the day's returns, use FitModel.
func (d *Day) FitWith(name string, model func(impatience.Observation) impatience.Process, options ...Option) (*Fit, error) {
	if name == "" {
		return nil, errors.New("FitWith needs a name for the model, which figures and tables show")
	}
	return d.fit(analysis.Own(name, model), options)
}

func (d *Day) fit(m analysis.Method, options []Option) (*Fit, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	fit, err := d.data.Fit(m, unwrap(options)...)
	if err != nil {
		return nil, err
	}
	return &Fit{fit}, nil
}

func (f *Fit) check() error {
	return checkMade(f != nil && f.data != nil, "Fit", "a fit such as Day.FitGBM")
}

func (f *Fit) checkSide(side book.Side) error { return cmp.Or(f.check(), checkSide(side)) }

// orEmpty returns what the Fit holds, for the methods that have no way to return an error.
func (f *Fit) orEmpty() *analysis.Fitted {
	if f.check() != nil {
		return &analysis.Fitted{}
	}
	return f.data
}

func unwrapFits(fits []*Fit) ([]*analysis.Fitted, error) {
	return generic.Map(fits, (*Fit).orEmpty), cmp.Or(generic.Map(fits, (*Fit).check)...)
}

// Model returns the name of the price model, such as "GBM" or "DEJD".
func (f *Fit) Model() string { return f.orEmpty().Method.Name }

// Name returns what figures and tables call the fit: the name given by Named, or else that of its Model.
func (f *Fit) Name() string { return f.orEmpty().Name }

// Estimates returns one estimate for each of the day's samples.
func (f *Fit) Estimates() []impatience.Estimate { return slices.Clone(f.orEmpty().Estimates) }

// String names the fit and the data.
func (f *Fit) String() string {
	return describe(f, func() string { return f.Name() + " fit of " + f.data.Day.Name() })
}

// Frame returns one row for each sample: the columns of Day.Frame up to bv, then r_bid,
// r_ask, u_bid, u_ask, z_bid, z_ask and status. A DEJD fit adds mu, lambda, p,
// eta1, eta2 and error, the control adds error, and a constrained fit violation
// too. Then come log_u_bid and log_u_ask, for a U too small for a float, any columns of Keep,
// and the rest of the day's: spread, bid_size, ask_size, imbalance and volume.
//
// A sample that could not be fitted has NaN, and its status says why. The first ones always
// do, while the window fills. gota's own statistics, such as Median, are silently wrong on a
// column with NaN, so use Fitted, or the statistics and figures of package frame.
func (f *Fit) Frame() dataframe.DataFrame {
	if err := f.check(); err != nil {
		return tablefile.Failed(err)
	}
	return f.data.Frame()
}

// Fitted returns the rows of Frame that were fitted on both sides, so that r and U have no NaN.
// Fitted(Bid) returns all that were fitted on that side, whatever the other. A side that the
// fit has nowhere, as under OnlySide, is not asked for.
func (f *Fit) Fitted(sides ...book.Side) dataframe.DataFrame {
	if err := cmp.Or(f.check(), cmp.Or(generic.Map(sides, checkSide)...)); err != nil {
		return tablefile.Failed(err)
	}
	return f.data.Frame().Subset(f.data.FittedRows(sides))
}

// InRealUnits returns the rows of Fitted in units that do not depend on the step. The columns are
// time, sd_per_year, which is the rolling volatility per year, and half_life_bid and half_life_ask,
// which are the seconds of waiting (ln 2 / r steps) that halve the worth of a fill.
//
// The data cannot tell how long the market trades in a year, so you say: 252 days of 6.5 hours
// for a stock in New York, 242 of 4 in Shanghai, 252 of 14 for a future, 365 of 24 for bitcoin.
// Moves while the market is closed are left out, so the volatility is below that of daily closes.
func (f *Fit) InRealUnits(daysPerYear, hoursPerDay float64) dataframe.DataFrame {
	err := f.check()
	if err == nil && !(daysPerYear > 0 && daysPerYear <= 366 && hoursPerDay > 0 && hoursPerDay <= 24) {
		err = fmt.Errorf("a trading year cannot have %v days of %v hours; give the days first, as in InRealUnits(252, 6.5)", daysPerYear, hoursPerDay)
	}
	return tabulate(err, "time sd_per_year half_life_bid half_life_ask", func(t *Table) {
		step := f.data.Day.Step().Seconds()
		stepsPerYear := daysPerYear * hoursPerDay * 3600 / step
		for _, i := range f.data.FittedRows(nil) {
			o, r := f.data.Day.Observations[i], f.data.Estimates[i].R
			t.Add(o.Time, o.SD*math.Sqrt(stepsPerYear), step*math.Ln2/r[Bid], step*math.Ln2/r[Ask])
		}
	})
}

// Summary returns the mean and spread of a side's r and U over the day.
func (f *Fit) Summary(side book.Side) impatience.Summary {
	return impatience.Summarize(f.orEmpty().Estimates, side)
}

// Warnings says if the r of FitDEJD or FitModel ran away. The day's Report has the warnings about the data.
func (f *Fit) Warnings() []string { return advice.OnFit(f.orEmpty()) }

// StartDependence says how much of a change in r₀ is left in a side's r. The first call costs one more fit.
func (f *Fit) StartDependence(side book.Side) (impatience.Dependence, error) {
	if err := f.checkSide(side); err != nil {
		return impatience.Dependence{}, err
	}
	dependence, err := f.data.StartDependence()
	return dependence[side], err
}

// Notes say in words if the fit looks ahead, and if its r still depends on r₀. They cost what StartDependence does.
func (f *Fit) Notes() (notes []string) {
	if f.check() != nil {
		return nil
	}
	if f.data.Method.Train != nil {
		notes = append(notes, fmt.Sprintf("the parameters of %s come from the whole day's returns, so its r looks ahead", f.Name()))
	}
	dependence, err := f.data.StartDependence()
	if err != nil {
		return append(notes, fmt.Sprintf("whether r depends on r₀ is unknown, since the fit from another r₀ failed: %v", err))
	}
	var moves []string
	for _, side := range analysis.Sides {
		if d := dependence[side]; d.Matters() {
			moves = append(moves, fmt.Sprintf("r_%v by a factor of %.1f (%.1f in the last quarter)", side, math.Pow(10, d.Whole), math.Pow(10, d.Late)))
		}
	}
	if len(moves) > 0 {
		notes = append(notes, "the level of r still depends on r₀: a tenfold change in r₀ typically moves "+strings.Join(moves, ", and "))
	}
	return notes
}

// Remarks counts the samples that carry each remark of the status column, under
// the columns remark, samples and share.
func (f *Fit) Remarks() dataframe.DataFrame {
	return tabulate(f.check(), "remark samples share", func(t *Table) {
		for remark := impatience.Status(1); remark != 0; remark <<= 1 {
			if n := generic.Count(f.data.Estimates, func(e impatience.Estimate) bool { return e.Status.Has(remark) }); n > 0 {
				t.Add(remark, n, float64(n)/float64(len(f.data.Estimates)))
			}
		}
	})
}

func (f *Fit) summary() []any {
	t := NewTable("side", "fitted", "r_on_bound", "r_mean", "r_std", "r_median", "u_mean", "u_std")
	for _, side := range analysis.Sides {
		s := f.Summary(side)
		t.Add(side, s.N, s.OnBound, s.RMean, s.RStd, s.RMedian, s.UMean, s.UStd)
	}
	items := []any{f.String(), t}
	for _, note := range f.Notes() {
		items = append(items, "Note: "+note+".")
	}
	return withWarnings(append(advice.OnDay(f.data.Day), f.Warnings()...), items...)
}

// drawSide returns a figure of one side of the fit, or one that holds the error.
func (f *Fit) drawSide(side book.Side, picture func(*analysis.Fitted, book.Side) *chart.Figure) *chart.Figure {
	if err := f.checkSide(side); err != nil {
		return chart.Failed(err)
	}
	return picture(f.data, side)
}

// RateAgainstDistance draws the paper's figure 1: a side's r against its
// distance to fill in standard deviations, |z|.
func (f *Fit) RateAgainstDistance(side book.Side) *chart.Figure {
	return f.drawSide(side, figure.RateAgainstDistance)
}

// RateAgainstDistanceLogLog draws the paper's figure 2: the same on logarithmic
// axes, with the fitted power law, and the slope −2 that a fixed |D|/U gives. Rates
// on a bound are marked, and the power law is then drawn without them too.
func (f *Fit) RateAgainstDistanceLogLog(side book.Side) *chart.Figure {
	return f.drawSide(side, figure.RateAgainstDistanceLogLog)
}

// UtilityAndMid draws the paper's figures 3 and 6: a side's U and the mid
// through the day. A U that spans many powers of ten is drawn as ln U.
func (f *Fit) UtilityAndMid(side book.Side) *chart.Figure {
	return f.drawSide(side, figure.UtilityAndMid)
}

// RateAndMid draws the paper's figures 4 and 7: a side's r and the mid through the day.
func (f *Fit) RateAndMid(side book.Side) *chart.Figure { return f.drawSide(side, figure.RateAndMid) }

// RateInCalmPeriods draws the paper's figure 8: a side's r against its distance
// to fill |D|, with the samples of some periods marked. By default these are the
// two calm half hours of CalmPeriods.
func (f *Fit) RateInCalmPeriods(side book.Side, periods ...book.Period) *chart.Figure {
	return f.drawSide(side, func(f *analysis.Fitted, side book.Side) *chart.Figure {
		return figure.RateInCalmPeriods(f, side, periods)
	})
}

// JumpParameters draws λ, p, η₁ and η₂ through the day. They are blank where the
// model has no jumps, which for a GBM is everywhere.
func (f *Fit) JumpParameters() *chart.Figure {
	return draw(f, func() *chart.Figure { return figure.JumpParameters(f.data) })
}

// RatesTogether draws one side's r through the day under this fit and others of
// the same day, later ones over earlier ones. Each has a colour of its own.
func (f *Fit) RatesTogether(side book.Side, others ...*Fit) *chart.Figure {
	fits, err := unwrapFits(append([]*Fit{f}, others...))
	if err := cmp.Or(err, checkSide(side)); err != nil {
		return chart.Failed(err)
	}
	return figure.RatesTogether(side, fits)
}

// Compare sets one kind of figure side by side for several fits, buyers above
// sellers and on shared axes, as in the paper's figures 9 to 11. Pass a method,
// such as (*Fit).RateAndMid, or a function of your own.
func Compare(title string, draw func(*Fit, book.Side) *chart.Figure, fits ...*Fit) *chart.Figure {
	unwrapped, err := unwrapFits(fits)
	if draw == nil {
		err = errors.New("the function that draws each panel is nil; pass one such as (*lobnb.Fit).RateAndMid")
	}
	if err != nil {
		return chart.Failed(err)
	}
	return figure.Compare(title, unwrapped, func(k int, side book.Side) *chart.Figure { return draw(fits[k], side) })
}
