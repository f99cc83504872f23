package source

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Sequence reads a user's snapshots, and checks them as a file's reader would.
func Sequence(name string, snapshots iter.Seq2[book.Snapshot, error]) Origin {
	return sequence(name, "snapshot", book.WithSnapshots, func(yield func(book.Event, error) bool) {
		var snapshot book.Snapshot
		for s, err := range snapshots {
			if snapshot = s; !yield(book.Event{Time: s.Time, Action: book.Quote, Book: &snapshot}, err) {
				return
			}
		}
	})
}

// EventSequence reads a user's events. If they show every order, it rebuilds the book from those.
func EventSequence(name string, detail book.Detail, events iter.Seq2[book.Event, error]) Origin {
	return sequence(name, "event", detail, events)
}

// sequence ranges over the events again for each pass. It is an error if one finds another number of them than the first did.
func sequence(name, unit string, detail book.Detail, events iter.Seq2[book.Event, error]) Origin {
	var firstLength atomic.Pointer[int]
	each := func(o feed.Options, _ func(*feed.Reader), visit stream.Visitor) (feed.Report, error) {
		p := sequencePass{options: o, unit: unit, visit: visit, report: feed.Report{Format: unit + "s from a program", Detail: detail}}
		if o.Format != "" || o.Symbol != "" || o.DateOrder != "" || o.Trades != "" || len(o.Columns) > 0 || !o.Date.IsZero() {
			return p.report, fmt.Errorf("%s: Format, Symbol, Date, DateOrder, Columns and Trades apply to files, and not to a sequence of %ss", name, unit)
		}
		for e, err := range events {
			p.count++
			if err != nil {
				return p.report, fmt.Errorf("%s: at %s %d: %w", name, unit, p.count, err)
			}
			switch fault := p.fault(&e); {
			case fault == "":
				if err := p.accept(e); err != nil {
					return p.report, err
				}
			case o.Lenient:
				p.note("bad "+unit+"s skipped", fault)
			default:
				return p.report, fmt.Errorf("%s: %s %d: %s; mend it, or skip such %[2]ss with lobnb.Lenient", name, unit, p.count, fault)
			}
		}
		length := p.count
		firstLength.CompareAndSwap(nil, &length)
		if first := *firstLength.Load(); length != first {
			return p.report, fmt.Errorf("%s: the sequence gave %s at first and now %d, so it can be read only once; "+
				"to go through it again, make it start from its beginning each time", name, phrase.Count(first, unit), length)
		}
		return p.report, p.quoteOrders()
	}
	return Origin{Name: name, Label: name, Each: each}
}

// sequencePass is the state of one pass over a user's events.
type sequencePass struct {
	options feed.Options
	unit    string
	visit   stream.Visitor
	report  feed.Report
	count   int           // of the events so far, good or bad
	latest  book.Event    // the last good one
	quote   book.Snapshot // the last book, in slices of our own

	orders  book.Orders
	changed bool // they have changed since the last quote
}

// fault says what is wrong with the next event, or returns "".
func (p *sequencePass) fault(e *book.Event) string {
	switch detail := p.report.Detail; {
	case e.Time.IsZero():
		return "its Time is not set"
	case !p.latest.Time.IsZero() && e.Time.Before(p.latest.Time):
		return fmt.Sprintf("the time goes back from %s to %s", book.FormatTime(p.latest.Time), book.FormatTime(e.Time))
	case e.Check() != nil:
		return e.Check().Error()
	case e.Action < book.Trade && detail < book.WithOrders || e.Action == book.Trade && detail == book.WithSnapshots:
		return fmt.Sprintf("it has no place in data with %v", detail)
	case e.Action != book.Quote:
		return ""
	}
	for _, side := range [...]book.Side{book.Bid, book.Ask} {
		for k, level := range e.Book.Levels(side) {
			if !level.Empty() && !(level.Size > 0 && level.Size <= math.MaxFloat64 && math.Abs(level.Price) <= math.MaxFloat64) {
				return fmt.Sprintf("%v level %d has the price %v and the size %v, but both must be finite and the size not negative",
					side, k, level.Price, level.Size)
			}
		}
	}
	return ""
}

// accept hands a good event on as the options would have it.
func (p *sequencePass) accept(e book.Event) error {
	if e.Action == book.Quote {
		p.changed = false
	} else if e.Time.After(p.latest.Time) {
		if err := p.quoteOrders(); err != nil {
			return err
		}
	}
	if zone := p.options.Location; zone != nil && book.Dated(e.Time) {
		e.Time = e.Time.In(zone)
	}
	e.Detail = p.report.Detail
	if e.Action == book.Quote {
		p.quote.Time, p.quote.TradingDay, p.quote.Rolled = e.Time, e.Book.TradingDay, e.Book.Rolled
		p.quote.Bids = p.appendLevels(p.quote.Bids[:0], e.Book.Bids, book.Bid)
		p.quote.Asks = p.appendLevels(p.quote.Asks[:0], e.Book.Asks, book.Ask)
		e.Book = &p.quote
	} else if e.Action < book.Trade {
		p.orders.Apply(e)
		p.changed = true
	}
	if p.latest = e; e.Action != book.Quote && !p.options.Events {
		return nil
	}
	return p.visit("", &p.latest)
}

// quoteOrders shows the book after the orders of one time stamp, unless the user has done so.
func (p *sequencePass) quoteOrders() error {
	if !p.changed {
		return nil
	}
	depth := cmp.Or(p.options.Levels, defaultDepth)
	bids, asks := p.orders.AppendBest(p.quote.Bids[:0], book.Bid, depth), p.orders.AppendBest(p.quote.Asks[:0], book.Ask, depth)
	return p.accept(book.Event{Time: p.latest.Time, Action: book.Quote, Book: &book.Snapshot{Bids: bids, Asks: asks}})
}

// appendLevels copies the levels that are wanted. Prices out of order get only a note, because
// a feed that changes one level at a time passes through such states.
func (p *sequencePass) appendLevels(own, levels []book.Level, side book.Side) []book.Level {
	for k, level := range levels {
		if level.Empty() {
			level = book.Level{}
		} else if k > 0 && !levels[k-1].Empty() && side.Sign()*(level.Price-levels[k-1].Price) < 0 {
			p.note("levels with a better price than the one before, though the best must come first", side.String()+" level "+strconv.Itoa(k))
		}
		if p.options.Levels == 0 || k < p.options.Levels {
			own = append(own, level)
		}
	}
	return own
}

func (p *sequencePass) note(what, example string) {
	if i := slices.IndexFunc(p.report.Notes, func(n feed.Note) bool { return n.What == what }); i >= 0 {
		p.report.Notes[i].Count++
		return
	}
	p.report.Notes = append(p.report.Notes, feed.Note{What: what, Count: 1, First: fmt.Sprintf("%s %d, %s", p.unit, p.count, example)})
}
