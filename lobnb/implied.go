package lobnb

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Implied holds the driftless price models that come nearest to making every
// level of a day's median book worth the same. They rest on the levels'
// distances alone: not on the sizes, and not on how the price moved.
type Implied struct {
	Book     []impatience.Rung
	GBM, Kou impatience.Equilibrium
	// Measured is the GBM with the standard deviation of the day's returns. Its
	// results are NaN if the price never moved.
	Measured impatience.Equilibrium

	day      *analysis.Sampled
	included []figure.ImpliedModel
}

// Implied fits both models to the median book of the sampled levels. It takes
// the option Rate, which scales σ² and λ and changes nothing else. With Include, it
// also searches the Family of each fit from FitModel, and uses nothing else of that fit.
func (d *Day) Implied(options ...Option) (*Implied, error) {
	day, s, err := d.under("the implied models", analysis.Rate|analysis.Included, options)
	_, errNames := modelNames(day, s.Included, "gbm", "kou")
	if err := cmp.Or(err, errNames); err != nil || len(day.Samples) == 0 {
		return nil, cmp.Or(err, day.CheckFittable())
	}
	implied, err := imply(day, day.Samples, s.Rate)
	if err != nil {
		return nil, day.Source.Wrap(err)
	}
	for _, fit := range s.Included {
		if fit.Method.Candidates.Model == nil {
			return nil, fmt.Errorf("%w: the fit %q has no family for the book to choose from; give FitModel a Model with a Family", ErrBadOption, fit.Name)
		}
		best, err := impatience.Imply(fit.Method.Candidates, implied.Book, s.Rate)
		if err != nil {
			return nil, day.Source.Wrap(fmt.Errorf("under %q: %w", fit.Name, err))
		}
		implied.included = append(implied.included, figure.ImpliedModel{Name: fit.Name, Implied: best})
	}
	return implied, nil
}

func imply(day *analysis.Sampled, samples []book.Sample, r float64) (*Implied, error) {
	levels := impatience.MedianBook(samples, day.Settings.Rule)
	bestGBM, errGBM := impatience.ImplyGBM(levels, r)
	bestKou, errKou := impatience.ImplyKou(levels, r)
	if err := cmp.Or(errGBM, errKou); err != nil {
		return nil, err
	}
	return &Implied{levels, bestGBM, bestKou, impatience.EquilibriumOf(kou.Model{Sigma: volatility(samples)}, levels, r), day, nil}, nil
}

func (m *Implied) check() error {
	return checkMade(m != nil && m.day != nil && len(m.Book) > 0, "Implied", "Day.Implied")
}

// String names the data and the settings.
func (m *Implied) String() string {
	return describe(m, func() string {
		return fmt.Sprintf("Models implied by the %d levels of the median book of %s, at r = %.4g", len(m.Book), m.day.Name(), m.Kou.Rate)
	})
}

const equilibriumColumns = "sigma lambda p eta1 eta2 log_u_sd log_u"

// equilibriumRow returns the first cells, followed by those of equilibriumColumns.
func equilibriumRow(e impatience.Equilibrium, first ...any) []any {
	m := e.Model
	if m.Lambda == 0 {
		return append(first, m.Sigma, 0.0, nil, nil, nil, e.LogUSD, e.LogU)
	}
	return append(first, m.Sigma, m.Lambda, m.P, m.Eta1, m.Eta2, e.LogUSD, e.LogU)
}

// Frame returns a row for each model, with the columns model (gbm or kou),
// sigma, lambda, p, eta1, eta2, and the standard deviation and mean of ln U
// across the levels, log_u_sd and log_u. Included models follow, with their
// parameters as text in a further column, parameters.
func (m *Implied) Frame() dataframe.DataFrame {
	frame := tabulate(m.check(), "model "+equilibriumColumns, m.addRows)
	if frame.Err != nil || len(m.included) == 0 {
		return frame
	}
	texts := generic.Map(m.included, func(e figure.ImpliedModel) string { return fmt.Sprintf("%+v", e.Model) })
	return frame.Mutate(series.New(append([]string{"", ""}, texts...), series.String, "parameters"))
}

func (m *Implied) addRows(t *Table) {
	t.Add(equilibriumRow(m.GBM, "gbm")...).Add(equilibriumRow(m.Kou, "kou")...)
	for _, e := range m.included {
		t.Add(e.Name, nil, nil, nil, nil, nil, e.LogUSD, e.LogU)
	}
}

