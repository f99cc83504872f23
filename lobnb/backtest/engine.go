package backtest

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/queue"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// engine replays one pass for any number of traders. They share the book, and differ only in their accounts.
type engine struct {
	settings Settings
	// opened is called at each opening of the market, and due at each sample time while it is open.
	opened, due func()

	clock  *stream.Market
	market queue.Market
	quote  *book.Snapshot // the market's last usable one
	ticks  book.Ticks     // near that quote, or zero until they are needed
	traded flow           // while the market was open

	now    time.Time
	events int
	quoted bool // the last event was a quote
	agenda agenda
	tasks  uint64
	session

	traders  []*Trader
	watchers []*Trader // those that are called at each change of the book
	current  *Trader   // the one for whom the engine is working
	warnings []string
	advice   *advice // nil unless parent orders are being worked
}

// flow sums up trades. Not all have a price.
type flow struct{ volume, priced, value float64 }

func (e *engine) newTrader(name string, s Settings) *Trader {
	t := &Trader{engine: e, name: name, settings: s, latency: s.latency(), account: e.market.Open(s.Queue, s.Latest)}
	t.totals.Detail = book.WithOrders
	e.traders = append(e.traders, t)
	return t
}

// dropStopped lets go of the traders that have been stopped.
func (e *engine) dropStopped() {
	stopped := func(t *Trader) bool { return t.stopped }
	e.traders, e.watchers = slices.DeleteFunc(e.traders, stopped), slices.DeleteFunc(e.watchers, stopped)
}

func (e *engine) handler() stream.Handler {
	return stream.Handler{Start: e.start, Event: e.replay, Due: e.noteDue, Sample: e.sample, Change: e.changed, Gap: e.gap, End: e.end}
}

func (e *engine) start(m *stream.Market) error {
	if e.clock != nil {
		return errors.New("a backtest makes only one pass; make a new one, or open the days as one series")
	}
	e.clock, e.quote = m, e.market.Quote()
	var overlap bool
	if e.hours, overlap = m.Sampling.Hours.Intersect(e.settings.Hours); !overlap {
		return fmt.Errorf("the hours of trading, %v, lie outside those of the data, %v", e.settings.Hours, m.Sampling.Hours)
	}
	return tell(e, func(h *stream.Handler) func(*stream.Market) error { return h.Start }, m)
}

// tell calls one function of each signal that has it, until one fails.
func tell[Value any](e *engine, of func(*stream.Handler) func(Value) error, value Value) (err error) {
	for i := 0; i < len(e.settings.Signals) && err == nil; i++ {
		if call := of(&e.settings.Signals[i]); call != nil {
			err = call(value)
		}
	}
	return err
}

func (e *engine) replay(event *book.Event) (err error) {
	defer e.rescue(&err)
	if e.events++; e.events == 1 {
		e.first = event.Time
	}
	if e.agenda.hasBefore(event.Time) {
		if e.isNoNews(event) {
			return nil
		}
		e.runBefore(event.Time)
	}
	e.now, e.quoted = event.Time, event.Action == book.Quote || e.quoted && event.Size == 0 && event.Action == book.Trade
	if event.Size > 0 {
		e.busy = e.now
	}
	isTrade := event.Action == book.Trade && e.open && event.Size > 0
	if isTrade {
		e.countTrade(event)
	}
	e.market.Apply(event)
	if err := tell(e, func(h *stream.Handler) func(*book.Event) error { return h.Event }, event); err != nil || !isTrade {
		return err
	}
	for _, t := range e.traders {
		for i := 0; i < len(t.onTrade); i++ {
			e.current = t
			t.onTrade[i](*event)
		}
	}
	e.current = nil
	return nil
}

// isNoNews reports whether an event only repeats the book, as some feeds do through a break.
// That does not show that the market is open, so the agenda waits for an event that does.
func (e *engine) isNoNews(event *book.Event) bool {
	if event.Action != book.Quote {
		return event.Action == book.Trade && event.Size == 0
	}
	return e.quoted && !event.Book.Rolled && slices.Equal(event.Book.Bids, e.quote.Bids) && slices.Equal(event.Book.Asks, e.quote.Asks)
}

func (e *engine) countTrade(trade *book.Event) {
	if e.traded.volume += trade.Size; !math.IsNaN(trade.Price) {
		e.traded.priced += trade.Size
		e.traded.value += trade.Size * trade.Price
	}
	for _, t := range e.traders {
		if len(t.working) > 0 || t.totals.Orders > 0 && !e.now.After(t.tally.activeUntil) {
			t.tally.marketVolume += trade.Size
		}
	}
}

