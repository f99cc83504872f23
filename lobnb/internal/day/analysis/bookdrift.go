package analysis

import (
	"context"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// This file gives the book's drift to the paper's model, under the setting BookDrift.

// LogDrift returns the forecast as a log return, or NaN if there is none yet.
func (r DriftRow) LogDrift() float64 { return math.Log1p(r.Drift / r.Mid) }

// withBookDrift adds to a plan the handlers that collect the drift of each sample which the day will hold.
func withBookDrift(ctx context.Context, s Settings, plan source.Plan, drifts *[]float64) (source.Plan, error) {
	step, others := s.Read.Sampling.Step, plan.Handlers
	learner, err := NewLearner(ctx, s.Read.Sampling, s.DriftFrom, step)
	plan.Handlers = func(pass *source.Pass) []stream.Handler {
		handlers := append(EachDrift(learner, step, func(r DriftRow) error {
			if plan.Stretch == 0 || len(*drifts) < plan.Stretch {
				*drifts = append(*drifts, r.LogDrift())
			}
			return nil
		}), NeedSizes(pass))
		if others == nil {
			return handlers
		}
		return append(handlers, others(pass)...)
	}
	return plan, err
}

// underBookDrift returns a copy of the day's observations, whose mean is the book's drift, or 0 while that is unknown.
func (d *Sampled) underBookDrift(observations []impatience.Observation) []impatience.Observation {
	observations = impatience.WithoutDrift(observations)
	for i, drift := range d.Drifts {
		if observations[i].Known() && !math.IsNaN(drift) {
			observations[i].Mean = drift
		}
	}
	return observations
}

// driftsAt returns the drifts at some of the day's samples.
func (d *Sampled) driftsAt(samples []book.Sample) []float64 {
	if len(d.Drifts) == 0 {
		return nil
	}
	return generic.Map(samples, func(s book.Sample) float64 {
		if i := d.SampleAt(s.Time); i < len(d.Drifts) {
			return d.Drifts[i]
		}
		return math.NaN()
	})
}

// RollingMeans returns the paper's drift at each sample, whichever drift the day has.
func (d *Sampled) RollingMeans() []float64 {
	if d.cut != nil {
		return pick(d.cut.whole.RollingMeans(), d.cut.rows)
	}
	return generic.Map(realized.Rolling(realized.Returns(d.Samples), d.Settings.Window), func(s realized.Stats) float64 { return s.Mean })
}

// Over returns a sample's model for a forecast over some steps. What a book knows is spent
// within about a step, so its drift is spread over a longer horizon, and not repeated.
func (d *Sampled) Over(steps float64, sample int, m kou.Model) kou.Model {
	if d.Settings.BookDrift {
		m.Drift -= d.Observations[sample].Mean * (1 - 1/max(steps, 1))
	}
	return m
}

// OnAverage returns a model of the whole day. Under the book's drift, that
// takes the place of its own, and its answers are averaged over the samples.
func (d *Sampled) OnAverage(steps float64, m kou.Model) forecast.Model {
	drifts := slices.DeleteFunc(generic.Map(d.Observations, func(o impatience.Observation) float64 { return o.Mean }), math.IsNaN)
	if !d.Settings.BookDrift || len(drifts) == 0 {
		return m
	}
	m.Drift -= m.ReturnMoments(1).Mean
	// Evenly spaced quantiles stand in for all the samples, since Kou's chance is slow to work out.
	models := make(mixture, 15)
	for k := range models {
		models[k] = m
		models[k].Drift += stats.Quantile((float64(k)+0.5)/float64(len(models)), drifts) / max(steps, 1)
	}
	return models
}

// mixture is one of some models, each with the same chance.
type mixture []kou.Model

func (m mixture) mean(value func(kou.Model) float64) (mean float64) {
	for _, model := range m {
		mean += value(model) / float64(len(m))
	}
	return mean
}

func (m mixture) Discount(b, r float64) float64 {
	return m.mean(func(model kou.Model) float64 { return model.Discount(b, r) })
}

func (m mixture) Touch(b, t float64) float64 {
	return m.mean(func(model kou.Model) float64 { return model.Touch(b, t) })
}
