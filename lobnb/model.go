package lobnb

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/go-lob/lobnb/lobnb/hyper"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/realized"
	"github.com/go-lob/lobnb/lobnb/regime"
)

// Model is a kind of price model whose parameters must be estimated from returns.
// Hyper and Regime are two, and you can write your own.
type Model struct {
	Name string
	// Train returns the model in force at each sample. The returns and the grid are as in Day.Returns.
	// So that forecasts do not look ahead, the parameters must come from returns[:known]
	// alone, and any state at sample i from returns[:i+1].
	Train func(returns []float64, grid float64, known int) ([]impatience.Process, error)
	// Family is what Implied searches. Only Implied needs it.
	Family impatience.Family
}

// Hyper returns the jump-diffusion of package hyper with two sizes of jump each way,
// by maximum likelihood. One day fixes its ten parameters only loosely.
func Hyper() Model {
	train := func(returns []float64, grid float64, known int) ([]impatience.Process, error) {
		estimate, err := hyper.Fit(returns[:known], grid, 2)
		return slices.Repeat([]impatience.Process{estimate.Model}, len(returns)), err
	}
	return Model{"hyper", train, impatience.HyperFamily()}
}

// Regime returns the model of package regime, whose volatility switches between two values, by
// maximum likelihood. At each sample, the chance of each state is judged from earlier returns.
func Regime() Model {
	train := func(returns []float64, grid float64, known int) ([]impatience.Process, error) {
		estimate, err := regime.Fit(returns[:known], grid)
		if err != nil {
			return nil, err
		}
		models, err := estimate.Model.Filter(returns, grid)
		return generic.Map(models, func(m regime.Model) impatience.Process { return m }), err
	}
	return Model{"regime", train, impatience.RegimeFamily()}
}

// FitModel trains a model on the day's returns, and then does what FitWith does, with the
// same options. The parameters come from the whole day, so the fit's r looks ahead, as its
// Notes say. Include takes the model on to Smile, Implied, Rest and Forecasts, of which
// the last trains it again on the first half alone.
func (d *Day) FitModel(m Model, options ...Option) (*Fit, error) {
	day := d.orEmpty()
	if err := cmp.Or(d.check(), day.CheckFittable()); err != nil {
		return nil, err
	}
	if m.Name == "" || m.Train == nil {
		return nil, errors.New("a Model needs a Name and a Train; lobnb.Hyper() and lobnb.Regime() have both")
	}
	train := func(known int) ([]impatience.Process, error) {
		models, err := m.Train(realized.Returns(day.Samples), gridOf(day, day.Samples[:known]), known)
		if err == nil && len(models) != len(day.Samples) {
			err = fmt.Errorf("the Train of %q gives %d models; it must give one for each of the %d samples", m.Name, len(models), len(day.Samples))
		}
		return models, day.Source.Wrap(err)
	}
	models, err := train(len(day.Samples))
	if err != nil {
		return nil, err
	}
	method := analysis.Own(m.Name, func(o impatience.Observation) impatience.Process { return models[day.SampleAt(o.Time)] })
	method.Train, method.Candidates = train, m.Family
	return d.fit(method, options)
}
