package forecast

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Forecaster returns the model in force at a sample. For the score to be out of
// sample it must rest on nothing later. One that does not Validate is no
// forecast. A GBM is a model without jumps.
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

// Compare scores forecasters on the same paths: those that start where all of
// them have a model, and early enough that no gap or close can cut them off.
// That choice does not depend on what the price then did, so it adds no bias.
func Compare(samples []book.Sample, q Question, forecasters ...Forecaster) ([]Score, error) {
	if err := q.validate(); err != nil {
		return nil, err
	}
	if len(forecasters) == 0 {
		return nil, errors.New("there is no forecaster to score")
	}
	origins := slices.DeleteFunc(watchable(samples, q), func(i int) bool {
		return slices.ContainsFunc(forecasters, func(f Forecaster) bool { return f(i).Validate() != nil })
	})
	if len(origins) == 0 {
		return nil, tooShort(q)
	}
	boot, width := newBootstrap(len(origins), q.lookahead()), len(q.Distances)
	touches, discounts := judge{boot: boot, width: width}, judge{boot: boot, width: width}
	for _, i := range origins {
		for _, b := range q.Distances {
			touch, discount := q.outcome(passage(samples[i:], b, q.lookahead()))
			touches.outcomes, discounts.outcomes = append(touches.outcomes, touch), append(discounts.outcomes, discount)
		}
	}
	scores := make([]Score, len(forecasters))
	for k, forecaster := range forecasters {
		touch, discount := q.forecasts(forecaster, origins)
		scores[k] = Score{touches.accuracy(touch), discounts.accuracy(discount), len(origins)}
	}
	return scores, nil
}

func (q Question) outcome(p Passage) (touch, discount float64) {
	if !p.Reached {
		return 0, 0
	}
	if p.Time <= q.Horizon {
		touch = 1
	}
	return touch, math.Exp(-q.Rate * p.Time)
}

// forecasts returns a value for each origin and, within it, each distance.
func (q Question) forecasts(f Forecaster, origins []int) (touch, discount []float64) {
	var last kou.Model
	for _, i := range origins {
		if m := f(i); m != last {
			for _, b := range q.Distances {
				touch, discount = append(touch, m.Touch(b, q.Horizon)), append(discount, m.Discount(b, q.Rate))
			}
			last = m
			continue
		}
		same := len(touch) - len(q.Distances)
		touch, discount = append(touch, touch[same:]...), append(discount, discount[same:]...)
	}
	return touch, discount
}

// judge holds the outcomes of one quantity, width of them for each origin.
type judge struct {
	boot     *bootstrap
	width    int
	outcomes []float64
	earlier  [][]float64 // the squared errors of the forecasters so far
}

func (j *judge) accuracy(forecasts []float64) (a Accuracy) {
	misses := floats.SubTo(make([]float64, len(forecasts)), forecasts, j.outcomes)
	floats.Mul(misses, misses)
	all := func(int) bool { return true }
	a.Error = j.mean(misses, all).chance()
	for _, rival := range j.earlier {
		a.Excess = append(a.Excess, j.mean(floats.SubTo(make([]float64, len(misses)), misses, rival), all))
	}
	j.earlier = append(j.earlier, misses)
	for k := range j.width {
		a.ByDistance = append(a.ByDistance, j.group(forecasts, func(i int) bool { return i%j.width == k }))
	}
	const bins = 10
	for bin := range bins {
		if g := j.group(forecasts, func(i int) bool { return min(int(bins*forecasts[i]), bins-1) == bin }); g.N > 0 {
			a.ByForecast = append(a.ByForecast, g)
		}
	}
	return a
}

func (j *judge) group(forecasts []float64, holds func(int) bool) (g Group) {
	for i, f := range forecasts {
		if holds(i) {
			g.N, g.Forecast = g.N+1, g.Forecast+f
		}
	}
	g.Forecast /= float64(g.N)
	g.Observed = j.mean(j.outcomes, holds).chance()
	return g
}

// mean resamples whole origins, since one path serves all the distances.
func (j *judge) mean(values []float64, holds func(int) bool) Interval {
	sums, counts := make([]float64, j.boot.n), make([]float64, j.boot.n)
	for i, v := range values {
		if holds(i) {
			sums[i/j.width] += v
			counts[i/j.width]++
		}
	}
	return j.boot.interval(func(weights []float64) float64 { return floats.Dot(weights, sums) / floats.Dot(weights, counts) })
}
