// Package orders reads the table of obAnalytics. A row creates, changes or
// deletes one order, and the rows with one timestamp make one snapshot.
package orders

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
	"github.com/go-lob/lobnb/lobnb/feed/internal/trades"
)

// Format is the table.
var Format = format.Format{Name: "orders", Header: recognise, OpenTable: open, ReadsTrades: true}

func recognise(names []string, _ *sink.Options) bool {
	return header.Has(names, "id", "price", "volume", "action", "direction")
}

type events struct {
	*table.Table
	replay                               *replay.Replay
	symbols                              table.Symbols
	times                                *table.Times
	id, price, volume, action, direction int
	deleted                              deletions
	negative                             bool  // whether prices go below 0, which makes 0 a price
	flow                                 *flow // nil without trades
}

func open(t *table.Table) (_ format.Stepper, err error) {
	s := &events{
		Table: t, replay: replay.New(t.Sink, "orders").Mending(),
		id: t.Find("id"), price: t.Find("price"), volume: t.Find("volume"), action: t.Find("action"), direction: t.Find("direction"),
	}
	t.LearnNumbers(s.price, s.volume)
	s.negative = slices.ContainsFunc(t.SampleColumn(s.price), func(cell []byte) bool {
		price, _ := t.Number(s.price, cell)
		return price < 0
	})
	if s.times, err = t.TimesIn(t.Find("timestamp", "localtimestamp", "time", "exchangetimestamp"), time.UTC); err != nil {
		return nil, err
	}
	if s.symbols, err = t.Symbols(header.Symbol(t.Names)); err != nil || t.Input.Trades == nil {
		return s, err
	}
	rows, err := trades.OpenBeside(t)
	if err != nil {
		return nil, err
	}
	s.flow, t.Sink.Detail = &flow{rows: rows, replay: s.replay}, book.WithTrades
	if rows.NamesOrders {
		t.Sink.Detail = book.WithOrders
	}
	return s, nil
}

func (s *events) Step() error {
	if err := s.Next(); err == io.EOF {
		return s.finish()
	} else if err != nil {
		return err
	}
	in, err := s.symbols.Instrument()
	if in == nil {
		return err
	}
	e, err := s.parse(in)
	if err != nil {
		if volume, _ := s.Float(s.volume); volume < 0 {
			s.Sink.Note("events with a negative volume, skipped", func() string { return "order " + string(s.Cell(s.id)) })
			return nil
		}
		return err
	}
	if !in.Started() {
		s.Sink.Note(report.WarmUp, func() string { return book.FormatTime(e.Time) })
	}
	b := sink.State[book.Orders](in)
	inFlow := s.flow != nil && !s.flow.refuses(in, e)
	if err := s.replay.MoveTo(in, b, e.Time); err != nil {
		return err
	}
	if s.flow != nil {
		e.Time, s.flow.rows.ZeroIsPrice = in.Latest(), s.negative || s.flow.rows.ZeroIsPrice
		if err := s.flow.moveTo(e.Time); err != nil {
			return err
		}
	}
	s.apply(in, b, e, inFlow)
	return s.replay.Changed(in, b)
}

func (s *events) finish() error {
	if s.flow != nil {
		s.flow.release()
	}
	err := s.Sink.Flush(func(in *sink.Instrument) { s.replay.Publish(in, sink.State[book.Orders](in), in.Latest()) })
	if err == io.EOF && s.flow != nil && s.flow.within == 0 {
		return errors.New("none of its trades falls within the time of the orders: give the trades of the same day, in the same zone")
	}
	return err
}

func (s *events) parse(in *sink.Instrument) (e book.Event, err error) {
	if e.ID, err = s.OrderID(s.id); err != nil {
		return e, err
	}
	word := s.Word(s.action, "created", "deleted", "changed", "modified")
	if word < 0 {
		return e, s.BadCell(s.action, "is not created, changed or deleted")
	}
	e.Action = [...]book.Action{book.Add, book.Cancel, book.Replace, book.Replace}[word]
	// A delete needs only its id, and a market order may have no price.
	if e.Side, err = s.Side(s.direction); err != nil && e.Action != book.Cancel {
		return e, err
	}
	if e.Action != book.Cancel && !scan.Missing(s.Cell(s.price)) {
		order, err := s.PriceAndSize(s.price, s.volume)
		if err != nil {
			return e, err
		}
		e.Price, e.Size, e.Label = order.Price, order.Size, s.OrderLabel(s.id)
	}
	e.Time, err = s.times.Read(&in.Night)
	return e, err
}

const unpriced = "orders with no price or a price of 0, left out of the book"

func (s *events) apply(in *sink.Instrument, b *book.Orders, e book.Event, inFlow bool) {
	example := func() string { return "order " + string(s.Cell(s.id)) }
	unique := e.ID + uint64(in.Index)<<52 // among all the instruments
	side, old, known := b.Find(e.ID)
	if e.Price < 0 && !s.negative {
		if s.negative = true; s.Sink.Noted(unpriced) {
			s.Sink.Doubt("prices below 0 after orders at 0 were left out, though those may have rested", example)
		}
	}
	switch {
	case e.Action == book.Cancel:
		s.deleted.add(unique, deletion{e.Time.UnixNano(), known})
	case !known && s.deleted.overtook(unique, e):
		s.replay.Repaired("events after their order was deleted, ignored", example)
		return
	case e.Price == 0 && (!s.negative || scan.Missing(s.Cell(s.price))): // a market order, which does not rest
		if s.Sink.Note(unpriced, example); !known {
			return
		}
		e.Action, e.Size = book.Cancel, 0
	case e.Size > 0 && e.Size < 1e-9*old.Size:
		s.Sink.Note("orders left with no size but rounding, deleted", example)
		e.Action, e.Size = book.Cancel, 0
	}
	if known && e.Action == book.Cancel {
		e.Side, e.Price = side, old.Price
	}
	if inFlow {
		s.flow.send(in, b, e)
	}
	if b.Apply(e); !known && e.Action != book.Add {
		const unknown = "changes and deletes of orders not in the book"
		if price, _ := s.Float(s.price); price == 0 && !s.negative || s.flow.takes(in, e) {
			s.Sink.Note(unknown, example) // An order that came only to trade need not have rested.
		} else {
			s.replay.Repaired(unknown, example)
		}
	}
}

// deletions remembers at least the last few thousand deletes, in bounded memory.
// That is enough, for an event that arrives after its order's delete is only
// moments late.
type deletions struct{ newer, older map[uint64]deletion }

type deletion struct {
	time  int64 // in nanoseconds
	known bool  // whether the order was in the book
}

func (d *deletions) add(id uint64, last deletion) {
	const generation = 1 << 15
	if len(d.newer) >= generation {
		clear(d.older)
		d.newer, d.older = d.older, d.newer
	}
	if d.newer == nil {
		d.newer = map[uint64]deletion{}
	}
	d.newer[id] = last
}

// overtook reports whether an event belongs to an order whose delete arrived before it.
// A new order under the same id is created, after the old one's whole life or long after its end.
func (d *deletions) overtook(id uint64, e book.Event) bool {
	last, found := d.newer[id]
	if !found {
		last, found = d.older[id]
	}
	return found && (e.Action != book.Add || !last.known && e.Time.UnixNano()-last.time <= int64(nearby))
}
