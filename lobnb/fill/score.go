package fill

import (
	"fmt"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// Score says how well forecasts of a fill did on tiny trial orders that they had not seen.
type Score struct {
	// Trials counts those orders, which were at each tick of both sides.
	Trials int
	// Learnt is the Forecaster's own forecast. Paper is the chance of a touch in a
	// GBM with the mean and sd of the last 30 returns. Rate is the share of the
	// earlier trial orders at the same tick that filled.
	Learnt, Paper, Rate Accuracy
	// Savings compares the expected saving with what was then saved, at each tick.
	Savings []forecast.Group
	// Best does so for the price with the greatest expected saving, among all at
	// which trial orders were placed. Crossing at once is one choice, and saves 0.
	Best forecast.Group
	// Detail is the least detailed kind of data in the training or the scoring.
	// Unless it has every order, the fills that were scored are themselves estimates.
	Detail book.Detail
}

// Accuracy compares chances with what happened.
type Accuracy struct {
	// Brier is the mean squared difference from 1 for a fill and 0 for a miss.
	Brier forecast.Interval
	// Calibration has a group for each tenth of the range from 0 to 1 into which some chance fell.
	Calibration []forecast.Group
}

// Score learns from what was known at a time, and scores forecasts of a fill
// within a horizon on the samples from then on. It leaves out those whose orders
// a gap or the close might have cut off, whatever became of them.
func (f *Forecaster) Score(split time.Time, horizon int) (Score, error) {
	if err := checkHorizon(float64(horizon), f.settings.Horizon); err != nil {
		return Score{}, err
	}
	m, err := f.modelAt(split)
	if err != nil {
		return Score{}, err
	}
	rates, rolling := f.ratesByTick(split, horizon), f.rollingStats()
	score := Score{Detail: m.detail}
	var own, paper, rate, best []stats.Outcome
	savings := make([][]stats.Outcome, f.settings.Ticks)
	samples := 0
	for _, row := range f.rows {
		s := &f.states[row.state]
		if s.quote.Time.Before(split) || !rolling[row.state].Known() {
			continue
		}
		choices := [2]stats.Outcome{{Sample: samples}, {Sample: samples}}
		for _, o := range row.orders {
			chance, expected := m.forecast(s, Order{Side: o.side, Price: o.price}, float64(horizon))
			saving := stats.Outcome{Sample: samples, Value: f.saved(row, o, horizon), Forecast: expected}
			if o.size == 0 && expected > choices[o.side].Forecast {
				choices[o.side] = saving
			}
			if !f.isScored(o) {
				continue
			}
			filled := stats.Indicator(o.filledBy(horizon))
			touch := chanceOfTouch(rolling[row.state], s.quote.Best(o.side.Opposite()), o.price, horizon)
			own = append(own, stats.Outcome{Sample: samples, Value: filled, Forecast: chance})
			paper = append(paper, stats.Outcome{Sample: samples, Value: filled, Forecast: touch})
			rate = append(rate, stats.Outcome{Sample: samples, Value: filled, Forecast: rates[o.behind]})
			savings[o.behind] = append(savings[o.behind], saving)
		}
		best = append(best, choices[:]...)
		score.Detail = min(score.Detail, s.detail)
		samples++
	}
	if samples == 0 {
		return Score{}, fmt.Errorf("no trial order from %s on was watched to its horizon, so there is nothing to score", book.FormatTime(split))
	}
	bootstrap := stats.Bootstrap{Samples: samples, Memory: float64(horizon)}
	group := func(outcomes []stats.Outcome) forecast.Group {
		observed := forecast.Interval(bootstrap.Mean(outcomes))
		return forecast.Group{N: len(outcomes), Forecast: stats.MeanForecast(outcomes), Observed: observed}
	}
	accuracy := func(chances []stats.Outcome) Accuracy {
		groups := generic.Map(stats.ByTenths(chances), group)
		for i, g := range groups {
			groups[i].Observed = asChance(stats.Interval(g.Observed))
		}
		return Accuracy{asChance(bootstrap.Mean(stats.SquaredErrors(chances))), groups}
	}
	score.Trials = len(own)
	score.Learnt, score.Paper, score.Rate = accuracy(own), accuracy(paper), accuracy(rate)
	score.Savings, score.Best = generic.Map(savings, group), group(best)
	return score, nil
}

// isScored reports whether an order is one that Trials would place.
func (f *Forecaster) isScored(o outcome) bool {
	return o.size == 0 && o.behind >= 0 && o.behind < f.settings.Ticks
}

// ratesByTick returns the share of the orders known at a time that filled within a horizon.
func (f *Forecaster) ratesByTick(t time.Time, horizon int) []float64 {
	known := f.rows[:f.knownAt(t)]
	rates := make([]float64, f.settings.Ticks)
	for _, row := range known {
		for _, o := range row.orders {
			if f.isScored(o) {
				rates[o.behind] += stats.Indicator(o.filledBy(horizon)) / float64(len(bothSides)*len(known))
			}
		}
	}
	return rates
}

// rollingStats returns the paper's statistics of the returns before each state.
func (f *Forecaster) rollingStats() []realized.Stats {
	const window = 30
	samples := make([]book.Sample, len(f.states))
	for i, s := range f.states {
		samples[i].Session = s.session
		if s.session != inGap {
			samples[i].Snapshot = s.quote
		}
	}
	return realized.Rolling(realized.Returns(samples), window)
}

// chanceOfTouch is the GBM's chance that a quote reaches a price. It is 0 where
// the model has none, as when the price has not moved in the whole window.
func chanceOfTouch(rolling realized.Stats, quote, price float64, horizon int) float64 {
	chance := gbm.Model{Drift: rolling.Mean, Sigma: rolling.SD}.Touch(math.Log(price/quote), float64(horizon))
	if math.IsNaN(chance) {
		return 0
	}
	return chance
}
