package lobnb

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// ReturnFit is Kou's model as the prices show it, with no help from the book.
type ReturnFit struct {
	kou.Estimate
	day *Day
}

// FitReturns fits Kou's model to the mid's returns by maximum likelihood,
// allowing for the tick. One model serves the whole day, so a volatility that
// changes through it passes for jumps.
func (d *Day) FitReturns() (*ReturnFit, error) {
	if err := d.checkFittable(); err != nil {
		return nil, err
	}
	estimate, err := d.fitReturns(d.reading.Samples)
	if err != nil {
		return nil, err
	}
	return &ReturnFit{estimate, d}, nil
}

func (d *Day) fitReturns(samples []book.Sample) (kou.Estimate, error) {
	price := quantile(0.5, collect(samples, func(s book.Sample) float64 { return s.Mid() }))
	estimate, err := kou.Fit(realized.Returns(samples), d.reading.Census.Tick/price)
	if err != nil {
		return estimate, fmt.Errorf("%s: %w", d.source.name, err)
	}
	return estimate, nil
}

// String names the data, and says what the jumps add to the likelihood.
func (f *ReturnFit) String() string {
	text := fmt.Sprintf("Kou's model of the %d returns of %s, per %s. Twice the log likelihood is %.1f higher than without jumps.", f.N, f.day.Name(), f.day.stepName(), f.LikelihoodRatio)
	if f.OnBound {
		text += " A parameter is at the edge of its range, so the intervals mean little."
	}
	return text
}

// Frame returns one row for each parameter: parameter, estimate, std_err, and
// the low and high ends of its 95% interval.
func (f *ReturnFit) Frame() dataframe.DataFrame {
	t := NewTable("parameter", "estimate", "std_err", "low", "high")
	for j, name := range []string{"drift", "sigma", "lambda", "p", "eta1", "eta2"} {
		of := func(m kou.Model) float64 { return parameters(m)[j] }
		t.Add(name, of(f.Model), of(f.StdErr), of(f.Low), of(f.High))
	}
	return t.Frame()
}

func parameters(m kou.Model) []float64 {
	return []float64{m.Drift, m.Sigma, m.Lambda, m.P, m.Eta1, m.Eta2}
}

func (f *ReturnFit) summary() []any { return []any{f.String(), f.Frame()} }

// Figure draws the histogram of the returns with both fitted laws, on a
// logarithmic scale that shows the tails.
func (f *ReturnFit) Figure() *chart.Figure {
	type cell = kou.Cell
	x := collect(f.Cells, func(c cell) float64 { return basisPoints * c.Return })
	seen := collect(f.Cells, func(c cell) float64 { return c.Seen })
	return chart.New(chart.Axes{
		Title: "The returns, and the models of greatest likelihood",
		X:     chart.Axis{Label: "log return over " + f.day.stepName() + " (basis points)"},
		Y:     chart.Axis{Label: "number of returns", Log: true, Min: 0.05, Max: 2 * slices.Max(seen)},
	},
		chart.Dots("seen", x, seen).In(chart.Black),
		chart.Line("GBM", x, collect(f.Cells, func(c cell) float64 { return c.Diffusion })).In(gbmColor).Width(1.5),
		chart.Line("Kou", x, collect(f.Cells, func(c cell) float64 { return c.Model })).In(kouColor).Width(1.5),
	).Of(f.day.caption())
}

// Beside sets the jumps seen in the returns beside those read off the book: the
// medians of a DEJD fit over its samples with jumps, and the implied model. The
// columns are source, sigma, lambda, p, eta1, eta2, the sd of a whole return, and
// the jump_share of its variance.
func (f *ReturnFit) Beside(dejd *Fit, implied *Implied) dataframe.DataFrame {
	t := NewTable("source", "sigma", "lambda", "p", "eta1", "eta2", "sd", "jump_share")
	add := func(source string, models ...kou.Model) {
		rows := collect(models, func(m kou.Model) []float64 {
			variance := m.ReturnMoments(1).Variance
			return append(parameters(m)[1:], math.Sqrt(variance), 1-m.Sigma*m.Sigma/variance)
		})
		medians := []any{source}
		for j := range len(t.names) - 1 {
			medians = append(medians, quantile(0.5, collect(rows, func(row []float64) float64 { return row[j] })))
		}
		t.Add(medians...)
	}
	add("returns", f.Model)
	models := collect(dejd.estimates, func(e impatience.Estimate) kou.Model { return e.Model })
	add("Algorithm 2", slices.DeleteFunc(models, func(m kou.Model) bool { return !(m.Lambda > 0) })...)
	add(fmt.Sprintf("whole book, r = %.4g", implied.Kou.Rate), implied.Kou.Model)
	return t.Frame()
}
