package forecast

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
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

	touches, discounts := make([][]stats.Outcome, len(models)), make([][]stats.Outcome, len(models))
	for n, i := range origins {
		for j, b := range q.Distances {
			seen := q.outcome(passage(samples[i:], b, q.lookahead()))
			for k, answers := range forecasts {
				a := answers[i][j]
				touches[k] = append(touches[k], stats.Outcome{Sample: n, Value: seen.touch, Forecast: a.touch})
				discounts[k] = append(discounts[k], stats.Outcome{Sample: n, Value: seen.discount, Forecast: a.discount})
			}
		}
	}
	bootstrap := stats.Bootstrap{Samples: len(origins), Memory: q.lookahead()}
	scores := make([]Score, len(models))
	for k := range scores {
		scores[k] = Score{accuracy(bootstrap, touches[k], touches[:k]), accuracy(bootstrap, discounts[k], discounts[:k]), len(origins)}
	}
	return scores, nil
}

// answer is what is forecast or seen at one distance from one sample.
type answer struct{ touch, discount float64 }

// outcome returns what a perfect forecast of a passage would have been.
func (q Question) outcome(p Passage) answer {
	if !p.Reached {
		return answer{}
	}
	return answer{stats.Indicator(p.Time <= q.Horizon), math.Exp(-q.Rate * p.Time)}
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

// accuracy scores one forecaster on one quantity. It and each of its rivals have an outcome
// for each origin and, within that, each distance.
func accuracy(bootstrap stats.Bootstrap, outcomes []stats.Outcome, rivals [][]stats.Outcome) (a Accuracy) {
	squares := stats.SquaredErrors(outcomes)
	a.Error = Interval(bootstrap.Mean(squares).AsChance())
	for _, rival := range rivals {
		excess := stats.SquaredErrors(rival)
		for i := range excess {
			excess[i].Value = squares[i].Value - excess[i].Value
		}
		a.Excess = append(a.Excess, Interval(bootstrap.Mean(excess)))
	}
	byDistance := make([][]stats.Outcome, len(outcomes)/bootstrap.Samples)
	for i, o := range outcomes {
		byDistance[i%len(byDistance)] = append(byDistance[i%len(byDistance)], o)
	}
	group := func(own []stats.Outcome) Group {
		return Group{len(own), stats.MeanForecast(own), Interval(bootstrap.Mean(own).AsChance())}
	}
	a.ByDistance, a.ByForecast = generic.Map(byDistance, group), generic.Map(stats.ByTenths(outcomes), group)
	return a
}
