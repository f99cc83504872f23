// Package backtest runs trading strategies in recorded order flow, with latency and fees.
//
// A strategy is a function that is given a Trader, through which it sees the book, sends orders
// and asks to be called back. Its resting orders fill as the trial orders of package fill do, and
// its crossing orders walk the book. The market does not react, and only price-time priority is
// modelled. Any number of strategies share one pass, each in a market of its own.
//
// A Run tries strategies of any kind. An Execution compares rules for working one large order.
package backtest

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/queue"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Strategy is a way of trading.
type Strategy struct {
	Name string
	// Start is called once, when the market first opens. It may send orders, and
	// says through the Trader's On methods and timers what is to happen later.
	Start func(*Trader)
	// Settings, if not nil, give it a latency, fees and a queue of its own in place of the run's.
	Settings *Settings
}

// Settings are the terms of trading. The zero value has no latency and no fees.
type Settings struct {
	// Latency delays orders and their reports. Nil is none.
	Latency Latency
	// MakerFee is paid on each unit that fills in a queue, and TakerFee on each
	// that crosses the spread. They are in the units of the price. A rebate is negative.
	MakerFee, TakerFee float64
	// Queue moves an order up its queue where the data has no order ids. Nil is queue.Proportional.
	Queue queue.Model
	// Latest fills such an order as late as the data allows instead, so that no fill is a guess.
	Latest bool

	// Tick is the price step. If it is 0, it is found from the recent quotes.
	Tick float64
	// Hours, if any, limit trading to part of the hours of the pass.
	Hours book.Hours
	// Markouts are the times after each fill at which it is valued against the mid.
	Markouts []time.Duration
	// Signals are handlers that strategies consult, such as a forecast. They are given the
	// pass in step with the strategies, so that no timer finds them ahead of its own time.
	Signals []stream.Handler
	// TotalsOnly keeps no orders, fills or positions, so that memory does not grow with the data.
	TotalsOnly bool
}

// Validate returns an error if a setting is out of range.
func (s Settings) Validate() error {
	switch {
	case !isFinite(s.MakerFee) || !isFinite(s.TakerFee):
		return fmt.Errorf("the fees are %v and %v; they must be numbers", s.MakerFee, s.TakerFee)
	case !(s.Tick >= 0 && isFinite(s.Tick)):
		return fmt.Errorf("the tick is %v; it must be positive, or 0 to find it from the quotes", s.Tick)
	}
	for _, after := range s.Markouts {
		if after <= 0 {
			return fmt.Errorf("a markout is at %v; it must come some time after the fill", after)
		}
	}
	if fixed, ok := s.Latency.(fixedLatency); ok {
		return cmp.Or(checkDelay(fixed.entry), checkDelay(fixed.response))
	}
	return nil
}

func (s Settings) latency() Latency {
	if generic.IsNil(s.Latency) {
		return fixedLatency{}
	}
	return s.Latency
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Latency says how long messages take. One trader's messages never overtake each other.
type Latency interface {
	// Entry is how long an order, a change or a cancel that is sent at a time takes to reach the exchange.
	Entry(sent time.Time) time.Duration
	// Response is how long a report that leaves the exchange at a time takes to reach the trader.
	Response(sent time.Time) time.Duration
}

// FixedLatency returns a Latency that is always the same.
func FixedLatency(entry, response time.Duration) Latency { return fixedLatency{entry, response} }

type fixedLatency struct{ entry, response time.Duration }

func (l fixedLatency) Entry(time.Time) time.Duration    { return l.entry }
func (l fixedLatency) Response(time.Time) time.Duration { return l.response }

func checkDelay(d time.Duration) error {
	if d < 0 {
		return fmt.Errorf("the latency is %v; it must not be negative", d)
	}
	return nil
}
