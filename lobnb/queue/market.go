package queue

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Market replays one instrument's order flow, and fills the orders that rest in it.
// The zero Market is ready for the first event.
type Market struct {
	detail book.Detail // of the last event
	now    time.Time

	orders  book.Orders   // the whole book, if the flow shows every order
	auction bool          // whether the last trade matched two resting orders
	quote   book.Snapshot // the last usable quote
	depth   int           // the most levels that a quote has shown on one side
	shallow bool          // whether the flow hides the orders beyond those levels
	volume  float64       // what has traded since that quote, if the flow shows only volume

	trials    [2][]*Trial  // on each side, from the worst price to the best
	inferring bool         // whether any of them may have an uncertain place
	levels    []book.Level // scratch space

	accounts
}

// Quote returns the last usable quote, with all its levels. Later events change it.
func (m *Market) Quote() *book.Snapshot { return &m.quote }

// Detail returns that of the last event.
func (m *Market) Detail() book.Detail { return m.detail }

// IsExact reports whether the flow shows every order of the whole book, so that no place in a queue is uncertain.
func (m *Market) IsExact() bool { return m.detail == book.WithOrders && !m.shallow }

// Orders returns the real orders, if the flow shows them. They must not be changed.
func (m *Market) Orders() *book.Orders { return &m.orders }

// Place puts a trial order at the back of its queue, and returns it with the size ahead of it.
// That size is NaN if the price lies beyond all that the data shows.
func (m *Market) Place(order Order) (o *Trial, ahead float64) {
	o, ahead = m.join(order, m.orders.NextTicket()), m.shownAt(&m.quote, order.Side, order.Price)
	switch {
	case o.byID() && !m.shallow:
		// The quote may show orders older than the flow, and the book those beyond the quote.
		quoted, _ := SizeAt(m.quote.Levels(order.Side), order.Side, order.Price)
		ahead = max(quoted, m.restingAt(order.Side, order.Price))
	case math.IsNaN(ahead):
		o.Detail = min(o.Detail, book.WithTrades)
	}
	m.inferring = m.inferring || !o.byID()
	o.level = ahead
	o.Earliest.Ahead, o.Likely.Ahead, o.Latest.Ahead = ahead, ahead, ahead
	if math.IsNaN(ahead) {
		o.Earliest.Ahead, o.Likely.Ahead, o.Latest.Ahead = 0, math.Inf(1), math.Inf(1)
	}
	return o, ahead
}

// PlaceBefore puts a trial order just ahead of the real order with some id, which has just joined
// the same queue. It does not count what is ahead, on which no fill depends when the flow shows every order.
func (m *Market) PlaceBefore(id uint64, order Order) *Trial {
	return m.join(order, m.orders.Ticket(id))
}

func (m *Market) join(order Order, ticket uint64) *Trial {
	o := &Trial{Order: order, Detail: m.detail, Touch: Never, ticket: ticket, crossedFrom: ticket, model: Proportional{}}
	o.Earliest.Wait, o.Likely.Wait, o.Latest.Wait = Never, Never, Never
	_, end := m.queue(order.Side, order.Price)
	m.trials[order.Side] = slices.Insert(m.trials[order.Side], end, o)
	return o
}

// Withdraw stops following a trial order.
func (m *Market) Withdraw(o *Trial) {
	start, end := m.queue(o.Side, o.Price)
	if i := slices.Index(m.trials[o.Side][start:end], o); i >= 0 {
		m.trials[o.Side] = slices.Delete(m.trials[o.Side], start+i, start+i+1)
	}
}

// WithdrawFunc stops following the trial orders that pass a test.
func (m *Market) WithdrawFunc(test func(*Trial) bool) {
	for side := range m.trials {
		m.trials[side] = slices.DeleteFunc(m.trials[side], test)
	}
}

// queue returns the range of a side's trial orders that are at a price. Those
// after it have better prices.
func (m *Market) queue(side book.Side, price float64) (start, end int) {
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
func (m *Market) crossedBy(side book.Side, price float64) []*Trial {
	start, _ := m.queue(side.Opposite(), price)
	return m.trials[side.Opposite()][start:]
}

// restingAt returns the size of the real orders at a price.
func (m *Market) restingAt(side book.Side, price float64) float64 {
	for n := 16; ; n *= 4 {
		m.levels = m.orders.AppendBest(m.levels[:0], side, n)
		size, reached := SizeAt(m.levels, side, price)
		if reached || len(m.levels) < n {
			return size
		}
	}
}

// Apply replays the next event.
func (m *Market) Apply(e *book.Event) {
	if m.now = e.Time; e.Detail != m.detail {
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
		if m.inferring || rough(m.detail) {
			m.applyTrade(e)
		}
	}
	if len(m.offers) > 0 {
		m.share()
	}
	if e.Action == book.Quote {
		m.settle(e.Book)
	}
}

func (m *Market) applyQuote(quote *book.Snapshot, lags bool) {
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
func (m *Market) applyOrder(e *book.Event) {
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
			if o.byID() && (start+i >= end || ticket >= o.ticket) && (!m.auction || o.Touch == Never) {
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
				o.Likely.Ahead = 0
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
func (m *Market) leave(side book.Side, price, size float64, ticket uint64, executed float64) {
	start, end := m.queue(side, price)
	for _, o := range m.trials[side][start:end] {
		if o.byID() && ticket < o.ticket {
			o.Likely.Ahead = less(o.Likely.Ahead, max(size, executed))
		}
	}
	for _, o := range m.crossedBy(side, price) {
		if o.byID() && o.Touch != Never {
			if ticket >= o.crossedFrom {
				o.crossing = less(o.crossing, size)
			}
			o.offerSurely(executed, m.now)
		}
	}
}
