package lobster

import (
	"io"
	"time"
	_ "time/tzdata" // for New York time on systems without a zone database

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// The types of message.
const (
	added = iota + 1
	cut
	deleted
	executed
	hiddenTrade
	crossTrade
	halt
)

// endOfHiddenSides is when Nasdaq began to give every hidden order the direction 1.
var endOfHiddenSides = time.Date(2014, time.July, 14, 0, 0, 0, 0, time.UTC)

// messages reads the file of messages.
type messages struct {
	*table.Table
	instrument                       *sink.Instrument // nil if another was asked for
	times                            *table.Times
	kind, id, size, price, direction int
}

func openMessages(in *input.Input) (*messages, error) {
	t, first, err := openTable(in, isMessageRow)
	if err != nil {
		return nil, err
	}
	in.Sink.Place, in.Sink.Detail = t.Place, book.WithOrders
	m := &messages{Table: t, kind: t.Find("type", "eventtype", "event"), id: first + 2, size: first + 3, price: first + 4, direction: first + 5}
	if m.kind == table.NoColumn {
		m.kind = first + 1
	}
	if symbol := ticker(in.Name()); len(symbol) == 0 {
		m.instrument = in.Sink.Unnamed()
	} else if m.instrument, err = in.Sink.Instrument(symbol); err != nil {
		return nil, err
	}
	if named := header.Times(t.Names); len(named) > 0 {
		first = named[0]
	}
	newYork, err := time.LoadLocation("America/New_York")
	m.times = t.TimesAs(first, stamp.Named("midnight_s"), newYork)
	return m, err
}

// readTime returns the type and the time of the current message.
func (m *messages) readTime() (kind uint64, t time.Time, err error) {
	if kind, err = m.Count(m.kind, halt); err != nil {
		return 0, t, err
	}
	if t, err = m.times.Read(&m.instrument.Night); err == nil && kind == halt {
		m.Sink.Note("messages of a trading halt or its end", func() string { return book.FormatTime(t) })
	}
	return kind, t, err
}

// apply sends the current message as order flow, and changes the book by it.
func (m *messages) apply(r *replay.Replay, kind uint64, t time.Time) error {
	if kind == crossTrade {
		m.Sink.Note("totals of an auction, passed over since its executions have messages of their own", nil)
	}
	if kind >= crossTrade || kind == 0 {
		return nil
	}
	level, err := m.PriceAndSize(m.price, m.size)
	if err != nil {
		return err
	}
	e := book.Event{Time: t, Price: level.Price / priceScale, Size: level.Size}
	if direction, err := m.Float(m.direction); err != nil {
		return err
	} else if direction == -1 {
		e.Side = book.Ask
	} else if direction != 1 {
		return m.BadCell(m.direction, "is neither 1 nor -1")
	}
	if kind < hiddenTrade {
		if e.ID, err = m.OrderID(m.id); err != nil {
			return err
		}
	}
	if kind == added {
		e.Label = m.OrderLabel(m.id)
	}
	orders := sink.State[book.Orders](m.instrument)
	if kind == executed {
		if side, _, known := orders.Find(e.ID); known && side != e.Side {
			m.Sink.Note("executions whose direction is not their order's, turned round", nil)
			e.Side = side
		}
	}
	if kind >= executed {
		// The direction is that of the resting order.
		trade := book.Event{Time: t, Action: book.Trade, Side: e.Side.Opposite(), Hidden: kind == hiddenTrade, Price: e.Price, Size: e.Size}
		trade.NoSide = trade.Hidden && (!book.Dated(t) || t.After(endOfHiddenSides))
		m.Sink.Send(m.instrument, trade)
	}
	if kind == hiddenTrade {
		return nil
	}
	e.Action = [...]book.Action{added: book.Add, cut: book.Cut, deleted: book.Cancel, executed: book.Execute}[kind]
	return r.Apply(m.instrument, orders, e)
}

// alone rebuilds the book from the messages, for want of the other file.
type alone struct {
	*messages
	replay *replay.Replay
}

func openAlone(in *input.Input, missing string) (format.Stepper, error) {
	m, err := openMessages(in)
	if err != nil {
		return nil, err
	}
	in.Sink.Doubt("the order-book file is missing, so the book is rebuilt from the messages, and lacks the orders older than the file",
		func() string { return missing })
	// The messages leave out what happens beyond the levels that were ordered, deletes too.
	return alone{m, replay.New(in.Sink, "orders").Mending()}, nil
}

func (a alone) Step() error {
	if a.instrument == nil {
		return io.EOF
	}
	if err := a.Next(); err != nil {
		return err
	}
	kind, t, err := a.readTime()
	if err != nil {
		return err
	}
	if t, _, err = a.Sink.Advance(a.instrument, t); err != nil {
		return err
	}
	if err := a.apply(a.replay, kind, t); err != nil {
		return err
	}
	a.replay.Publish(a.instrument, sink.State[book.Orders](a.instrument), t)
	return nil
}
