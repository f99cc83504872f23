package lobnb

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// JumpTests says whether a day's mid jumped, and when. Both tests allow for
// the tick grid.
type JumpTests struct {
	BNS          realized.Bipower
	LeeMykland   realized.Jumps
	Significance float64

	day *analysis.Sampled
}

// JumpTests runs the tests of Barndorff-Nielsen and Shephard and of Lee and
// Mykland on the sampled returns. The local volatility is that of the day's
// Window of returns on either side. It takes the option Significance.
func (d *Day) JumpTests(options ...Option) (*JumpTests, error) {
	day, s, err := d.under("the jump tests", analysis.Significance, options)
	if err := cmp.Or(err, day.CheckFittable()); err != nil {
		return nil, err
	}
	returns := realized.Returns(day.Samples)
	bns, errBNS := realized.BNS(returns)
	jumps, errJumps := realized.LeeMykland(returns, max(2*s.Window, 10), s.Significance)
	if err := cmp.Or(errBNS, errJumps); err != nil {
		return nil, day.Source.Wrap(err)
	}
	return &JumpTests{bns, jumps, s.Significance, day}, nil
}

func (j *JumpTests) check() error {
	outsideTheDay := func(jump realized.Jump) bool { return jump.Index < 0 || jump.Index >= len(j.day.Samples) }
	return checkMade(j != nil && j.day != nil && !slices.ContainsFunc(j.LeeMykland.Found, outsideTheDay), "JumpTests", "Day.JumpTests")
}

// String gives the outcome of both tests in words.
func (j *JumpTests) String() string {
	if err := j.check(); err != nil {
		return err.Error()
	}
	b, verdict := j.BNS, "is not"
	if b.P() < j.Significance {
		verdict = "is"
	}
	text := fmt.Sprintf("%s: %.0f%% of the returns are 0", j.day.Name(), 100*b.Zeros)
	if b.Stride > 1 {
		text += fmt.Sprintf(", so they are summed %d at a time", b.Stride)
	}
	return text + fmt.Sprintf(". Barndorff-Nielsen–Shephard: z = %.2f (%.2f if the tick is ignored) and p = %.2g, "+
		"which %s significant at the level %v; "+
		"jumps carry about %.0f%% of the variance. Lee–Mykland marks %d of %d returns, beyond %.1f local standard deviations.",
		b.Z, b.PlainZ, b.P(), verdict, j.Significance, 100*max(b.JumpShare, 0), len(j.LeeMykland.Found), b.N, j.LeeMykland.Critical)
}

// Frame returns one row for each jump that Lee and Mykland's test found: the
// time of the sample after it, its size in log price, and its score in local
// standard deviations.
func (j *JumpTests) Frame() dataframe.DataFrame {
	return tabulate(j.check(), "time size score", func(t *Table) {
		for _, jump := range j.LeeMykland.Found {
			t.Add(j.day.Samples[jump.Index].Time, jump.Size, jump.Score)
		}
	})
}

func (j *JumpTests) summary() []any {
	if len(j.LeeMykland.Found) == 0 {
		return withDayWarnings(j.day, j.String())
	}
	return withDayWarnings(j.day, j.String(), j.Frame())
}

// Figure marks the jumps on the mid, and on the returns beneath it.
func (j *JumpTests) Figure() *chart.Figure {
	return draw(j, func() *chart.Figure { return figure.Jumps(j.day, j.LeeMykland.Found, j.Significance) })
}

// ReturnFit is Kou's model as the prices show it, with no help from the book.
type ReturnFit struct {
	kou.Estimate
	day     *analysis.Sampled
	varying *kou.VaryingEstimate // nil if one σ serves the whole day
}

// Returns gives the mid's log returns and their grid, as kou.Fit, hyper.Fit and regime.Fit take them.
// Return i ends at sample i, and is NaN at the first and after a gap. The grid is the tick over the median mid.
func (d *Day) Returns() (returns []float64, grid float64) {
	day := d.orEmpty()
	return realized.Returns(day.Samples), gridOf(day, day.Samples)
}

// gridOf returns the tick over the median mid of a day's first samples, or of all of them.
func gridOf(day *analysis.Sampled, samples []book.Sample) float64 {
	return day.TickOf(len(samples)) / stats.Quantile(0.5, generic.Map(samples, book.Sample.Mid))
}

// FitReturns fits Kou's model to the mid's returns by maximum likelihood,
// allowing for the tick. One model serves the whole day, so a volatility that
// changes through it passes for jumps. FitVarying allows for that.
func (d *Day) FitReturns() (*ReturnFit, error) {
	day := d.orEmpty()
	if err := cmp.Or(d.check(), day.CheckFittable()); err != nil {
		return nil, err
	}
	return fitReturns(day, day.Samples)
}

