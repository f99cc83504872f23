package backtest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/queue"
)

// working is an order as the exchange has it, from the moment at which it is sent.
type working struct {
	trader *Trader
	order  *Order
	label  string
	Request
	status Status
	filled float64
	mid    float64 // when it was decided on

	place   *queue.Resting // nil unless it is in a queue
	joined  time.Time
	outcome *Outcome // nil if no records are kept
	// The market's trades before the order was sent, and whether its period has lasted a step.
	before   flow
	outlived bool
}

func (w *working) name() string {
	verb := map[book.Side]string{book.Bid: " to buy", book.Ask: " to sell"}[w.Side]
	return fmt.Sprintf("order %s%s at %s", cmp.Or(w.label, strconv.Itoa(w.order.ID)), verb, book.FormatTime(w.trader.Now()))
}

// left returns the size that has yet to fill.
func (w *working) left() float64 {
	const rounding = 1e-11
	if left := w.Size - w.filled; left > rounding*w.Size {
		return left
	}
	return 0
}

// enter meets the book of this moment.
func (w *working) enter() {
	t, limit := w.trader, w.Price
	if w.Kind == Market {
		limit = direction(w.Side) * math.Inf(1)
	}
	switch {
	case w.Kind == PostOnly && t.account.CanTake(w.Side, limit, Tiny):
		w.finish(Refused)
		return
	case w.Kind == FillOrKill && !t.account.CanTake(w.Side, limit, w.Size):
		w.finish(Expired)
		return
	case w.Kind != PostOnly:
		t.account.Take(w.Side, limit, w.left(), func(price, size float64) { w.fill(price, size, false) })
	}
	switch {
	case w.left() == 0:
		w.finish(Filled)
	case w.Kind != Limit && w.Kind != PostOnly:
		w.finish(Expired)
	default:
		w.place, w.joined = t.account.Rest(t.Now(), w.Side, w.Price, w.left(), w.fillInQueue), t.Now()
		if w.status == Sent && w.outcome != nil {
			w.outcome.Ahead = w.place.Ahead()
		}
		w.status = Resting
		w.report()
	}
}

func (w *working) fillInQueue(size float64) {
	if w.fill(w.Price, size, true); w.left() == 0 {
		w.finish(Filled)
	} else {
		w.report()
	}
}

func (w *working) change(r Request) {
	keepsPlace := r.Kind == w.Kind && queue.Compare(w.Side, r.Price, w.Price) == 0 && r.Size <= w.Size
	if !keepsPlace {
		w.leaveQueue()
	}
	w.Request = r
	w.noteSize()
	switch {
	case w.left() == 0:
		w.Size = w.filled
		w.finish(Filled)
	case keepsPlace:
		w.place.CutTo(w.left())
	default:
		w.enter()
	}
}

func (w *working) leaveQueue() {
	if w.place != nil {
		w.noteStay()
		w.place.CutTo(0)
		w.place = nil
	}
}

func (w *working) finish(status Status) {
	w.end(status)
	w.report()
}

func (w *working) end(status Status) {
	t := w.trader
	w.leaveQueue()
	w.status = status
	t.working = without(t.working, w)
	w.noteEnd()
}

// without removes an item, which is most often among the last.
func without[Item comparable](items []Item, item Item) []Item {
	for i, other := range slices.Backward(items) {
		if other == item {
			return slices.Delete(items, i, i+1)
		}
	}
	return items
}

// report tells the trader, after the response latency, how the order and the position stand now.
func (w *working) report() {
	t, o := w.trader, w.order
	if t.silenced {
		return
	}
	status, filled, position, cash := w.status, w.filled, t.totals.Position, t.totals.Cash
	t.lastReport = t.delayed(t.latency.Response(t.Now()), t.lastReport)
	t.engine.schedule(t.lastReport, t, func() {
		o.Status, o.Filled, t.position, t.cash = status, filled, position, cash
		if o.Done() {
			t.orders = without(t.orders, o)
		}
		for _, f := range t.onReport {
			f(o)
		}
	})
}

// endAll ends the orders that rest or are on their way.
func (t *Trader) endAll(status Status) {
	for _, w := range slices.Clone(t.working) {
		w.finish(status)
	}
}
