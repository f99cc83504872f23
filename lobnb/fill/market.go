package fill

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// never is the wait for something that has not happened.
const never = time.Duration(math.MaxInt64)

// resting is a trial order in its queue.
type resting struct {
	Order
	// ticket is its time priority. Real orders with this ticket or a higher one are behind it.
	ticket uint64
	// Without order ids its place in the queue is uncertain, so it is followed
	// under three assumptions. With them, the three agree.
	earliest, likely, latest progress
	touch                    time.Duration

	// These serve data without order ids.
	shown  float64 // the size at its price in the last quote, less what has traded there since; NaN if out of view
	facing float64 // the size of the other side at its price or through it, in the last quote
}

// progress is how near a trial order is to its fill.
type progress struct {
	ahead, filled float64
	wait          time.Duration
}

func (o *resting) assumptions() [3]*progress { return [3]*progress{&o.earliest, &o.likely, &o.latest} }

// fill gives the order some size that would have traded with it at a time.
func (o *resting) fill(p *progress, size float64, at time.Time) {
	if size <= 0 || p.wait != never {
		return
	}
	p.ahead = 0
	p.filled += size
	if p.filled >= o.Size*(1-rounding) {
		p.filled = o.Size
		p.wait = max(at.Sub(o.Time), 0)
	}
}

// fillSurely is a fill that holds wherever the order stands in its queue.
func (o *resting) fillSurely(size float64, at time.Time) {
	for _, p := range o.assumptions() {
		o.fill(p, size, at)
	}
}

// touched records that the opposite best quote has reached the order's price.
func (o *resting) touched(at time.Time) {
	if o.touch == never {
		o.touch = at.Sub(o.Time)
	}
}

// market replays order flow, and fills the trial orders that rest in it.
type market struct {
	detail book.Detail
	now    time.Time

	orders book.Orders   // the whole book, if the flow shows every order
	quote  book.Snapshot // the last usable quote
	depth  int           // the most levels that a quote has shown on one side
	volume float64       // what has traded since that quote, if the flow shows only volume

	trials [2][]*resting // on each side, from the worst price to the best
	levels []book.Level  // scratch space
}

// place puts a trial order at the back of its queue, and returns it with the size ahead of it.
func (m *market) place(order Order) (o *resting, ahead float64) {
	ahead = m.shownAt(m.quote.Levels(order.Side), order.Side, order.Price)
	if m.detail == book.WithOrders {
		// The quote may show orders older than the flow, and the book those beyond the quote.
		quoted, _ := sizeAt(m.quote.Levels(order.Side), order.Side, order.Price)
		ahead = max(quoted, m.restingAt(order.Side, order.Price))
	}
	o = m.join(order)
	o.shown = ahead
	for _, p := range o.assumptions() {
		p.ahead = ahead
	}
	if math.IsNaN(ahead) {
		o.earliest.ahead, o.likely.ahead, o.latest.ahead = 0, math.Inf(1), math.Inf(1)
	}
	return o, ahead
}

// join is place without the count of what is ahead, on which no fill depends
// when the flow shows every order.
func (m *market) join(order Order) *resting {
	waiting := progress{wait: never}
	o := &resting{Order: order, ticket: m.orders.NextTicket(), earliest: waiting, likely: waiting, latest: waiting, touch: never}
	_, end := m.queue(order.Side, order.Price)
	m.trials[order.Side] = slices.Insert(m.trials[order.Side], end, o)
	return o
}

// withdraw stops following a trial order.
func (m *market) withdraw(o *resting) {
	start, end := m.queue(o.Side, o.Price)
	if i := slices.Index(m.trials[o.Side][start:end], o); i >= 0 {
		m.trials[o.Side] = slices.Delete(m.trials[o.Side], start+i, start+i+1)
	}
}

// queue returns the range of a side's trial orders that are at a price. Those
// after it have better prices.
func (m *market) queue(side book.Side, price float64) (start, end int) {
	trials := m.trials[side]
	if len(trials) == 0 || compare(side, trials[len(trials)-1].Price, price) < 0 {
		return len(trials), len(trials) // as for most quotes and orders of the other side
	}
	start = sort.Search(len(trials), func(i int) bool { return compare(side, trials[i].Price, price) >= 0 })
	end = start
	for end < len(trials) && compare(side, trials[end].Price, price) == 0 {
		end++
	}
	return start, end
}