func fitReturns(day *analysis.Sampled, samples []book.Sample) (*ReturnFit, error) {
	estimate, err := kou.Fit(realized.Returns(samples), gridOf(day, samples))
	if err != nil {
		return nil, day.Source.Wrap(err)
	}
	return &ReturnFit{estimate, day, nil}, nil
}

// FitVarying is FitReturns with a σ that changes, with the time of day or from one regime
// to another, as in kou.FitVarying. The model's Sigma is the root mean square over the day.
// A burst of volatility that lasts only a few steps still passes for jumps.
func (d *Day) FitVarying() (*ReturnFit, error) {
	day := d.orEmpty()
	if err := cmp.Or(d.check(), day.CheckFittable()); err != nil {
		return nil, err
	}
	estimate, err := kou.FitVarying(d.Returns())
	if err != nil {
		return nil, day.Source.Wrap(err)
	}
	return &ReturnFit{estimate.Estimate, day, &estimate}, nil
}

// volatility returns the standard deviation of the samples' returns.
func volatility(samples []book.Sample) float64 {
	return stat.StdDev(slices.DeleteFunc(realized.Returns(samples), math.IsNaN), nil)
}

func (f *ReturnFit) check() error {
	return checkMade(f != nil && f.day != nil, "ReturnFit", "Day.FitReturns")
}

// String names the data, and says what the jumps add to the likelihood.
func (f *ReturnFit) String() string {
	if err := f.check(); err != nil {
		return err.Error()
	}
	text := fmt.Sprintf("Kou's model of the %d returns of %s, per %s. Twice the log likelihood is %.1f higher than without jumps.",
		f.N, f.day.Name(), phrase.Step(f.day.Step()), f.LikelihoodRatio)
	switch {
	case f.varying == nil:
		text += " One σ serves the whole day, so a changing volatility passes for jumps; FitVarying allows for that."
	case f.varying.HasJumps():
		text += " σ may change through the day, and the jumps still add more than chance would."
	default:
		text += " σ may change through the day, and the jumps then add no more than chance would, so their parameters mean little."
	}
	if f.OnBound {
		text += " A parameter is at the edge of its range, so the intervals mean little."
	}
	return text
}

// Frame returns one row for each parameter: parameter, estimate, std_err, and
// the low and high ends of its 95% interval.
func (f *ReturnFit) Frame() dataframe.DataFrame {
	return tabulate(f.check(), "parameter estimate std_err low high", func(t *Table) {
		for j, name := range []string{"drift", "sigma", "lambda", "p", "eta1", "eta2"} {
			t.Add(name, parameters(f.Model)[j], parameters(f.StdErr)[j], parameters(f.Low)[j], parameters(f.High)[j])
		}
	})
}

func parameters(m kou.Model) []float64 {
	return []float64{m.Drift, m.Sigma, m.Lambda, m.P, m.Eta1, m.Eta2}
}

func (f *ReturnFit) summary() []any { return withDayWarnings(f.day, f.String(), f.Frame()) }

// Figure draws the histogram of the returns with both fitted laws, on a
// logarithmic scale that shows the tails. After FitVarying, σ through the day is beneath it.
func (f *ReturnFit) Figure() *chart.Figure {
	return draw(f, func() *chart.Figure {
		if f.varying != nil {
			return figure.VaryingReturns(f.day, f.Cells, f.varying.Volatility)
		}
		return figure.Returns(f.day, f.Cells)
	})
}

// Beside sets the jumps seen in the returns beside those read off the book: the
// medians of a DEJD fit over its samples with jumps, and the implied model. The
// columns are source, sigma, lambda, p, eta1, eta2, the sd of a whole return, and
// the jump_share of its variance.
func (f *ReturnFit) Beside(dejd *Fit, implied *Implied) dataframe.DataFrame {
	return tabulate(cmp.Or(f.check(), dejd.check(), implied.check()), "source sigma lambda p eta1 eta2 sd jump_share", func(t *Table) {
		addMedians := func(name string, models ...kou.Model) {
			rows := generic.Map(models, func(m kou.Model) []float64 {
				variance := m.ReturnMoments(1).Variance
				return append(parameters(m)[1:], math.Sqrt(variance), 1-m.Sigma*m.Sigma/variance)
			})
			medians := []any{name}
			for j := range len(t.names) - 1 {
				medians = append(medians, stats.Quantile(0.5, generic.Map(rows, func(row []float64) float64 { return row[j] })))
			}
			t.Add(medians...)
		}
		addMedians("returns", f.Model)
		models := generic.Map(dejd.data.Estimates, func(e impatience.Estimate) kou.Model { return e.Model })
		addMedians("Algorithm 2", slices.DeleteFunc(models, func(m kou.Model) bool { return !(m.Lambda > 0) })...)
		addMedians(fmt.Sprintf("whole book, r = %.4g", implied.Kou.Rate), implied.Kou.Model)
	})
}
