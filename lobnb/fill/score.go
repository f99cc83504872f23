package fill

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// Score says how well forecasts of a fill did on trial orders of one size that they had not seen.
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
	// Shares compares the expected share of an order that is filled with the share that was.
	Shares forecast.Group
	// Volume is about the size that traded within a horizon while the orders were scored.
	Volume float64
}

// Accuracy compares chances with what happened.
type Accuracy struct {
	// Brier is the mean squared difference from 1 for a fill and 0 for a miss.
	Brier forecast.Interval
	// Calibration has a group for each tenth of the range from 0 to 1 into which some chance fell.
	Calibration []forecast.Group
}

// Example is a trial order with all that the forecast knew of it, and what became
// of it within a horizon. From such examples another model can be tried on the same inputs.
type Example struct {
	Order
	// Behind is how many ticks the order was behind its own side's best quote.
	Behind int
	// Scored is set for the orders that a Score counts. The others were known at its split, for training.
	Scored bool
	// Inputs are named by InputNames. Volume is the size that had been trading in a step.
	Inputs []float64
	Volume float64
	// Chance and Share are the forecasts, as in an Outlook. They are NaN unless the order is Scored.
	Chance, Share float64
	// Filled is the share of the order that was filled, which is 1 if it was complete.
	Filled float64
}

// exam is a model with the question on which it is tried.
type exam struct {
	*Forecaster
	model   *model
	split   time.Time
	horizon int
	fitted  int // the index of that horizon, or −1 if it lies between two
	size    float64
	rolling []realized.Stats
}

func (f *Forecaster) exam(split time.Time, horizon int, size float64) (e exam, err error) {
	e = exam{Forecaster: f, split: split, horizon: horizon, fitted: slices.Index(f.horizons, horizon), size: size}
	if err := cmp.Or(checkHorizon(float64(horizon), f.settings.Horizon), Order{Size: size}.validate()); err != nil {
		return e, err
	}
	if size > 0 && e.fitted < 0 {
		return e, fmt.Errorf("orders with a size can be scored at the horizons %v; learn with a horizon of %d steps to score them at that", f.horizons, horizon)
	}
	if e.model, err = f.modelAt(split); err != nil {
		return e, err
	}
	e.rolling = f.rollingStats()
	if !slices.ContainsFunc(f.rows, e.scores) {
		err = fmt.Errorf("no trial order from %s on was watched to its horizon, so there is nothing to score", book.FormatTime(split))
	}
	return e, err
}

func (e *exam) scores(row trainingRow) bool {
	return !e.states[row.state].quote.Time.Before(e.split) && e.rolling[row.state].Known()
}

// filled returns the share of the jth order of a row that was filled.
func (e *exam) filled(row *trainingRow, j int) float64 {
	switch steps := row.orders[j].steps; {
	case steps == 0 || steps > e.horizon:
		return 0
	case e.size == 0 || completes(row.offered[e.fitted][j], e.size):
		return 1
	}
	return row.offered[e.fitted][j] / e.size
}

// prospects returns the forecast for each order of a row.
func (e *exam) prospects(row *trainingRow) []prospect {
	var plans [2]*plan
	for _, side := range bothSides {
		plans[side] = e.model.plan(&e.states[row.state], Question{Order: Order{Side: side, Size: e.size}, Horizons: []float64{float64(e.horizon)}})
	}
	return generic.Map(row.orders, func(o placement) prospect { return plans[o.side].at(o.price)[0] })
}

// saved returns what each unit of an order saved against crossing at once, if what is left crosses at the horizon.
func (e *exam) saved(row *trainingRow, o placement, filled float64) float64 {
	other := o.side.Opposite()
	now, then := e.states[row.state].quote, e.states[row.state+e.horizon].quote
	saved := o.side.Sign() * (filled*(o.price-now.Best(other)) + (1-filled)*(then.Best(other)-now.Best(other)))
	if e.size > 0 {
		saved += (slippage(now.Levels(other), e.size) - slippage(then.Levels(other), (1-filled)*e.size)) / e.size
	}
	return saved
}

