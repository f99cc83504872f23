package lobnb

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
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

	day *Day
}

// Implied fits both models to the median book of the sampled levels. It takes
// the option Rate, which scales σ² and λ and changes nothing else.
func (d *Day) Implied(options ...Option) (*Implied, error) {
	s, err := d.settings.with("the implied models", forImplied, options)
	if err != nil {
		return nil, err
	}
	if len(d.reading.Samples) == 0 {
		return nil, d.checkFittable()
	}
	implied, err := d.imply(d.reading.Samples, s.rate)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.source.name, err)
	}
	return implied, nil
}

func (d *Day) imply(samples []book.Sample, r float64) (m *Implied, err error) {
	m = &Implied{Book: impatience.MedianBook(samples, d.settings.rule), day: d}
	if m.GBM, err = impatience.ImplyGBM(m.Book, r); err != nil {
		return nil, err
	}
	if m.Kou, err = impatience.ImplyKou(m.Book, r); err != nil {
		return nil, err
	}
	m.Measured = impatience.EquilibriumOf(kou.Model{Sigma: volatility(samples)}, m.Book, r)
	return m, nil
}

// volatility returns the standard deviation of the samples' returns.
func volatility(samples []book.Sample) float64 {
	return stat.StdDev(slices.DeleteFunc(realized.Returns(samples), math.IsNaN), nil)
}

// String names the data and the settings.
func (m *Implied) String() string {
	return fmt.Sprintf("Models implied by the %d levels of the median book of %s, at r = %.4g", len(m.Book), m.day.Name(), m.Kou.Rate)
}

var equilibriumColumns = []string{"sigma", "lambda", "p", "eta1", "eta2", "log_u_sd", "log_u"}

func equilibriumRow(e impatience.Equilibrium, first ...any) []any {
	m := e.Model
	if m.Lambda == 0 {
		return append(first, m.Sigma, 0.0, nil, nil, nil, e.LogUSD, e.LogU)
	}
	return append(first, m.Sigma, m.Lambda, m.P, m.Eta1, m.Eta2, e.LogUSD, e.LogU)
}

// Frame returns a row for each model, with the columns model (gbm or kou),
// sigma, lambda, p, eta1, eta2, and the standard deviation and mean of ln U
// across the levels, log_u_sd and log_u.
func (m *Implied) Frame() dataframe.DataFrame { return m.table().Frame() }

func (m *Implied) table() *Table {
	return NewTable(append([]string{"model"}, equilibriumColumns...)...).Add(equilibriumRow(m.GBM, "gbm")...).Add(equilibriumRow(m.Kou, "kou")...)
}

func (m *Implied) summary() []any {
	return []any{m.String() + ".", m.table().Add(equilibriumRow(m.Measured, "gbm, measured σ")...)}
}

// Leeway says how firmly the book fixes each of Kou's parameters, under the
// columns parameter, value and leeway: the standard error of its logarithm, were
// each level's ln U off by as much as the fit misses by, and at least 0.01.
func (m *Implied) Leeway() dataframe.DataFrame {
	k, t := m.Kou.Model, NewTable("parameter", "value", "leeway")
	values := []float64{k.Sigma, k.Lambda * k.P, k.Lambda * (1 - k.P), k.Eta1, k.Eta2}
	for j, leeway := range m.Kou.Leeway(m.Book, max(m.Kou.LogUSD, 0.01)) {
		t.Add([]string{"σ", "λp", "λ(1 − p)", "η₁", "η₂"}[j], values[j], leeway)
	}
	return t.Frame()
}
