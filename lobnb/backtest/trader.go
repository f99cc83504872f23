package backtest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/queue"
)

// These limits stop a strategy that has run away. The first two hold between two events of the market.
const (
	mostMessages = 100_000
	mostCalls    = 2_000_000
	mostOpen     = 20_000
)

// Trader is a strategy's view of its market, and its means of acting there. It may be used only while
// the strategy is being called. A mistake, such as an order off the tick, ends the pass with an error.
type Trader struct {
	engine   *engine
	name     string // as errors give it
	settings Settings
	latency  Latency
	account  *queue.Account
	// A silenced trader is called no more, and nothing more is done for a stopped one.
	silenced, stopped bool

	onBook   []func()
	onTrade  []func(book.Event)
	onReport []func(*Order)

	// What the reports so far have told it.
	orders         []*Order // those not known to be done
	position, cash float64

	lastArrival, lastReport time.Time
	burst                   struct{ event, messages, calls int }

	// What is true at the exchange.
	working []*working
	totals  Totals
	tally   tally
	records *records // nil if none are kept
}

// Now returns the time.
func (t *Trader) Now() time.Time { return t.engine.now }

// Book returns the last usable quote, without the trader's own orders. Its levels
// must not be changed, and are reused: Clone it to keep it.
func (t *Trader) Book() book.Snapshot { return *t.engine.quote }

// Best returns the best price of a side.
func (t *Trader) Best(side book.Side) float64 { return t.engine.quote.Best(side) }

// Behind returns the price some ticks behind a side's best. A negative number is towards the other side.
func (t *Trader) Behind(side book.Side, ticks int) float64 {
	if ticks == 0 {
		return t.Best(side)
	}
	return t.engine.grid().Behind(*t.engine.quote, side, ticks)
}

// Position returns what has been bought less what has been sold, as far as it has been reported.
func (t *Trader) Position() float64 { return t.position }

// Cash returns what sales have brought in less purchases and fees, as far as it has been reported.
func (t *Trader) Cash() float64 { return t.cash }

// Orders returns those that are not known to be done, oldest first.
func (t *Trader) Orders() []*Order { return slices.Clone(t.orders) }

// OnBook calls a function after each change of the book's sampled levels, while the market is open.
func (t *Trader) OnBook(f func()) {
	if t.called(); len(t.onBook) == 0 {
		t.engine.watchers = append(t.engine.watchers, t)
	}
	t.onBook = append(t.onBook, f)
}

// OnTrade calls a function with each trade of the market, while that is open.
func (t *Trader) OnTrade(f func(trade book.Event)) {
	t.called()
	t.onTrade = append(t.onTrade, f)
}

// OnReport calls a function when news of an order arrives: that it rests, has filled further or has
// ended. That may be after the market has closed, and any order that is sent then is Closed at once.
func (t *Trader) OnReport(f func(*Order)) {
	t.called()
	t.onReport = append(t.onReport, f)
}

// After calls a function once some time has passed or, if the market is closed then, when it next opens.
func (t *Trader) After(wait time.Duration, f func()) {
	if t.called(); wait < 0 {
		t.fail("it set a timer for %v, which is in the past", wait)
	}
	t.engine.schedule(t.Now().Add(wait), t, func() { t.engine.whenOpen(t, f) })
}

// Every calls a function again and again, as After does.
func (t *Trader) Every(period time.Duration, f func()) {
	if period <= 0 {
		t.fail("it set a timer for every %v, and the period must be above 0", period)
	}
	var tick func()
	tick = func() {
		t.After(period, tick)
		f()
	}
	t.After(period, tick)
}

// At calls a function when the data's clock next shows a time, such as "10:30" or
// "10:30:15.5". It is an error if the market is not open then.
func (t *Trader) At(clock string, f func()) {
	t.called()
	layout := "15:04:05"
	if strings.Count(clock, ":") == 1 {
		layout = "15:04"
	}
	reading, err := time.Parse(layout, clock)
	if err != nil {
		t.fail("%q is not a time of day; write it as 10:30 or 10:30:15.5", clock)
	}
	t.atOpen(nextReading(reading, t.Now()), "its timer for "+clock, f)
}

// atOpen calls a function at a time at which the market must be open.
func (t *Trader) atOpen(when time.Time, what string, f func()) {
	e := t.engine
	if when.Before(e.now) {
		t.fail("%s is outside the day: trading starts at %s", what, book.FormatTime(e.now))
	}
	e.schedule(when, t, func() {
		if t.silenced {
			return
		} else if !e.open {
			t.fail("%s is outside the day: %s", what, e.whyClosed())
		}
		f()
	})
}

// nextReading returns the first moment, from some time on, at which that time's clock shows a reading.
func nextReading(reading, from time.Time) time.Time {
	year, month, day := from.Date()
	for ; ; day++ {
		at := time.Date(year, month, day, reading.Hour(), reading.Minute(), reading.Second(), reading.Nanosecond(), from.Location())
		if !at.Before(from) {
			return at
		}
	}
}

// Limit sends a limit order.
func (t *Trader) Limit(side book.Side, price, size float64) *Order {
	return t.Send(Request{Side: side, Price: price, Size: size})
}