// Examples returns, in order of time, the orders from which ScoreSize may learn and those that it scores.
func (f *Forecaster) Examples(split time.Time, horizon int, size float64) (iter.Seq[Example], error) {
	e, err := f.exam(split, horizon, size)
	if err != nil {
		return nil, err
	}
	return func(yield func(Example) bool) {
		for i := range f.rows {
			row := &f.rows[i]
			s, scored := &f.states[row.state], e.scores(*row)
			prospects := slices.Repeat([]prospect{{chance: math.NaN(), share: math.NaN()}}, len(row.orders))
			if scored {
				prospects = e.prospects(row)
			} else if row.known.After(split) {
				continue
			}
			inputs := f.inputsOf(row)
			for j, o := range row.orders {
				if scored && !f.isScored(o) {
					continue
				}
				if !yield(Example{
					Order: Order{Time: s.quote.Time, Side: o.side, Price: o.price, Size: size}, Behind: o.behind, Scored: scored,
					Inputs: inputs[j][firstNamed:], Volume: s.traded(),
					Chance: prospects[j].chance, Share: prospects[j].share, Filled: e.filled(row, j),
				}) {
					return
				}
			}
		}
	}, nil
}

// Score is ScoreSize for tiny orders.
func (f *Forecaster) Score(split time.Time, horizon int) (Score, error) {
	return f.ScoreSize(split, horizon, 0)
}

// ScoreSize learns from what was known at a time, and scores forecasts that an order of some size is
// complete within a horizon, on the samples from then on. It leaves out those whose orders a gap or the
// close might have cut off, whatever became of them. Any size can be scored at the horizon of the training.
func (f *Forecaster) ScoreSize(split time.Time, horizon int, size float64) (Score, error) {
	e, err := f.exam(split, horizon, size)
	if err != nil {
		return Score{}, err
	}
	rates := e.ratesByTick()
	score := Score{Detail: e.model.detail}
	var own, paper, rate, shares, best []stats.Outcome
	savings := make([][]stats.Outcome, f.settings.Ticks)
	samples := 0
	for i := range f.rows {
		row := &f.rows[i]
		if !e.scores(*row) {
			continue
		}
		s := &f.states[row.state]
		choices := [2]stats.Outcome{{Sample: samples}, {Sample: samples}}
		for j, expected := range e.prospects(row) {
			o, filled := row.orders[j], e.filled(row, j)
			saving := stats.Outcome{Sample: samples, Value: e.saved(row, o, filled), Forecast: expected.saving}
			if saving.Forecast > choices[o.side].Forecast {
				choices[o.side] = saving
			}
			if !f.isScored(o) {
				continue
			}
			complete := stats.Indicator(filled == 1)
			touch := chanceOfTouch(e.rolling[row.state], s.quote.Best(o.side.Opposite()), o.price, horizon)
			own = append(own, stats.Outcome{Sample: samples, Value: complete, Forecast: expected.chance})
			paper = append(paper, stats.Outcome{Sample: samples, Value: complete, Forecast: touch})
			rate = append(rate, stats.Outcome{Sample: samples, Value: complete, Forecast: rates[o.behind]})
			shares = append(shares, stats.Outcome{Sample: samples, Value: filled, Forecast: expected.share})
			savings[o.behind] = append(savings[o.behind], saving)
		}
		best = append(best, choices[:]...)
		score.Detail = min(score.Detail, s.detail)
		score.Volume += s.traded()
		samples++
	}
	score.Volume *= float64(horizon) / float64(samples)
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
	score.Shares = group(shares)
	score.Shares.Observed = asChance(stats.Interval(score.Shares.Observed))
	return score, nil
}

// isScored reports whether an order is one that Trials would place.
func (f *Forecaster) isScored(o placement) bool { return o.behind >= 0 && o.behind < f.settings.Ticks }

// ratesByTick returns the share of the orders known at the split that were complete within the horizon.
func (e *exam) ratesByTick() []float64 {
	known := e.rows[:e.knownAt(e.split)]
	rates := make([]float64, e.settings.Ticks)
	for i := range known {
		for j, o := range known[i].orders {
			if e.isScored(o) {
				rates[o.behind] += stats.Indicator(e.filled(&known[i], j) == 1) / float64(len(bothSides)*len(known))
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
