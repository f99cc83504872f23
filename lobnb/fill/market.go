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
	// ticket is its time priority. Real orders with this ticket or a higher one came after it.
	ticket uint64
	// detail is the least that the data has shown of its queue while it waited. Once that is
	// less than every order, its place is uncertain, and it is followed by levels and trades.
	detail book.Detail
	// An uncertain place is followed under three assumptions. Otherwise the three agree.
	earliest, likely, latest progress
	touch                    time.Duration

	// crossing is the size of the other side that now rests at its price or through it.
	crossing float64
	// level is the size at its price in the last quote, less what has traded there since.
	// It is NaN beyond the quote's levels, and serves only an uncertain place.
	level float64
}

// progress is how near a trial order is to its fill.
type progress struct {
	ahead  float64
	traded float64 // between real orders, that the trial order would have had instead
	filled float64
	wait   time.Duration
}

func (o *resting) assumptions() [3]*progress { return [3]*progress{&o.earliest, &o.likely, &o.latest} }

// byID reports whether the ids of the real orders give the trial order's place.
func (o *resting) byID() bool { return o.detail == book.WithOrders }

// offer adds to the size that has traded within the order's reach. The order has then been
// offered all that size, and what crosses it now. Its fill is the most that it was ever
// offered, so a real order that leaves and comes back does not fill it twice.
func (o *resting) offer(p *progress, traded float64, at time.Time) {
	p.traded += traded
	offered := p.traded + o.crossing
	if p.wait != never || less(offered, p.filled) == 0 {
		return
	}
	p.ahead, p.filled = 0, min(offered, o.Size)
	if offered >= o.Size*(1-rounding) {
		p.filled, p.wait = o.Size, max(at.Sub(o.Time), 0)
	}
}

