package watch

import (
	"context"
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/realized"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// remembered is from how many of the latest samples the chance of a fill is learnt, so that memory stays flat.
const remembered = 2000

// rowHandlers returns the handlers that make the rows.
func rowHandlers(ctx context.Context, pass *source.Pass, s analysis.Settings, each func(Row) error) ([]stream.Handler, error) {
	step := s.Read.Sampling.Step
	learner, err := analysis.NewLearner(ctx, s.Read.Sampling, s.DriftFrom, step)
	if err != nil {
		return nil, err
	}
	forecaster, err := s.NewForecaster()
	if err != nil {
		return nil, err
	}
	forecaster.Remember(remembered)
	var latest analysis.DriftRow
	handlers := analysis.EachDrift(learner, step, func(r analysis.DriftRow) error {
		latest = r
		return nil
	})
	rates := runningFit{settings: s, window: realized.Window{Length: s.Window}}
	return append(handlers, forecaster.Handler(), stream.Handler{Sample: func(sample book.Sample) (err error) {
		row := Row{Sample: sample, Drift: math.NaN(), Chance: [2]float64{math.NaN(), math.NaN()}}
		if !pass.NoSizes() {
			row.Drift, row.Chance = latest.Drift, chances(forecaster, sample, s.Horizon)
		}
		if row.R, err = rates.next(sample, latest.LogDrift()); err != nil {
			return err
		}
		return each(row)
	}}), nil
}

// chances asks about an order at each side's best quote. An order that cannot be forecast yet has no chance.
func chances(f *fill.Forecaster, s book.Sample, horizon float64) [2]float64 {
	chance := [2]float64{math.NaN(), math.NaN()}
	for _, side := range analysis.Sides {
		order := fill.Order{Time: s.Time, Side: side, Price: s.Best(side)}
		if answer, err := f.Ask(fill.Question{Order: order, Horizons: []float64{horizon}}); err == nil {
			chance[side] = answer.Outlooks[0].Chance
		}
	}
	return chance
}

// runningFit is Algorithm 1, a sample at a time. A block's rate depends only on the last
// sample of the block before and its rate, so the fit can start afresh from there.
type runningFit struct {
	settings analysis.Settings
	window   realized.Window
	last     book.Sample
	// blocks has for each side that last sample, and then those of the block so far.
	blocks [2][]impatience.Observation
	starts [2]impatience.Settings
}

// next returns each side's rate at a further sample, whose drift is the book's.
func (f *runningFit) next(s book.Sample, drift float64) ([2]float64, error) {
	o := impatience.Observe([]book.Sample{s}, f.settings.Rule, 0)[0]
	o.Stats, f.last = f.window.Next(realized.Returns([]book.Sample{f.last, s})[1]), s
	if o.Known() && (f.settings.NoDrift || f.settings.BookDrift) {
		if o.Mean = 0; f.settings.BookDrift && !math.IsNaN(drift) {
			o.Mean = drift
		}
	}
	var rates [2]float64
	for _, side := range analysis.Sides {
		if len(f.blocks[side]) == 0 {
			f.starts[side] = f.settings.Fit
		}
		block := append(f.blocks[side], o)
		estimates, err := impatience.FitGBM(block, f.starts[side])
		if err != nil {
			return rates, err
		}
		last := estimates[len(block)-1]
		switch rates[side] = last.R[side]; {
		case !last.Fitted(side):
		case len(block) <= f.settings.Fit.Steps:
			f.blocks[side] = block
		default:
			f.blocks[side], f.starts[side] = append(block[:0], o), impatience.Settings{Steps: f.settings.Fit.Steps, R0: last.R[side]}
		}
	}
	return rates, nil
}
