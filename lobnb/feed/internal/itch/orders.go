package itch

import (
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// clear drops the orders that the day before has left, in a series of files.
func (f *file) clear(in *sink.Instrument) {
	if orders := sink.State[book.Orders](in); orders.Len() > 0 {
		for _, side := range [...]book.Side{book.Bid, book.Ask} {
			orders.Clear(side)
			f.sink.Send(in, book.Event{Time: in.Latest(), Action: book.Clear, Side: side})
		}
	}
}

// apply sends a message as order flow, and changes the book by it. The messages of one time stamp are one event.
func (f *file) apply(in *sink.Instrument, m message) error {
	isAdd := m.kind() == 'A' || m.kind() == 'F'
	if m.clock() >= 24*time.Hour {
		return f.sink.BadRow("its time is %v after midnight", m.clock())
	}
	if isAdd && m[19] != 'B' && m[19] != 'S' {
		return f.sink.BadValue("the side", m[19:20], "is neither B nor S")
	}
	orders := sink.State[book.Orders](in)
	if err := f.replay.MoveTo(in, orders, f.calendar.OnItsDate(&in.Night, m.clock())); err != nil {
		return err
	}
	e := book.Event{Time: in.Latest()}
	switch {
	case isAdd:
		if e.ID, e.Size, e.Price = m.number(11), m.shares(20), m.price(32); m[19] == 'S' {
			e.Side = book.Ask
		}
		return f.replay.Apply(in, orders, e)
	case m.kind() == 'P': // Its side has been B for every hidden order since 2014.
		f.sendUnseen(in, e, m.price(32), m.shares(20))
	case m.kind() == 'Q':
		f.sendUnseen(in, e, m.price(27), float64(m.number(11)))
	case m.kind() == 'B':
		f.sink.Note("trades that the exchange later broke, kept as they were first reported", nil)
	default:
		return f.change(in, orders, e, m)
	}
	return nil
}

// sendUnseen sends a hidden trade or the total of a cross. Neither changes a visible order by itself.
func (f *file) sendUnseen(in *sink.Instrument, e book.Event, price, size float64) {
	if e.Action, e.NoSide, e.Hidden, e.Price, e.Size = book.Trade, true, true, price, size; size > 0 {
		f.sink.Send(in, e)
	}
}

// change takes a message about a resting order, whose side and price only the book knows.
func (f *file) change(in *sink.Instrument, orders *book.Orders, e book.Event, m message) error {
	side, resting, known := orders.Find(m.number(11))
	if !known {
		f.replay.Repaired("messages about orders not in the book", func() string { return fmt.Sprint("order ", m.number(11)) })
		return nil
	}
	e.ID, e.Side, e.Price = m.number(11), side, resting.Price
	switch m.kind() {
	case 'D':
		e.Action = book.Cancel
	case 'X':
		e.Action, e.Size = book.Cut, m.shares(19)
	case 'U': // The order gets a new id, and loses its place.
		e.Action = book.Cancel
		if err := f.replay.Apply(in, orders, e); err != nil {
			return err
		}
		e.Action, e.ID, e.Size, e.Price = book.Add, m.number(19), m.shares(27), m.price(31)
	case 'E', 'C':
		e.Action, e.Size = book.Execute, m.shares(19)
		trade := book.Event{Time: e.Time, Action: book.Trade, Side: side.Opposite(), Price: e.Price, Size: e.Size}
		if m.kind() == 'C' {
			trade.Price = m.price(32)
		}
		// What is marked as not printable is part of a cross, whose total has a message of its own.
		if m.kind() == 'E' || m[31] != 'N' {
			f.sink.Send(in, trade)
		}
	}
	return f.replay.Apply(in, orders, e)
}
