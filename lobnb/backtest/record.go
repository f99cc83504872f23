package backtest

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
)

// This file keeps the books: what each order and each trader has done, as the exchange knows it.

// depthLevels is how many levels of the other side count as the depth that an order meets.
const depthLevels = 5

// tally holds the sums from which a trader's Totals are worked out.
type tally struct {
	passive, cost float64
	// marketVolume is what the market traded while some order's period was running.
	marketVolume float64
	activeUntil  time.Time
	lastMid      float64
}

// records are the rows of all the strategies of a run.
type records struct {
	orders    generic.Pile[*Outcome]
	fills     generic.Pile[Fill]
	stays     generic.Pile[Stay]
	positions generic.Pile[Position]
}

func (r *records) checkRoom() {
	const rowsInGiB = 1_000_000
	rows := 3*r.orders.Len() + r.fills.Len() + r.stays.Len() + r.positions.Len()
	err := memory.Check(rows, max(rowsInGiB, memory.Most(rowsInGiB)), "rows of orders, fills and positions", "keep the totals only, or try fewer strategies at once")
	if err != nil {
		panic(mistake{err})
	}
}

// depthShare returns a size over that which an order of a side has against it.
func depthShare(size float64, quote *book.Snapshot, side book.Side) float64 {
	depth := 0.0
	for k := range depthLevels {
		depth += quote.Level(side.Opposite(), k).Size
	}
	return marketShare(size, depth)
}

// begin takes in an order that has just been sent.
func (w *working) begin() {
	t, e := w.trader, w.trader.engine
	t.working = append(t.working, w)
	t.totals.Orders++
	t.tally.activeUntil = e.now.Add(e.clock.Sampling.Step)
	if t.records != nil {
		w.before, w.outcome = e.traded, &Outcome{
			Strategy: t.totals.Strategy, ID: w.order.ID, Label: w.label, Request: w.Request, Sent: e.now,
			Mid: w.mid, Ahead: math.NaN(), Markouts: make([]float64, len(e.settings.Markouts)),
		}
		t.records.orders.Add(w.outcome)
		t.records.checkRoom()
		e.schedule(t.tally.activeUntil, nil, func() {
			if w.outlived = true; w.status > Resting {
				w.notePeriod()
			}
		})
	}
	w.noteSize()
}

func (w *working) noteSize() {
	t := w.trader
	share := depthShare(w.left(), t.engine.quote, w.Side)
	t.totals.DepthShare = max(t.totals.DepthShare, share)
	if o := w.outcome; o != nil {
		o.DepthShare = max(o.DepthShare, share)
	}
}

func (w *working) fill(price, size float64, passive bool) {
	t, e, sign := w.trader, w.trader.engine, direction(w.Side)
	fee := t.settings.TakerFee * size
	if passive {
		fee = t.settings.MakerFee * size
		t.tally.passive += size
	}
	w.filled += size
	t.totals.Fills++
	t.totals.Volume += size
	t.totals.Position += sign * size
	t.totals.Cash -= sign*size*price + fee
	t.totals.Fees += fee
	t.tally.cost += sign*size*(price-w.mid) + fee
	o := w.outcome
	if o == nil {
		return
	}
	// These are sums until the result is made.
	o.AveragePrice += size * price
	o.Fees += fee
	if passive {
		o.PassiveShare += size
	}
	t.records.fills.Add(Fill{Strategy: o.Strategy, Order: o.ID, Time: e.now, Side: w.Side, Price: price, Size: size, Fee: fee, Passive: passive})
	t.records.checkRoom()
	for k, after := range e.settings.Markouts {
		closes := e.closes
		e.schedule(e.now.Add(after), nil, func() {
			if o.Markouts[k] += sign * size * (e.quote.Mid() - price); e.closes != closes {
				o.Markouts[k] = math.NaN()
			}
		})
	}
}

func (w *working) noteStay() {
	t := w.trader
	t.totals.Detail = min(t.totals.Detail, w.place.Detail())
	if t.records != nil {
		t.records.stays.Add(Stay{Strategy: t.totals.Strategy, Order: w.order.ID, Side: w.Side, Price: w.Price, From: w.joined, To: t.Now()})
		t.records.checkRoom()
	}
}

func (w *working) noteEnd() {
	t := w.trader
	if w.status == Closed {
		t.totals.Closed++
	}
	if o := w.outcome; o != nil {
		o.Status, o.Done, o.Size, o.Filled = w.status, t.Now(), w.Size, w.filled
		if w.status == Filled {
			o.Filled = w.Size // which the sum of the fills may miss by rounding
		}
		if w.outlived {
			w.notePeriod()
		}
	}
}

// notePeriod compares an order with the market's trades since it was sent.
func (w *working) notePeriod() {
	now := w.trader.engine.traded
	w.outcome.VWAP = (now.value - w.before.value) / (now.priced - w.before.priced)
	w.outcome.VolumeShare = marketShare(w.filled, now.volume-w.before.volume)
}

// marketShare is shareOf for a size beside the market's, of which tiny orders are nothing.
func marketShare(size, market float64) float64 {
	if size < 1e6*Tiny {
		size = 0
	}
	return shareOf(size, market)
}

// shareOf is NaN if the whole is nothing, as the volume is in data that does not show it.
func shareOf(part, whole float64) float64 {
	if whole <= 0 {
		return math.NaN()
	}
	return part / whole
}
