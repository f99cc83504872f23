package backtest

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// fillModel learns the chance of a fill at the best quote, and what such a fill is worth, from
// tiny orders that are sent with the same latency and fees as the rule's own.
type fillModel struct {
	settings     Settings
	rows         stats.LeastSquares
	count        int
	coefficients []float64
	// gain is what a fill saved against crossing soon afterwards, and spread is the one that the order had seen.
	gain, spread stats.Fading
}

// terms are the inputs of the chance of a fill. Sizes and prices are relative to those of late.
type terms [7]float64

// terms describes an order at the best quote that is complete once some size has traded there.
func (a *advice) terms(side book.Side, size float64) terms {
	const floor = 0.05
	quote, queue, spread := a.engine.quote, a.queue.Mean(), a.spread.Mean()
	move := 4 * a.forecast(0).SD // about that of all the time until the deadline
	if !(move > 0) {
		move = spread
	}
	return terms{
		0, // The time that is left goes here.
		1,
		math.Log(floor + size/queue),
		math.Log(floor + quote.Level(side.Opposite(), 0).Size/queue),
		math.Log(quote.Spread() / spread),
		math.Log(floor + move/spread),
		math.Tanh(direction(side) * a.drift(a.within) / move),
	}
}

// chance returns that of a fill within a share of a parent order's time.
func (m *fillModel) chance(x terms, share float64) float64 {
	if m.coefficients == nil {
		return share / 2
	}
	x[0] = math.Log(share)
	return stats.Logistic(floats.Dot(m.coefficients, x[:]))
}

// learn adds one outcome to a logistic regression. Each is linearised once, about the
// coefficients of its own time, so that none has to be kept.
func (m *fillModel) learn(x terms, share float64, filled bool) {
	const rowsInBlock, ridge, keep, leastWeight = 60, 2, 0.99, 0.02
	x[0] = math.Log(share)
	logOdds := floats.Dot(m.coefficients, x[:len(m.coefficients)])
	p := stats.Logistic(logOdds)
	weight := max(p*(1-p), leastWeight)
	m.rows.Add(x[:], logOdds+(stats.Indicator(filled)-p)/weight, weight)
	if m.count++; m.count%rowsInBlock == 0 {
		m.coefficients = m.rows.Solve(ridge, 0)
		m.rows.Fade(keep)
	}
}

// worth returns the share of the spread that a fill saves. Fills tend to come when the price is moving
// against them, so it is less than all, and may be negative. Before there are many fills,
// it is taken to be half the spread, less a twentieth of how far the price moves between two probes.
func (a *advice) worth(m *fillModel) float64 {
	spread, move := a.spread.Mean(), a.move.Mean()
	priorFills := 20 + 4*(move/spread)*(move/spread) // The moves are the noise in each fill's gain.
	return (m.gain.Sum + priorFills*(spread/2-move/20)) / (m.spread.Sum + priorFills*spread)
}

// probe sends a tiny order to the best quote, and looks at it three times.
func (a *advice) probe(m *fillModel, side book.Side) {
	const fillsOfLate = 2000
	e := a.engine
	x, spread, closes := a.terms(side, e.quote.Level(side, 0).Size), e.quote.Spread(), e.closes
	t := e.newTrader("the rule \"advised\"", m.settings)
	order, valued := t.Limit(side, e.quote.Best(side), Tiny).working, false
	for _, parts := range [...]time.Duration{8, 3, 1} {
		e.schedule(t.lastArrival.Add(a.within/parts), nil, func() {
			if closes == e.closes {
				m.learn(x, 1/float64(parts), order.filled > 0)
			}
			if closes == e.closes && order.filled > 0 && !valued {
				valued = true
				crossing := direction(side)*(e.quote.Best(side.Opposite())+a.drift(a.within)) + m.settings.TakerFee
				m.gain.Add(crossing+t.totals.Cash/Tiny, fillsOfLate)
				m.spread.Add(spread, fillsOfLate)
			}
			if parts == 1 {
				t.stop()
				e.dropStopped()
			}
		})
	}
}
