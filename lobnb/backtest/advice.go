package backtest

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// advice is what the rule advised knows of a market. All of it is learnt from the past, as the data passes.
type advice struct {
	engine *engine
	within time.Duration

	learner   *drift.Learner
	horizons  [3]time.Duration
	forecasts []drift.Forecast // at those horizons for the present book, or none until they are needed

	fills     [2]fillModel // as the settings have them, and under the latest waits
	nextProbe time.Time
	probedMid float64
	// These are the spread, the size at the best quotes, the mid's move between probes and the square of the drift, of late.
	spread, queue, move, squaredDrift stats.Fading
}

// learnToAdvise has the engine keep the advice for parent orders that have some time until their deadline.
func (e *engine) learnToAdvise(within time.Duration, worlds [2]Settings) (err error) {
	a := &advice{engine: e, within: within, horizons: [...]time.Duration{within / 20, within / 4, within}}
	if a.learner, err = drift.NewLearner(drift.Settings{Horizons: a.horizons[:]}); err != nil {
		return err
	}
	a.fills[0].settings, a.fills[1].settings = worlds[0], worlds[1]
	e.advice = a
	e.settings.Signals = append([]stream.Handler{a.learner.Handler(), {Change: a.changed}}, e.settings.Signals...)
	return nil
}

// changed takes stock of the market a few times within each parent order's time.
func (a *advice) changed() error {
	e := a.engine
	a.forecasts = a.forecasts[:0]
	if !a.nextProbe.IsZero() && e.now.Before(a.nextProbe) {
		return nil
	}
	if !e.live { // A session begins, and the step over a gap is no move.
		a.probedMid = e.quote.Mid()
	}
	a.move.Add(math.Abs(e.quote.Mid()-a.probedMid), 40)
	a.nextProbe, a.probedMid = e.now.Add(a.within/4), e.quote.Mid()
	a.spread.Add(e.quote.Spread(), 40)
	a.queue.Add((e.quote.Bids[0].Size+e.quote.Asks[0].Size)/2, 100)
	drift := a.drift(a.within) - a.drift(a.horizons[0])
	a.squaredDrift.Add(drift*drift, 200)
	for i := range a.fills {
		if e.open {
			a.probe(&a.fills[i], book.Bid)
			a.probe(&a.fills[i], book.Ask)
		}
	}
	return nil
}

// forecast returns the present one at the kth horizon. Until that is learnt, the drift is that of a shorter one, or 0.
func (a *advice) forecast(k int) drift.Forecast {
	for i := len(a.forecasts); i <= k; i++ {
		f := a.learner.Forecast(a.engine.now, a.horizons[i])
		if math.IsNaN(f.Drift) {
			if f.Drift = 0; i > 0 {
				f.Drift = a.forecasts[i-1].Drift
			}
		}
		a.forecasts = append(a.forecasts, f)
	}
	return a.forecasts[k]
}

// drift returns the mid's expected change over any time. The learner could too, but
// here the forecasts of one book serve all the parent orders that are under way.
func (a *advice) drift(over time.Duration) (drift float64) {
	var from time.Duration
	for k, to := range a.horizons {
		next := a.forecast(k).Drift
		if over <= to {
			return drift + (next-drift)*float64(over-from)/float64(to-from)
		}
		drift, from = next, to
	}
	return drift
}