func (m *Implied) summary() []any {
	items := []any{m.String() + ".", tabulate(nil, "model "+equilibriumColumns, func(t *Table) {
		m.addRows(t)
		t.Add(equilibriumRow(m.Measured, "gbm, measured σ")...)
	})}
	for _, e := range m.included {
		items = append(items, fmt.Sprintf("%s is %+.3v.", e.Name, e.Model))
	}
	return withDayWarnings(m.day, items...)
}

// Leeway says how firmly the book fixes each of Kou's parameters, under the
// columns parameter, value and leeway: the standard error of its logarithm, were
// each level's ln U off by as much as the fit misses by, and at least 0.01.
func (m *Implied) Leeway() dataframe.DataFrame {
	return tabulate(m.check(), "parameter value leeway", func(t *Table) {
		k := m.Kou.Model
		names := []string{"σ", "λp", "λ(1 − p)", "η₁", "η₂"}
		values := []float64{k.Sigma, k.Lambda * k.P, k.Lambda * (1 - k.P), k.Eta1, k.Eta2}
		for j, leeway := range m.Kou.Leeway(m.Book, max(m.Kou.LogUSD, 0.01)) {
			t.Add(names[j], values[j], leeway)
		}
	})
}

// Figure draws the smile of the implied Kou model through that of the book, and
// beside it what each level is worth under each model.
func (m *Implied) Figure() *chart.Figure {
	return draw(m, func() *chart.Figure {
		return figure.Implied(m.day, m.Book, m.GBM, m.Kou, m.Measured.Model.Sigma, m.included...)
	})
}

// ImpliedPath is the Kou model implied by the median book of each period of a day.
type ImpliedPath struct {
	day     *analysis.Sampled
	length  time.Duration
	periods []figure.ImpliedPeriod
}

// Through fits the GBM and Kou's model to each period of the day, such as every half
// hour. A gap ends a period, and a book that cannot be fitted leaves its row empty.
func (m *Implied) Through(period time.Duration) (*ImpliedPath, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	if period < m.day.Step() {
		return nil, fmt.Errorf("a period of %v is shorter than the step of %v", period, m.day.Step())
	}
	nan := math.NaN()
	none := impatience.EquilibriumOf(kou.Model{Sigma: nan, Lambda: nan, P: nan, Eta1: nan, Eta2: nan}, m.Book, m.Kou.Rate)
	result := &ImpliedPath{day: m.day, length: period}
	for rest := m.day.Samples; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Session == rest[0].Session && rest[n].Time.Sub(rest[0].Time) < period {
			n++
		}
		implied, err := imply(m.day, rest[:n], m.Kou.Rate)
		if err != nil {
			implied = &Implied{GBM: none, Kou: none, Measured: none}
		}
		result.periods = append(result.periods, figure.ImpliedPeriod{Samples: rest[:n], GBM: implied.GBM, Kou: implied.Kou, Measured: implied.Measured})
		rest = rest[n:]
	}
	return result, nil
}

func (p *ImpliedPath) check() error {
	return checkMade(p != nil && p.day != nil, "ImpliedPath", "Implied.Through")
}

// String names the data and the period.
func (p *ImpliedPath) String() string {
	return describe(p, func() string {
		return fmt.Sprintf("Models implied by the median book of every %.4g min of %s", p.length.Minutes(), p.day.Name())
	})
}

// Frame returns one row for each period: its first time and number of samples,
// Kou's columns of Implied.Frame, gbm_log_u_sd, and the measured_sigma of its returns.
func (p *ImpliedPath) Frame() dataframe.DataFrame {
	return tabulate(p.check(), "time samples "+equilibriumColumns+" gbm_log_u_sd measured_sigma", func(t *Table) {
		for _, m := range p.periods {
			t.Add(append(equilibriumRow(m.Kou, m.Samples[0].Time, len(m.Samples)), m.GBM.LogUSD, m.Measured.Model.Sigma)...)
		}
	})
}

// Figure draws the implied σ beside the measured one, then λ and the mean sizes
// of the jumps, through the day.
func (p *ImpliedPath) Figure() *chart.Figure {
	return draw(p, func() *chart.Figure { return figure.ImpliedPath(p.day, p.length, p.periods) })
}
