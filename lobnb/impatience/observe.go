// Package impatience fits the rate r at which traders discount waiting, after
// Langnau and Punchev (2011), and tests what the paper claims of it.
//
// An order at the distance D from the market is worth U = |D|·E[exp(−rτ)],
// where τ is the time that the price takes to reach it. The unit of time is one
// sampling step throughout. Arrays of two are indexed by book.Bid and book.Ask.
package impatience

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/realized"
)

var sides = [2]book.Side{book.Bid, book.Ask}

// Observation is all that a fit knows of one sample.
type Observation struct {
	Time     time.Time
	Session  int // as in book.Sample
	Mid      float64
	Distance [2]book.Distance
	// Stats are of the returns that end before the sample.
	realized.Stats
}

// Observe measures each sample's distances to fill, and the rolling statistics
// of the window returns before it.
func Observe(samples []book.Sample, rule book.Rule, window int) []Observation {
	stats := realized.Rolling(realized.Returns(samples), window)
	observations := make([]Observation, len(samples))
	for i, s := range samples {
		observations[i] = Observation{
			Time: s.Time, Session: s.Session, Mid: s.Mid(), Stats: stats[i],
			Distance: [2]book.Distance{rule.Distance(s, book.Bid), rule.Distance(s, book.Ask)},
		}
	}
	return observations
}

// obstacle returns why a side cannot be fitted with the volatility sigma, or 0.
func (o *Observation) obstacle(side book.Side, sigma float64) Status {
	switch d := o.Distance[side]; {
	case !o.Known():
		return TooFewReturns
	case sigma == 0:
		return ZeroVolatility
	case !(side.Sign()*d.D > 0 && d.S > 0 && d.S+d.D > 0):
		return NoDistance
	}
	return 0
}
