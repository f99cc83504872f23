// Package queue knows where an order stands in its queue, and what fills it. Only price-time
// priority is modelled, and the market never reacts. Packages fill and backtest both rest on it.
//
// A Market replays order flow. A Trial is an order in it that changes nothing, not even for
// another Trial. The orders of one Account do affect each other: they share what the market offers.
package queue

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Never is the wait for something that has not happened.
const Never = time.Duration(math.MaxInt64)

// Order is a limit order that might have been placed.
type Order struct {
	// Time is when it joins the back of its queue.
	Time time.Time
	Side book.Side
	// Price is its limit, and Size is 0 for a tiny order, which any fill completes.
	Price, Size float64
}

// Trial is an order in its queue. The Market keeps its fields up to date.
type Trial struct {
	Order
	// Detail is the least that the data has shown of its queue while it waited. Once that is
	// less than every order, its place is uncertain, and it is followed by levels and trades.
	Detail book.Detail
	// An uncertain place is followed under three assumptions. Otherwise the three agree.
	Earliest, Likely, Latest Progress
	// Touch is the wait until the opposite best quote reached its price.
	Touch time.Duration

	// ticket is its time priority. Real orders with this ticket or a higher one came after it.
	ticket uint64
	// crossing is the size of the other side that now rests at its price or through it.
	// It counts the real orders from the ticket crossedFrom on.
	crossing    float64
	crossedFrom uint64
	// level is the size at its price in the last quote, less what has traded there since.
	// It is NaN beyond the quote's levels, and serves only an uncertain place.
	level float64
	model Model
	owner *Resting // set if it follows an order of an Account
}

// Progress is how near a trial order is to its fill.
type Progress struct {
	// Ahead is the size before it in its queue. It is infinite until the queue has been in view.
	Ahead float64
	// Filled is the most that it has ever been offered, up to its own size.
	Filled float64
	// Wait is the time until it was complete, or Never.
	Wait time.Duration

	traded float64 // between real orders, that the trial order would have had instead
}

func (o *Trial) assumptions() [3]*Progress { return [3]*Progress{&o.Earliest, &o.Likely, &o.Latest} }

// byID reports whether the ids of the real orders give the trial order's place.
func (o *Trial) byID() bool { return o.Detail == book.WithOrders }

// offer adds to the size that has traded within the order's reach. The order has then been
// offered all that size, and what crosses it now. Its fill is the most that it was ever
// offered, so a real order that leaves and comes back does not fill it twice.
func (o *Trial) offer(p *Progress, traded float64, at time.Time) {
	p.traded += traded
	offered := p.traded + o.crossing
	if p.Wait != Never || less(offered, p.Filled) == 0 {
		return
	}
	p.Ahead, p.Filled = 0, min(offered, o.Size)
	if offered >= o.Size*(1-rounding) {
		p.Filled, p.Wait = o.Size, max(at.Sub(o.Time), 0)
	}
	if o.owner != nil {
		o.owner.offered()
	}
}

// offerSurely is an offer that holds wherever the order stands in its queue.
func (o *Trial) offerSurely(traded float64, at time.Time) {
	if o.Latest.Wait == Never {
		for _, p := range o.assumptions() {
			o.offer(p, traded, at)
		}
	}
}

// touched records that the opposite best quote has reached the order's price.
func (o *Trial) touched(at time.Time) {
	if o.Touch == Never {
		o.Touch = at.Sub(o.Time)
	}
}
