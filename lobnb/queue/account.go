package queue

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Account is one trader's part in a Market. No share fills two of its orders: those that rest share
// what is offered by price and then time, and what one has taken from the book is gone for the others.
// Its orders never trade with each other, and other accounts do not notice them.
type Account struct {
	market *Market
	model  Model
	latest bool

	claims []claim
	// unshared is what is left, on each side, of the offer with the number sharing.
	unshared [2]float64
	sharing  [2]uint64
}

// accounts is what a Market keeps for all of them.
type accounts struct {
	offers    []*Resting // the orders that the current event has offered more
	shared    uint64     // counts the events that had offers
	joined    uint64     // counts the orders
	unclaimed []crossed
	// oneSided is the last quote, if that lacked a side.
	oneSided   book.Snapshot
	isOneSided bool
	ids        []uint64 // scratch space
}

// Open returns a new account. Without order ids its orders move up their queues as the
// model says, which may be nil for Proportional, or else at the latest that the data allows.
func (m *Market) Open(model Model, latest bool) *Account {
	return &Account{market: m, model: cmp.Or[Model](model, Proportional{}), latest: latest}
}

func (a *Account) progress(o *Trial) *Progress {
	if a.latest {
		return &o.Latest
	}
	return &o.Likely
}

// Resting is an order of an Account in its queue.
type Resting struct {
	account *Account
	// trial is an endless order in the same place, whose fill is all that this one has been offered.
	trial  *Trial
	number uint64
	left   float64
	seen   float64 // how much of the trial's fill has been shared out
	listed bool    // among the market's offers
	filled func(size float64)
}

// Rest puts an order at the back of its queue, and calls a function with the size of each of its
// fills. That function must not use the Market. If the price reaches the other side, Take from that first.
func (a *Account) Rest(at time.Time, side book.Side, price, size float64, filled func(size float64)) *Resting {
	m := a.market
	m.joined++
	r := &Resting{account: a, number: m.joined, left: size, filled: filled}
	r.trial, _ = m.Place(Order{Time: at, Side: side, Price: price, Size: math.Inf(1)})
	r.trial.model, r.trial.owner = a.model, r
	// What stands across from it has been taken already, and must not count again when it trades.
	for level := range m.upTo(side.Opposite(), price) {
		r.seen += level.Size
	}
	if o := r.trial; r.seen > 0 {
		o.Touch, o.crossing, o.crossedFrom = 0, r.seen, 0
		for _, p := range o.assumptions() {
			p.Ahead, p.Filled = 0, r.seen
		}
	}
	return r
}

// Ahead returns the size of the real orders before it in its queue, or NaN if that has not been in view.
func (r *Resting) Ahead() float64 {
	if ahead := r.account.progress(r.trial).Ahead; !math.IsInf(ahead, 1) {
		return ahead
	}
	return math.NaN()
}

// Detail returns the least that the data has shown of its queue.
func (r *Resting) Detail() book.Detail { return r.trial.Detail }

// CutTo lowers the size that is left to fill. The order keeps its place, unless nothing is left.
func (r *Resting) CutTo(left float64) {
	if r.left = min(r.left, left); r.left <= 0 {
		r.account.market.Withdraw(r.trial)
	}
}

func (r *Resting) offered() {
	if m := r.account.market; !r.listed {
		r.listed, m.offers = true, append(m.offers, r)
	}
}

// share divides what the current event has offered. The size that reaches an order is the
// last part of what reaches the orders before it, and those take theirs from the first part.
func (m *Market) share() {
	m.shared++
	slices.SortFunc(m.offers, func(a, b *Resting) int {
		x, y := a.trial, b.trial
		return cmp.Or(int(x.Side-y.Side), Compare(x.Side, y.Price, x.Price), cmp.Compare(a.number, b.number))
	})
	for _, r := range m.offers {
		a, o := r.account, r.trial
		offered := a.progress(o).Filled
		fresh := less(offered, r.seen)
		if r.listed = false; fresh == 0 {
			continue
		}
		if r.seen = offered; a.sharing[o.Side] == m.shared {
			fresh = min(fresh, a.unshared[o.Side])
		}
		size := min(fresh, r.left)
		a.sharing[o.Side], a.unshared[o.Side] = m.shared, less(fresh, size)
		if size == 0 {
			continue
		}
		if o.crossing > 0 {
			m.unclaimed = append(m.unclaimed, crossed{a, o.Side, o.Price, size})
		}
		r.CutTo(less(r.left, size))
		r.filled(size)
	}
	clear(m.offers)
	m.offers = m.offers[:0]
}

// crossed is a fill from real orders that came to rest at the price of an account's order, or through it.
type crossed struct {
	account     *Account
	side        book.Side
	price, size float64
}

// settle follows a quote, which shows the real orders that have filled an account's and are still there.
func (m *Market) settle(quote *book.Snapshot) {
	m.isOneSided = quote.Level(book.Bid, 0).Empty() || quote.Level(book.Ask, 0).Empty()
	if m.isOneSided {
		m.oneSided.Bids, m.oneSided.Asks = append(m.oneSided.Bids[:0], quote.Bids...), append(m.oneSided.Asks[:0], quote.Asks...)
	}
	for _, c := range m.unclaimed {
		c.account.Take(c.side, c.price, c.size, func(float64, float64) {})
	}
	m.unclaimed = m.unclaimed[:0]
}