// noteDue puts a sample time on the agenda, since it is not yet known whether the market was open then.
func (e *engine) noteDue(at time.Time) error {
	e.schedule(at, nil, func() {
		if err := tell(e, func(h *stream.Handler) func(time.Time) error { return h.Due }, at); err != nil {
			panic(mistake{err})
		}
		if e.open {
			e.due()
		}
	})
	return nil
}

func (e *engine) sample(s book.Sample) (err error) {
	defer e.rescue(&err)
	e.runBefore(s.Time.Add(1))
	return tell(e, func(h *stream.Handler) func(book.Sample) error { return h.Sample }, s)
}

func (e *engine) changed() (err error) {
	defer e.rescue(&err)
	for _, h := range e.settings.Signals {
		if h.Change != nil && err == nil {
			err = h.Change()
		}
	}
	if e.busy, e.ticks = e.now, (book.Ticks{}); !e.live && err == nil {
		e.live = true
		e.followHours()
	}
	for i := 0; i < len(e.watchers) && e.open && err == nil; i++ {
		t := e.watchers[i]
		for k := 0; k < len(t.onBook); k++ {
			e.current = t
			t.onBook[k]()
		}
	}
	e.current = nil
	return err
}

func (e *engine) gap(g book.Gap) (err error) {
	defer e.rescue(&err)
	e.fallSilent(g.To)
	e.runBefore(g.To.Add(1))
	return tell(e, func(h *stream.Handler) func(book.Gap) error { return h.Gap }, g)
}

func (e *engine) end() (err error) {
	defer e.rescue(&err)
	e.fallSilent(e.busy)
	for e.ended = true; len(e.agenda) > 0; {
		e.runBefore(e.agenda[0].at.Add(1))
	}
	for _, h := range e.settings.Signals {
		if h.End != nil && err == nil {
			err = h.End()
		}
	}
	return err
}

func (e *engine) schedule(at time.Time, t *Trader, do func()) {
	e.tasks++
	e.agenda.add(task{at: at, number: e.tasks, trader: t, do: do})
}

// runBefore does the tasks that come before a time, while the market is as the last event left it.
func (e *engine) runBefore(end time.Time) {
	for e.agenda.hasBefore(end) {
		next := e.agenda.take()
		if e.now, e.acted, e.current = next.at, next.at, next.trader; next.trader == nil || !next.trader.stopped {
			next.do()
		}
	}
	e.current = nil
}

// rescue turns a strategy's mistake or panic into an error.
func (e *engine) rescue(err *error) {
	switch value := recover().(type) {
	case nil:
	case mistake:
		*err = value.error
	default:
		who := "the backtest"
		if e.current != nil {
			who = e.current.name
		}
		*err = fmt.Errorf("%s panicked at %s%s: %v", who, book.FormatTime(e.now), placeOfPanic(), value)
	}
}

// placeOfPanic returns the like of ", in line 12 of main.go". A deferred function must call it.
func placeOfPanic() string {
	const toPanic = 3 // Callers, this function and the deferred one
	calls := make([]uintptr, 16)
	frames := runtime.CallersFrames(calls[:runtime.Callers(toPanic, calls)])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/") {
			return fmt.Sprintf(", in line %d of %s", frame.Line, filepath.Base(frame.File))
		}
	}
	return ""
}

func (e *engine) grid() book.Ticks {
	if tick := e.settings.Tick; tick > 0 {
		return book.Ticks{Below: tick, Above: tick}
	}
	if e.ticks == (book.Ticks{}) {
		e.ticks = e.clock.Ticks()
	}
	return e.ticks
}

// checkTick returns an error if no order could have a price.
func (e *engine) checkTick(side book.Side, price float64) error {
	best := e.quote.Best(side)
	if price == best {
		return nil
	}
	if price <= 0 && e.quote.Best(book.Bid) > e.quote.Spread()*100 {
		return fmt.Errorf("its price is %v, and the best %v is %v; an order that is to cross at any price has none", price, side, best)
	}
	ticks := e.grid()
	tick := ticks.At(price)
	isNear := func(other float64) bool { return math.Abs(price-other) <= tick/50 }
	if isNear(tick*math.Round(price/tick)) || isNear(ticks.Behind(*e.quote, side, ticks.Count(*e.quote, side, price))) ||
		slices.ContainsFunc(slices.Concat(e.quote.Bids, e.quote.Asks), func(l book.Level) bool { return isNear(l.Price) }) {
		return nil
	}
	return fmt.Errorf("its price %.12g is off the tick, which is %v, with the best %v at %v", price, tick, side, best)
}