// restingAt returns the size of the real orders at a price.
func (m *market) restingAt(side book.Side, price float64) float64 {
	for n := 16; ; n *= 4 {
		m.levels = m.orders.AppendBest(m.levels[:0], side, n)
		size, reached := sizeAt(m.levels, side, price)
		if reached || len(m.levels) < n {
			return size
		}
	}
}

// apply replays an event, at the time in now.
func (m *market) apply(e *book.Event) {
	switch {
	case e.Action == book.Quote:
		if e.Book.Usable() {
			m.applyQuote(e.Book, e.Lags)
		}
	case m.detail == book.WithOrders:
		m.applyOrder(e)
	case e.Action == book.Trade && !e.Hidden:
		m.applyTrade(e)
	}
}

func (m *market) applyQuote(quote *book.Snapshot, lags bool) {
	m.depth = max(m.depth, len(quote.Bids), len(quote.Asks))
	if m.detail != book.WithOrders && !lags {
		m.inferFrom(quote)
	}
	for _, side := range bothSides {
		start, _ := m.queue(side, quote.Best(side.Opposite()))
		for _, o := range m.trials[side][start:] {
			o.touched(m.now)
		}
	}
	m.quote.Time = m.now
	m.quote.Bids = append(m.quote.Bids[:0], quote.Bids...)
	m.quote.Asks = append(m.quote.Asks[:0], quote.Asks...)
}

// applyOrder replays a change to a real order. A trial order is filled by an
// execution on its side at a worse price, by one at its price of an order that
// joined after it, and by an order of the other side that comes to rest at its
// price or through it.
func (m *market) applyOrder(e *book.Event) {
	if e.Action == book.Trade {
		return
	}
	side, old, known := m.orders.Find(e.ID)
	var ticket uint64 // An order older than the flow keeps 0, which is ahead of every trial order.
	if known {
		ticket = m.orders.Ticket(e.ID)
	} else {
		side, old = e.Side, book.Level{Price: e.Price, Size: e.Size}
	}
	m.orders.Apply(*e)
	switch e.Action {
	case book.Execute:
		start, end := m.queue(side, e.Price)
		for i, o := range m.trials[side][start:] {
			if start+i >= end || ticket >= o.ticket {
				o.fillSurely(e.Size, m.now)
			}
		}
		m.leave(side, old.Price, e.Size, ticket)
	case book.Cut:
		m.leave(side, old.Price, min(e.Size, old.Size), ticket)
	case book.Cancel:
		m.leave(side, old.Price, old.Size, ticket)
	case book.Clear:
		for _, o := range m.trials[e.Side] {
			o.likely.ahead = 0
		}
	case book.Add, book.Replace:
		arrived := e.Size
		if known {
			left := old.Size
			if old.Price == e.Price && m.orders.Ticket(e.ID) == ticket {
				left -= e.Size
			}
			m.leave(side, old.Price, left, ticket)
			if side == e.Side && old.Price == e.Price {
				arrived -= old.Size
			}
		}
		m.arrive(e.Side, e.Price, arrived)
	}
}

// leave takes size of a real order from ahead of the trial orders that joined after it.
func (m *market) leave(side book.Side, price, size float64, ticket uint64) {
	start, end := m.queue(side, price)
	for _, o := range m.trials[side][start:end] {
		if ticket < o.ticket {
			o.likely.ahead = less(o.likely.ahead, size)
		}
	}
}

// arrive fills the trial orders of the other side that a new real order would have met.
func (m *market) arrive(side book.Side, price, size float64) {
	if size <= 0 {
		return
	}
	start, _ := m.queue(side.Opposite(), price)
	for _, o := range m.trials[side.Opposite()][start:] {
		o.touched(m.now)
		o.fillSurely(size, m.now)
	}
}

// less returns what is left of a size when some is taken from it, which is 0 if
// it would be negative or only rounding.
func less(size, taken float64) float64 {
	if size-taken <= rounding*taken {
		return 0
	}
	return size - taken
}
