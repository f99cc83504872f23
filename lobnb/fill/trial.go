// Package fill measures how long limit orders wait for a fill, by placing trial
// orders in recorded order flow, and forecasts fills from what it has measured.
// A trial order joins the back of a queue, changes nothing in the market, and is
// never cancelled. Only price-time priority is modelled. Time is in sampling steps.
package fill

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Flow is the order flow of one instrument, with how much of it the source shows.
// Each function that takes a Flow reads its events once.
type Flow struct {
	Events iter.Seq2[book.Event, error]
	Detail book.Detail
}

// run makes one pass over the flow.
func (f Flow) run(sampling book.Sampling, handler stream.Handler) error {
	if f.Events == nil || f.Detail < book.WithSnapshots || f.Detail > book.WithOrders {
		return errors.New("the flow needs its events, and one of the four kinds of detail")
	}
	return stream.Run(context.Background(), stream.Events(f.Events, f.Detail), sampling, handler)
}

// Settings say when and where trial orders are placed, and how long they are watched.
type Settings struct {
	// Sampling gives the times at which orders are placed, and the gaps that cut them off.
	Sampling book.Sampling
	// Ticks is the number of orders on each side: at its best quote, one tick behind it, and so on.
	Ticks int
	// AtLevels places them at the best occupied levels instead, Sampling.Levels on each side.
	AtLevels bool
	// Tick is the price step. If it is 0, it is found from the recent quotes near each order's price.
	Tick float64
	// Size is that of each order. An order of size 0 is tiny: any fill completes it.
	Size float64
	// Horizon is the number of steps for which an order is watched.
	Horizon float64
}

// DefaultSettings returns tiny orders at six ticks, placed every 30 seconds and
// watched for ten steps.
func DefaultSettings() Settings {
	return Settings{Sampling: book.DefaultSampling(), Ticks: 6, Horizon: 10}
}

// Validate returns an error if a setting is out of range.
func (s Settings) Validate() error {
	const mostTicks, longestHorizon = 1000, 10_000
	switch {
	case !s.AtLevels && (s.Ticks < 1 || s.Ticks > mostTicks):
		return fmt.Errorf("the number of ticks is %d; it must be from 1 to %d", s.Ticks, mostTicks)
	case !isAmount(s.Tick):
		return fmt.Errorf("the tick is %v; it must be positive, or 0 to find it from the quotes", s.Tick)
	case !isAmount(s.Size):
		return fmt.Errorf("the size is %v; it must be positive, or 0 for a tiny order", s.Size)
	case !(s.Horizon > 0 && s.Horizon <= longestHorizon):
		return fmt.Errorf("the horizon is %v steps; it must be above 0 and at most %d", s.Horizon, longestHorizon)
	}
	return s.Sampling.Validate()
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func isAmount(x float64) bool { return x >= 0 && isFinite(x) }

// Order is a limit order that might have been placed.
type Order struct {
	// Time is when it joins the back of its queue, after all events up to that time.
	Time time.Time
	Side book.Side
	// Price is its limit, and Size is 0 for a tiny order.
	Price, Size float64
}

func (o Order) validate() error {
	switch {
	case o.Side != book.Bid && o.Side != book.Ask:
		return errors.New("the order's side is neither bid nor ask")
	case !isFinite(o.Price):
		return fmt.Errorf("the order's price is %v", o.Price)
	case !isAmount(o.Size):
		return fmt.Errorf("the order's size is %v; it must be positive, or 0 for a tiny order", o.Size)
	}
	return nil
}

// Trial is a trial order with what became of it. Its waits are in steps, and
// are NaN for what did not happen while it was watched.
type Trial struct {
	Order
	// Session counts the gaps before the order, as in a book.Sample.
	Session int
	// Behind is how far the order is behind its own side's best quote: in ticks,
	// or in levels if it was placed AtLevels.
	Behind int
	// Ticks is that distance in ticks, however the order was placed.
	Ticks int
	// Distance is |D|, from the price to the opposite best quote.
	Distance float64
	// Ahead is the size at its price when it joined. It is NaN if the price lay
	// beyond all that the data shows.
	Ahead float64

	// Wait is the time until the order was complete. Unless the data shows every
	// order it is an estimate, and the truth lies from Earliest to Latest.
	Wait, Earliest, Latest float64
	// Filled is how much of Size was filled while the order was watched.
	Filled float64
	// Touch is the time until the opposite best quote reached the price.
	Touch float64
	// Markout is the gain for each unit against the mid two steps after the order
	// was complete. It is NaN if there was no fill, or a gap or the close came first.
	Markout float64

	// Watched is the horizon, or less if a gap or the close cut the watch short.
	Watched float64
	// Censored marks an order that was still waiting when its watch was cut short.
	// It is not a miss: it might have filled within the horizon.
	Censored bool
	// Detail is the least that the data showed of the order's queue while it waited. See Rough.
	Detail book.Detail
}

// Rough reports whether results from this kind of data are only rough, because
// it does not show single trades.
func Rough(d book.Detail) bool { return d < book.WithTrades }

// Trials places trial orders at each sample, and yields them in order of time,
// side and distance. It holds the book and the orders of one horizon, so its
// memory does not grow with the length of the flow. An error ends the sequence.
func Trials(flow Flow, s Settings) iter.Seq2[Trial, error] {
	return func(yield func(Trial, error) bool) {
		err := s.Validate()
		if err == nil {
			err = flow.run(s.Sampling, Handler(s, func(trial Trial) error {
				if !yield(trial, nil) {
					return stream.ErrStop
				}
				return nil
			}))
		}
		if err != nil {
			yield(Trial{}, err)
		}
	}
}

// Handler is Trials for a pass that other handlers share. It gives each trial to a function as soon
// as its outcome is certain. It takes the sampling from the pass, and the detail from the events.
func Handler(s Settings, each func(Trial) error) stream.Handler {
	w := &watch{settings: s}
	w.place = w.placeTrials
	w.handOn = func(b *batch) (err error) {
		for i := 0; i < len(b.trials) && err == nil; i++ {
			err = each(b.trials[i])
		}
		return err
	}
	return w.handler()
}

// Collect returns all of Trials in a slice.
func Collect(flow Flow, s Settings) ([]Trial, error) {
	var trials []Trial
	for trial, err := range Trials(flow, s) {
		if err != nil {
			return nil, err
		}
		trials = append(trials, trial)
	}
	return trials, nil
}

// placeTrials places the orders that the settings ask for at one sample.
func (w *watch) placeTrials(b *batch) {
	s := w.settings
	for _, side := range bothSides {
		if !s.AtLevels {
			for k := range s.Ticks {
				w.add(b, side, b.ticks.Behind(b.quote, side, k), s.Size, k)
			}
			continue
		}
		k := 0
		for _, level := range b.quote.Levels(side) {
			if !level.Empty() && k < s.Sampling.Levels {
				w.add(b, side, level.Price, s.Size, k)
				k++
			}
		}
	}
}