// offerSurely is an offer that holds wherever the order stands in its queue.
func (o *resting) offerSurely(traded float64, at time.Time) {
	if o.latest.wait == never {
		for _, p := range o.assumptions() {
			o.offer(p, traded, at)
		}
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
	detail book.Detail // of the last event
	now    time.Time

	orders  book.Orders   // the whole book, if the flow shows every order
	auction bool          // whether the last trade matched two resting orders
	quote   book.Snapshot // the last usable quote
	depth   int           // the most levels that a quote has shown on one side
	shallow bool          // whether the flow hides the orders beyond those levels
	volume  float64       // what has traded since that quote, if the flow shows only volume

	trials    [2][]*resting // on each side, from the worst price to the best
	inferring bool          // whether any of them may have an uncertain place
	levels    []book.Level  // scratch space
}

// place puts a trial order at the back of its queue, and returns it with the size ahead of it.
func (m *market) place(order Order) (o *resting, ahead float64) {
	o, ahead = m.join(order), m.shownAt(&m.quote, order.Side, order.Price)
	switch {
	case o.byID() && !m.shallow:
		// The quote may show orders older than the flow, and the book those beyond the quote.
		quoted, _ := sizeAt(m.quote.Levels(order.Side), order.Side, order.Price)
		ahead = max(quoted, m.restingAt(order.Side, order.Price))
	case math.IsNaN(ahead):
		o.detail = min(o.detail, book.WithTrades)
	}
	m.inferring = m.inferring || !o.byID()
	o.level = ahead
	o.earliest.ahead, o.likely.ahead, o.latest.ahead = ahead, ahead, ahead
	if math.IsNaN(ahead) {
		o.earliest.ahead, o.likely.ahead, o.latest.ahead = 0, math.Inf(1), math.Inf(1)
	}
	return o, ahead
}

// join is place without the count of what is ahead, on which no fill depends
// when the flow shows every order.
func (m *market) join(order Order) *resting {
	o := &resting{Order: order, ticket: m.orders.NextTicket(), detail: m.detail, touch: never}
	o.earliest.wait, o.likely.wait, o.latest.wait = never, never, never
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
	trials, sign, margin := m.trials[side], -side.Sign(), rounding*math.Abs(price)
	// Most quotes, and most orders of the other side, lie beyond the last.
	if start = len(trials); start > 0 && sign*(trials[start-1].Price-price) >= -margin {
		start = sort.Search(start, func(i int) bool { return sign*(trials[i].Price-price) >= -margin })
	}
	for end = start; end < len(trials) && sign*(trials[end].Price-price) <= margin; {
		end++
	}
	return start, end
}

// crossedBy returns the trial orders that a real order of a side would meet at its price.
func (m *market) crossedBy(side book.Side, price float64) []*resting {
	start, _ := m.queue(side.Opposite(), price)
	return m.trials[side.Opposite()][start:]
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
	if e.Detail != m.detail {
		m.changeDetail(e.Detail)
	}
	switch {
	case e.Action == book.Quote:
		if m.shallow = e.Shallow; e.Book.Usable() {
			m.applyQuote(e.Book, e.Lags)
		}
	case e.Action != book.Trade:
		m.applyOrder(e)
	case !e.Hidden:
		m.auction = e.NoSide && m.orders.Crossed()
		if m.inferring || Rough(m.detail) {
			m.applyTrade(e)
		}
	}
}

func (m *market) applyQuote(quote *book.Snapshot, lags bool) {
	m.depth = max(m.depth, len(quote.Bids), len(quote.Asks))
	if (m.inferring || m.shallow) && !lags {
		m.inferFrom(quote)
	}
	for _, side := range bothSides {
		for _, o := range m.crossedBy(side, quote.Best(side)) {
			o.touched(m.now)
		}
	}
	m.quote.Time, m.volume = m.now, 0
	m.quote.Bids = append(m.quote.Bids[:0], quote.Bids...)
	m.quote.Asks = append(m.quote.Asks[:0], quote.Asks...)
}

// applyOrder replays a change to a real order. A trial order is offered an execution on
// its side at a worse price, one at its price of an order that joined after it, and an
// order of the other side at its price or through it, for as long as that is not cancelled.
func (m *market) applyOrder(e *book.Event) {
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
			// In an auction the same share is also executed on the other side, and counts there.
			if o.byID() && (start+i >= end || ticket >= o.ticket) && (!m.auction || o.touch == never) {
				o.offerSurely(e.Size, m.now)
			}
		}
		m.leave(side, old.Price, min(e.Size, old.Size), ticket, e.Size)
	case book.Cut:
		m.leave(side, old.Price, min(e.Size, old.Size), ticket, 0)
	case book.Cancel:
		m.leave(side, old.Price, old.Size, ticket, 0)
	case book.Clear:
		for _, o := range slices.Concat(m.trials[:]...) {
			if o.byID() && o.Side == e.Side {
				o.likely.ahead = 0
			} else if o.byID() {
				o.crossing = 0
			}
		}
	case book.Add, book.Replace:
		if known && side == e.Side && old.Price == e.Price && e.Size <= old.Size {
			m.leave(side, old.Price, old.Size-e.Size, ticket, 0) // It keeps its place.
			return
		}
		if known {
			m.leave(side, old.Price, old.Size, ticket, 0)
		}
		for _, o := range m.crossedBy(e.Side, e.Price) {
			if o.byID() && e.Size > 0 {
				o.touched(m.now)
				o.crossing += e.Size
				o.offerSurely(0, m.now)
			}
		}
	}
}

// leave takes size of a real order from ahead of the trial orders behind it, and from
// across those of the other side, which are still offered as much as was executed.
func (m *market) leave(side book.Side, price, size float64, ticket uint64, executed float64) {
	start, end := m.queue(side, price)
	for _, o := range m.trials[side][start:end] {
		if o.byID() && ticket < o.ticket {
			o.likely.ahead = less(o.likely.ahead, max(size, executed))
		}
	}
	for _, o := range m.crossedBy(side, price) {
		if o.byID() && o.touch != never {
			if ticket >= o.ticket {
				o.crossing = less(o.crossing, size)
			}
			o.offerSurely(executed, m.now)
		}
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
