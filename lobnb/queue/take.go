package queue

import (
	"iter"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
)

// claim is size that an account has taken from the book, and that the data still shows there.
type claim struct {
	side  book.Side
	price float64
	// It is some size of the real order with an id. Where there are no ids, it is whatever is
	// still ahead of a marker that was put just behind it, and so wears away as a queue does.
	id     uint64
	size   float64
	marker *Trial
}

// Take crosses the spread for a side, from the best price up to a limit, which may be infinite.
// It calls a function with the price and the size of each fill, and returns the size that is left.
// It walks all the book that the data shows, less what the account took earlier and is still there.
func (a *Account) Take(side book.Side, limit, size float64, filled func(price, size float64)) (left float64) {
	a.dropSpentClaims()
	other := side.Opposite()
	for level := range a.market.upTo(other, limit) {
		if part := min(size, a.unclaimed(other, level)); part > 0 {
			a.claim(other, level, part)
			filled(level.Price, part)
			if size = less(size, part); size == 0 {
				break
			}
		}
	}
	return size
}

// CanTake reports whether Take would leave nothing.
func (a *Account) CanTake(side book.Side, limit, size float64) bool {
	a.dropSpentClaims()
	for level := range a.market.upTo(side.Opposite(), limit) {
		if size = less(size, a.unclaimed(side.Opposite(), level)); size == 0 {
			return true
		}
	}
	return false
}

// Farthest returns the worst price that Take could reach for a side. If the book
// has lost its other side, it is that side's last best price.
func (a *Account) Farthest(side book.Side) float64 {
	price := a.market.quote.Best(side.Opposite())
	for level := range a.market.upTo(side.Opposite(), math.Inf(1)) {
		price = level.Price
	}
	return price
}

// Forget gives back all that the account has taken, as after a gap. An account
// that is no longer needed should forget, so that the Market stops following that.
func (a *Account) Forget() {
	for _, c := range a.claims {
		if c.marker != nil {
			a.market.Withdraw(c.marker)
		}
	}
	a.claims = nil
}

// upTo yields a side's levels from the best to a limit: those of the last quote, and then those
// that only the orders show. A crossed quote is no market, so the one before it stands.
func (m *Market) upTo(side book.Side, limit float64) iter.Seq[book.Level] {
	return func(yield func(book.Level) bool) {
		quote, last := &m.quote, math.NaN()
		if m.isOneSided {
			quote = &m.oneSided
		}
		goesOn := func(level book.Level) bool {
			last = level.Price
			return (math.IsInf(limit, 0) || Compare(side, level.Price, limit) >= 0) && yield(level)
		}
		for _, level := range quote.Levels(side) {
			if !level.Empty() && !goesOn(level) {
				return
			}
		}
		for n := 64; m.IsExact() && !math.IsNaN(last); n *= 4 {
			levels := m.orders.AppendBest(nil, side, n)
			for _, level := range levels {
				if Compare(side, level.Price, last) < 0 && !goesOn(level) {
					return
				}
			}
			if len(levels) < n {
				return
			}
		}
	}
}

func (a *Account) dropSpentClaims() {
	a.claims = slices.DeleteFunc(a.claims, func(c claim) bool {
		spent := a.claimed(c) == 0
		if spent && c.marker != nil {
			a.market.Withdraw(c.marker)
		}
		return spent
	})
}

// claimed returns how much of a claim still rests at its price.
func (a *Account) claimed(c claim) float64 {
	if c.marker != nil {
		return a.progress(c.marker).Ahead
	}
	if side, order, known := a.market.orders.Find(c.id); known && side == c.side && order.Price == c.price {
		return min(c.size, order.Size)
	}
	return 0
}

func (a *Account) unclaimed(side book.Side, level book.Level) float64 {
	taken := 0.0
	for _, c := range a.claims {
		if c.side == side && c.price == level.Price {
			taken += a.claimed(c)
		}
	}
	return less(level.Size, taken)
}

// claim notes that some size has been taken from the front of a level.
func (a *Account) claim(side book.Side, level book.Level, size float64) {
	if size < rounding*level.Size {
		return // A tiny order leaves no trace.
	}
	m := a.market
	m.ids = m.ids[:0]
	if m.detail == book.WithOrders {
		m.ids = m.orders.AppendQueue(m.ids, side, level.Price)
	}
	named := 0.0
	for _, id := range m.ids {
		_, order, _ := m.orders.Find(id)
		named += order.Size
	}
	// Size without ids comes first, since beside orders with ids it is older than the data.
	if unnamed := less(level.Size, named); unnamed > 0 {
		c := a.claimOn(claim{side: side, price: level.Price}, true)
		if c.marker == nil {
			c.marker = a.newMarker(side, level)
		}
		taken := a.claimed(*c)
		part := min(size, less(unnamed, taken))
		for _, p := range c.marker.assumptions() {
			p.Ahead = taken + part
		}
		size = less(size, part)
	}
	for i := 0; i < len(m.ids) && size > 0; i++ {
		_, order, _ := m.orders.Find(m.ids[i])
		c := a.claimOn(claim{side: side, price: level.Price, id: m.ids[i]}, false)
		part := min(size, less(order.Size, c.size))
		c.size, size = c.size+part, less(size, part)
	}
}

// claimOn finds a claim by its place and id, or adds it.
func (a *Account) claimOn(like claim, marked bool) *claim {
	for i, c := range slices.Backward(a.claims) {
		if c.id == like.id && c.side == like.side && c.price == like.price && marked == (c.marker != nil) {
			return &a.claims[i]
		}
	}
	a.claims = append(a.claims, like)
	return &a.claims[len(a.claims)-1]
}

func (a *Account) newMarker(side book.Side, level book.Level) *Trial {
	m := a.market
	o := m.join(Order{Time: m.now, Side: side, Price: level.Price, Size: math.Inf(1)}, 0)
	o.Detail, o.level, o.model, m.inferring = min(o.Detail, book.WithTrades), level.Size, a.model, true
	return o
}
