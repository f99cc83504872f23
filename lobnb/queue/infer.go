package queue

import (
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
)

// This file moves trial orders up their queues when order ids do not give their places.
// Trades take size from the front of a queue. Any other size that leaves it was
// cancelled: ahead of the trial order for the earliest fill, behind it for the
// latest, and as a Model says for the likely one. Data without single trades
// goes the same way, with trades guessed from the change between two quotes.

// rough reports whether data of some detail lacks single trades.
func rough(d book.Detail) bool { return d < book.WithTrades }

// changeDetail follows a flow that shows more or less than it did.
func (m *Market) changeDetail(detail book.Detail) {
	for _, o := range slices.Concat(m.trials[:]...) {
		if o.Latest.Wait != Never {
			continue
		}
		m.lower(o, detail)
		if rough(min(m.detail, detail)) {
			// Any trades may be missing since the last quote.
			o.offer(&o.Earliest, math.Inf(1), m.quote.Time)
		}
	}
	m.detail = detail
}

// lower records that the data shows no more than some detail of an order's queue.
func (m *Market) lower(o *Trial, detail book.Detail) {
	if o.byID() && detail < book.WithOrders {
		o.Earliest.Ahead, o.Latest.Ahead = o.Likely.Ahead, o.Likely.Ahead
		o.level, m.inferring = m.shownAt(&m.quote, o.Side, o.Price), true
	}
	o.Detail = min(o.Detail, detail)
}

// applyTrade replays a trade, or notes the volume until the next quote.
func (m *Market) applyTrade(e *book.Event) {
	if rough(m.detail) {
		m.volume += e.Size
		return
	}
	if math.IsNaN(e.Price) {
		return
	}
	side := e.Side.Opposite()
	if e.NoSide {
		side = book.Bid
		if e.Price > m.quote.Mid() {
			side = book.Ask
		}
	}
	start, end := m.queue(side, e.Price)
	for i, o := range m.trials[side][start:] {
		switch {
		case o.byID():
		case start+i >= end:
			o.offerSurely(e.Size, m.now)
		default:
			o.level = less(o.level, e.Size)
			for _, p := range o.assumptions() {
				o.offer(p, p.trade(e.Size), m.now)
			}
		}
	}
	for _, o := range m.crossedBy(side, e.Price) {
		if !o.byID() && o.Touch != Never {
			o.crossing = less(o.crossing, e.Size)
			o.offerSurely(e.Size, m.now)
		}
	}
}

// trade takes size from the front of the queue, and returns how much of it gets
// as far as the trial order.
func (p *Progress) trade(size float64) float64 {
	if math.IsInf(p.Ahead, 1) {
		return 0
	}
	reaches := less(size, p.Ahead)
	p.Ahead = less(p.Ahead, size)
	return reaches
}

// inferFrom moves the trial orders by what changed from the last quote to the next.
func (m *Market) inferFrom(next *book.Snapshot) {
	m.inferring = false
	for _, side := range bothSides {
		if rough(m.detail) && len(m.trials[side]) > 0 {
			m.guessTrades(side, next)
		}
		var level, crossing float64
		var moreMayCross bool // from beyond the other side's last level
		price, other := math.NaN(), side.Opposite()
		for _, o := range m.trials[side] {
			if o.Latest.Wait != Never {
				continue
			}
			if o.Price != price {
				price, level = o.Price, m.shownAt(next, side, o.Price)
				crossing = SizeUpTo(next.Levels(other), other, price)
				moreMayCross = crossing > 0 && math.IsNaN(m.shownAt(next, other, price))
			}
			if m.shallow && (math.IsNaN(level) || moreMayCross) {
				m.lower(o, book.WithTrades)
			}
			if o.byID() {
				continue
			}
			m.inferring = true
			o.resize(level)
			if o.crossing = crossing; crossing > 0 {
				o.offerSurely(0, m.now)
			}
			if moreMayCross {
				o.offer(&o.Earliest, math.Inf(1), m.now)
			}
		}
	}
}

// shownAt returns the size that a quote shows at a price, or NaN if the price is
// beyond its levels. A side with fewer levels than the feed can show is whole.
func (m *Market) shownAt(quote *book.Snapshot, side book.Side, price float64) float64 {
	levels := quote.Levels(side)
	size, reached := SizeAt(levels, side, price)
	if !reached && len(levels) == max(m.depth, 1) && !levels[len(levels)-1].Empty() {
		return math.NaN()
	}
	return size
}

