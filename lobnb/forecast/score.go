package forecast

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Model is a price process as a forecast sees it. Those of gbm, kou, hyper and
// regime all serve, and impatience.WithTouch makes one of any impatience.Process.
type Model interface {
	// Discount returns E[exp(−rτ)], where τ is the wait for the log price to move by b.
	Discount(b, r float64) float64
	// Touch returns P(τ ≤ t).
	Touch(b, t float64) float64
}

// Forecaster returns Kou's model at a sample, for Compare. One that does not
// Validate is no forecast. A GBM is a model without jumps.
type Forecaster func(sample int) kou.Model

// Score says how well one forecaster did, on both quantities.
type Score struct {
	Touch, Discount Accuracy
	Origins         int // the samples from which it forecast
}

// Accuracy compares forecasts with what happened: 1 or 0 for a touch, and
// exp(−rτ) for the discount.
type Accuracy struct {
	// Error is the mean squared error: for a touch, Brier's score.
	Error Interval
	// Excess is Error less that of each earlier forecaster, on the same paths.
	// An interval that lies below 0 says that this one is the better.
	Excess []Interval
	// ByDistance has one group for each distance. ByForecast has one for each
	// tenth of the range from 0 to 1 into which some forecast fell.
	ByDistance, ByForecast []Group
}

// Group is a set of forecasts. They are calibrated if the two means agree.
type Group struct {
	N        int
	Forecast float64
	Observed Interval
}

// Compare is CompareModels for forecasters that all use Kou's model.
func Compare(samples []book.Sample, q Question, forecasters ...Forecaster) ([]Score, error) {
	models := make([]func(int) Model, len(forecasters))
	for k, f := range forecasters {
		if f != nil {
			models[k] = func(sample int) Model { return f(sample) }
		}
	}
	return CompareModels(samples, q, models...)
}

// CompareModels scores forecasters, each of which returns the model in force at
// a sample. For the score to be out of sample, that model must rest on nothing
// later. A model that is nil or gives NaN is no forecast, and one that gives
// any other number outside the range from 0 to 1 is an error.
//
// All are scored on the same paths: those that start where every forecaster has
// a model, and early enough that no gap or close can cut them off. That choice
// does not depend on what the price then did, so it adds no bias.
func CompareModels(samples []book.Sample, q Question, models ...func(sample int) Model) ([]Score, error) {
	origins, err := q.origins(samples)
	if err != nil {
		return nil, err
	}
	if len(models) == 0 {
		return nil, errors.New("there is no forecaster to score")
	}
	forecasts := make([]map[int][]answer, len(models))
	for k, model := range models {
		if forecasts[k], err = q.ask(model, origins); err != nil {
			return nil, fmt.Errorf("forecaster %d of %d: %w", k+1, len(models), err)
		}
		origins = slices.DeleteFunc(origins, func(i int) bool { return len(forecasts[k][i]) < len(q.Distances) })
		if len(origins) == 0 {
			return nil, fmt.Errorf("forecaster %d of %d has no model at any sample that can be scored", k+1, len(models))
		}
	}

	boot := newBootstrap(len(origins), q.lookahead())
	touches := scorer{boot: boot, distances: len(q.Distances)}
	discounts := touches
	for _, i := range origins {
		for _, b := range q.Distances {
			a := q.outcome(passage(samples[i:], b, q.lookahead()))
			touches.outcomes, discounts.outcomes = append(touches.outcomes, a.touch), append(discounts.outcomes, a.discount)
		}
	}
	scores := make([]Score, len(models))
	for k := range scores {
		var touch, discount []float64
		for _, i := range origins {
			for _, a := range forecasts[k][i] {
				touch, discount = append(touch, a.touch), append(discount, a.discount)
			}
		}
		scores[k] = Score{touches.accuracy(touch), discounts.accuracy(discount), len(origins)}
	}
	return scores, nil
}

// answer is what is forecast or seen at one distance from one sample.
type answer struct{ touch, discount float64 }

// outcome returns what a perfect forecast of a passage would have been.
func (q Question) outcome(p Passage) (a answer) {
	if p.Reached {
		a.discount = math.Exp(-q.Rate * p.Time)
	}
	if p.Reached && p.Time <= q.Horizon {
		a.touch = 1
	}
	return a
}

// ask returns a forecaster's answers for each of the origins that it has a model for.
func (q Question) ask(forecaster func(int) Model, origins []int) (map[int][]answer, error) {
	if forecaster == nil {
		return nil, errors.New("it is nil")
	}
	answers := map[int][]answer{}
	var previous Model
	for n, i := range origins {
		// Kou's Touch is slow, and a trained model is the same at every sample.
		// Other types may not be comparable, or may change behind a pointer.
		m := forecaster(i)
		if _, isKou := m.(kou.Model); isKou && m == previous {
			answers[i] = answers[origins[n-1]]
			continue
		}
		previous = m
		for k := 0; k < len(q.Distances) && !generic.IsNil(m); k++ {
			const rounding = 1e-6
			a := answer{m.Touch(q.Distances[k], q.Horizon), m.Discount(q.Distances[k], q.Rate)}
			if min(a.touch, a.discount) < -rounding || max(a.touch, a.discount) > 1+rounding {
				return nil, fmt.Errorf("at sample %d its Touch is %.3g and its Discount %.3g; each must be from 0 to 1", i, a.touch, a.discount)
			}
			if !math.IsNaN(a.touch + a.discount) {
				answers[i] = append(answers[i], a)
			}
		}
	}
	return answers, nil
}

// scorer scores forecasts of one quantity. Its slices hold a value for each
// origin and, within it, each distance.
type scorer struct {
	boot      bootstrap
	distances int
	outcomes  []float64
	earlier   [][]float64 // the squared errors of the forecasters so far
}

func (s *scorer) accuracy(forecasts []float64) (a Accuracy) {
	misses := floats.SubTo(make([]float64, len(forecasts)), forecasts, s.outcomes)
	floats.Mul(misses, misses)
	all := func(int) bool { return true }
	a.Error = s.mean(misses, all).clipped()
	for _, rival := range s.earlier {
		a.Excess = append(a.Excess, s.mean(floats.SubTo(make([]float64, len(misses)), misses, rival), all))
	}
	s.earlier = append(s.earlier, misses)
	for k := range s.distances {
		a.ByDistance = append(a.ByDistance, s.group(forecasts, func(i int) bool { return i%s.distances == k }))
	}
	const bins = 10
	for bin := range bins {
		inBin := func(i int) bool { return min(int(bins*forecasts[i]), bins-1) == bin }
		if g := s.group(forecasts, inBin); g.N > 0 {
			a.ByForecast = append(a.ByForecast, g)
		}
	}
	return a
}

func (s *scorer) group(forecasts []float64, holds func(int) bool) (g Group) {
	for i, f := range forecasts {
		if holds(i) {
			g.N++
			g.Forecast += f
		}
	}
	g.Forecast /= float64(g.N)
	g.Observed = s.mean(s.outcomes, holds).clipped()
	return g
}

// mean resamples whole origins, since one path serves all the distances.
func (s *scorer) mean(values []float64, holds func(int) bool) Interval {
	sums, counts := make([]float64, s.boot.n), make([]float64, s.boot.n)
	for i, v := range values {
		if holds(i) {
			sums[i/s.distances] += v
			counts[i/s.distances]++
		}
	}
	return s.boot.interval(func(weights []float64) float64 { return floats.Dot(weights, sums) / floats.Dot(weights, counts) })
}