// Market sends a market order.
func (t *Trader) Market(side book.Side, size float64) *Order {
	return t.Send(Request{Side: side, Size: size, Kind: Market})
}

// Send sends an order of any kind.
func (t *Trader) Send(r Request) *Order { return t.send(r, t.totals.Orders+1, "") }

func (t *Trader) send(r Request, id int, label string) *Order {
	if r.Kind == Market {
		r.Price = math.NaN()
	}
	o := &Order{ID: id, Request: r}
	w := &working{trader: t, order: o, label: label, Request: r, mid: t.engine.quote.Mid()}
	o.working = w
	t.check(w, r)
	if len(t.working) >= mostOpen {
		t.fail("it has %d orders open at once, so it seems to send orders without end", mostOpen)
	}
	w.begin()
	if !t.engine.open {
		o.Status = Closed
		w.end(Closed)
		return o
	}
	t.orders = append(t.orders, o)
	t.post(w, w.enter)
	return o
}

// Change gives an order a new price and size. The size includes what has filled, so a fill that is
// not yet known cannot make it too large. A smaller size at the same price keeps its place in the queue.
// Like Reprice, Cross and Cancel, it sends nothing if the order is Done or about to end, or if nothing would change.
func (t *Trader) Change(o *Order, price, size float64) {
	if t.canAmend(o) && (price != o.Price || size != o.Size) {
		t.amend(o, Request{Side: o.Side, Price: price, Size: size, Kind: o.Kind})
	}
}

// Reprice moves an order to the back of the queue at another price.
func (t *Trader) Reprice(o *Order, price float64) {
	if o != nil {
		t.Change(o, price, o.Size)
	}
}

// Cross turns whatever is left of an order, when the message arrives, into a market order.
func (t *Trader) Cross(o *Order) {
	if t.canAmend(o) {
		o.ending = true
		t.amend(o, Request{Side: o.Side, Price: math.NaN(), Size: o.Size, Kind: Market})
	}
}

// Cancel withdraws an order, which may still fill while the cancel is on its way.
func (t *Trader) Cancel(o *Order) {
	if t.canAmend(o) {
		o.ending = true
		t.post(o.working, func() { o.working.finish(Cancelled) })
	}
}

func (t *Trader) canAmend(o *Order) bool {
	if t.called(); o != nil && (o.working == nil || o.working.trader != t) {
		t.fail("it named an order that it did not send; declare a strategy's variables within its Start")
	}
	return !o.Done() && !o.ending && (o.Kind == Limit || o.Kind == PostOnly)
}

func (t *Trader) amend(o *Order, r Request) {
	t.check(o.working, r)
	o.Request = r
	t.post(o.working, func() { o.working.change(r) })
}

func (t *Trader) silence() { t.silenced, t.onBook, t.onTrade, t.onReport = true, nil, nil, nil }

// stop takes the trader out of the market for good.
func (t *Trader) stop() {
	t.silence()
	t.stopped = true
	t.endAll(Cancelled)
	t.account.Forget()
}

// Warn adds a sentence to the warnings of the result.
func (t *Trader) Warn(text string) {
	const most = 100
	if e := t.engine; len(e.warnings) < most && !slices.Contains(e.warnings, text) {
		e.warnings = append(e.warnings, text)
	}
}

func (t *Trader) check(w *working, r Request) {
	err := r.validate()
	if err == nil && r.Kind != Market {
		err = t.engine.checkTick(r.Side, r.Price)
	}
	if err != nil {
		t.fail("%s: %v", w.name(), err)
	}
}

// post has a message about an order reach the exchange after the entry latency.
func (t *Trader) post(w *working, arrive func()) {
	t.called()
	if t.burst.messages++; t.burst.messages > mostMessages {
		t.fail("it sent %d messages between two events of the market, so it seems to send orders without end", mostMessages)
	}
	t.lastArrival = t.delayed(t.latency.Entry(t.Now()), t.lastArrival)
	t.engine.schedule(t.lastArrival, t, func() {
		if w.status <= Resting {
			arrive()
		}
	})
}

// delayed returns when a message arrives, which is no sooner than the one before it.
func (t *Trader) delayed(delay time.Duration, previous time.Time) time.Time {
	if err := checkDelay(delay); err != nil {
		t.fail("%v", err)
	}
	return later(t.Now().Add(delay), previous)
}

func later(a, b time.Time) time.Time {
	if a.Before(b) && !b.IsZero() { // A time without a date lies before the zero time.
		return b
	}
	return a
}

// called counts what a strategy asks for, since it might go round a loop without sending anything.
func (t *Trader) called() {
	if t.burst.event != t.engine.events {
		t.burst.event, t.burst.messages, t.burst.calls = t.engine.events, 0, 0
	}
	if t.burst.calls++; t.burst.calls > mostCalls {
		t.fail("it asked for %d timers or changes between two events of the market, so it seems to go on without end", mostCalls)
	}
}

// mistake is what a Trader panics with, since a strategy in a loop could ignore any error. The engine recovers it.
type mistake struct{ error }

func (t *Trader) fail(format string, args ...any) {
	panic(mistake{fmt.Errorf("%s: %s", t.name, fmt.Sprintf(format, args...))})
}