// resize takes the new size of the order's queue, of which any fall is from cancels.
func (o *Trial) resize(size float64) {
	before := o.level
	o.level = size
	if math.IsNaN(size) {
		// Out of view, everything ahead of the order may be cancelled unseen.
		o.Earliest.Ahead = 0
		return
	}
	if cancelled := less(before, size); cancelled > 0 {
		o.Earliest.Ahead = less(o.Earliest.Ahead, cancelled)
		shareAhead := o.model.ShareAhead(o.Likely.Ahead, less(before, o.Likely.Ahead))
		if shareAhead > 0 {
			o.Likely.Ahead = less(o.Likely.Ahead, cancelled*min(shareAhead, 1))
		}
	}
	o.Latest.Ahead = min(o.Latest.Ahead, size)
	o.Likely.Ahead = min(max(o.Likely.Ahead, o.Earliest.Ahead), o.Latest.Ahead)
	o.Earliest.Ahead = min(o.Earliest.Ahead, o.Likely.Ahead)
}

// guessTrades moves one side's trial orders by the trades that may have come
// between two quotes. The latest fill counts on none of them.
func (m *Market) guessTrades(side book.Side, next *book.Snapshot) {
	other := side.Opposite()
	traded, deepest := m.likelyTrades(side, next)
	tradedAcross, deepestAcross := m.likelyTrades(other, next)
	volume, returned := m.volume, 0.0
	if m.detail == book.WithSnapshots {
		// Without the volume, an order that is moved away and back looks like a trade and a new
		// order. So that no share fills twice, size that comes back is taken to be the same.
		volume, returned = math.Inf(1), LostFromFront(side, next, &m.quote)
	}
	for _, o := range m.trials[side] {
		if o.Latest.Wait != Never {
			continue
		}
		// At the earliest, all the volume traded at the order's price just after the
		// last quote, and all that was ahead of it had been cancelled.
		crossed := o.crossing
		o.crossing, o.Earliest.Ahead = 0, 0
		if o.Size > 0 {
			o.crossing = max(crossed, SizeUpTo(next.Levels(other), other, o.Price))
		}
		o.offer(&o.Earliest, volume, m.quote.Time)

		o.crossing = 0 // Some of it may have traded, and the next quote shows the rest.
		o.Likely.traded = max(o.Likely.traded-returned, o.Latest.traded)
		if m.detail == book.WithVolume && o.Touch != Never {
			across := tradedAcross
			if Compare(side, o.Price, deepestAcross) < 0 {
				across = min(across, crossed)
			}
			o.offer(&o.Likely, across, m.now)
		}
		if Compare(side, o.Price, deepest) >= 0 {
			queue, _ := SizeAt(m.quote.Levels(side), side, o.Price)
			better := SizeUpTo(m.quote.Levels(side), side, o.Price) - queue
			atPrice := less(traded, better)
			o.level = less(o.level, atPrice)
			o.offer(&o.Likely, o.Likely.trade(atPrice), m.now)
		}
	}
}

// likelyTrades returns the size of a side that is taken to have traded before the next quote,
// and the worst price at which it did. That is what the front of the side has lost. Where the
// volume is known it is scaled down to that, or the rest is shared evenly between the sides.
func (m *Market) likelyTrades(side book.Side, next *book.Snapshot) (size, deepest float64) {
	size, deepest = LostFromFront(side, &m.quote, next), m.quote.Best(side)
	if Compare(side, next.Best(side), deepest) < 0 {
		deepest = next.Best(side)
	}
	if m.detail != book.WithVolume {
		return size, deepest
	}
	lost := size + LostFromFront(side.Opposite(), &m.quote, next)
	if m.volume < lost {
		return size * (m.volume / lost), deepest
	}
	return size + (m.volume-lost)/2, deepest
}

// LostFromFront returns the size that a side has lost at its new best price or better.
func LostFromFront(side book.Side, before, after *book.Snapshot) float64 {
	best, levels := after.Level(side, 0), before.Levels(side)
	atBest, _ := SizeAt(levels, side, best.Price)
	return SizeUpTo(levels, side, best.Price) - min(atBest, best.Size)
}
