package feed

import (
	"cmp"
	"errors"
	"iter"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// Events yields the trades and the changes to orders, as far as the data has
// them, with each snapshot as a book.Quote in its place among them. The reader
// must have been opened with Options.Events. An error ends the sequence.
func (r *Reader) Events() iter.Seq2[book.Event, error] {
	return func(yield func(book.Event, error) bool) {
		if !r.out.Options.Events {
			yield(book.Event{}, errors.New("the reader was opened without Options.Events"))
			return
		}
		for e := r.NextEvent(); e != nil && r.beside.failure() == nil; e = r.NextEvent() {
			if !yield(*e, nil) {
				return
			}
		}
		if err := cmp.Or(r.Err(), r.TradesErr(r.symbol)); err != nil {
			yield(book.Event{}, err)
		}
	}
}

// NextEvent returns the next of the Events, which is valid until the next call. It returns nil
// at the end, and on an error that Err then returns. A fault in the trades does not stop it.
// Without Options.Events there are only quotes.
func (r *Reader) NextEvent() *book.Event {
	f := &r.flow
	if !r.out.Options.Events {
		if !r.Next() {
			return nil
		}
		f.quote.Book = r.out.Latest()
		f.quote.Time, f.quote.Action = f.quote.Book.Time, book.Quote
		return &f.quote
	}
	for f.taken >= len(f.ready) {
		if f.ended {
			return nil
		}
		f.ready, f.taken = f.ready[:0], 0
		if e := r.readEvent(); e != nil {
			r.symbol = e.Of.Symbol()
			return &e.Event
		}
	}
	next := &f.ready[f.taken]
	f.taken, r.symbol = f.taken+1, next.Of.Symbol()
	return &next.Event
}

// TradesErr says why the file of trades could not be read to its end, or why its trades cannot
// be those of an instrument's book. The latter is known only after the last event.
func (r *Reader) TradesErr(symbol string) error {
	if in := r.flow.bySymbol[symbol]; in != nil {
		return cmp.Or(r.beside.failure(), in.misfit)
	}
	return r.beside.failure()
}

// outflow is the events on their way out of a reader.
type outflow struct {
	instruments []*instrumentFlow // in order of their first events
	bySymbol    map[string]*instrumentFlow
	current     *instrumentFlow
	ready       []sink.Sent
	taken       int
	ended       bool
	quote       book.Event // serves a reader that makes no events
}

type instrumentFlow struct {
	of        *sink.Instrument
	symbol    string
	agreement agreement
	trades    *[]book.Event // of the file beside, read but not yet due
	misfit    error

	hasOwnTrades bool // the book has shown some too
}

// readEvent returns the format's next event if that can go on as it is. Otherwise it makes ready what can.
func (r *Reader) readEvent() *sink.Sent {
	e := r.nextSent()
	if e == nil {
		r.endFlow()
		return nil
	}
	in := r.flow.current
	if in == nil || in.of != e.Of {
		in = r.flowOf(e.Of)
	}
	switch {
	case in.agreement.OwnFile:
		r.merge(in, e)
	case in.agreement.Take(&e.Event):
		return e
	default:
		in.agreement.release()
	}
	return nil
}

// merge puts before a quote the trades from the file beside that are due. Of a quote and a trade at one time
// the trade comes first, as the cause of the other, unless the book has trades of its own to show the order.
func (r *Reader) merge(in *instrumentFlow, e *sink.Sent) {
	if e.Action != book.Quote {
		r.replaceOwn(in, &e.Event)
		return
	}
	due := e.Time
	if in.hasOwnTrades || e.Lags {
		due = due.Add(-time.Nanosecond)
	}
	for trade := r.tradeBy(in, due); trade != nil; trade = r.tradeBy(in, due) {
		in.agreement.add(trade)
	}
	if e.Detail = book.WithTrades; r.beside.failure() != nil {
		e.Detail = book.WithSnapshots
	}
	in.agreement.add(&e.Event)
}

// replaceOwn drops an event of the book's own, since its trades or volume would count twice. But
// a single trade shows where those of the file belong among several quotes of one time.
func (r *Reader) replaceOwn(in *instrumentFlow, e *book.Event) {
	if e.Action != book.Trade || e.Detail < book.WithTrades || in.trades == nil {
		return
	}
	in.hasOwnTrades = true
	for left := e.Size; left > 0; {
		trade := r.tradeBy(in, e.Time)
		if trade == nil {
			return
		}
		if trade.Time.Equal(e.Time) {
			left -= trade.Size
		}
		in.agreement.add(trade)
	}
}

// nextSent returns what the format sent next, or nil at the end and on an error.
func (r *Reader) nextSent() *sink.Sent {
	for r.taken >= len(r.out.Events()) {
		if r.err != nil {
			return nil
		}
		r.step()
		r.taken = 0
	}
	r.taken++
	return &r.out.Events()[r.taken-1]
}

func (r *Reader) flowOf(of *sink.Instrument) *instrumentFlow {
	f := &r.flow
	if f.current = f.bySymbol[of.Symbol()]; f.current == nil {
		if f.bySymbol == nil {
			f.bySymbol = map[string]*instrumentFlow{}
		}
		pass := func(e *book.Event) { f.ready = append(f.ready, sink.Sent{Event: *e, Of: of}) }
		f.current = &instrumentFlow{of: of, symbol: of.Symbol(), agreement: agreement{pass: pass}}
		f.current.agreement.Given, f.current.agreement.OwnFile = r.corrections, r.hasTradesBeside()
		f.bySymbol[of.Symbol()], f.instruments = f.current, append(f.instruments, f.current)
	}
	return f.current
}

// endFlow takes one of the trades after the last quote or, once there is none, lets go of all that is held.
func (r *Reader) endFlow() {
	f := &r.flow
	for ; r.beside != nil && r.Err() == nil && r.beside.drained < len(f.instruments); r.beside.drained++ {
		in := f.instruments[r.beside.drained]
		if trade := r.tradeBy(in, endOfTime); trade != nil {
			in.agreement.add(trade)
			return
		}
	}
	for _, in := range f.instruments {
		if err := in.agreement.finish(); err != nil && r.beside != nil {
			in.misfit = inFile(r.beside.name, err)
		} else if err != nil {
			in.misfit = r.named(err)
		}
	}
	f.ended = true
}
