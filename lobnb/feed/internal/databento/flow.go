package databento

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/databento/dbn"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// flow turns an instrument's records into order flow. Databento reports a fill,
// and then takes its size off the order with a cancel or a change. An Execute
// does both, so that part of the cancel is not sent again.
type flow struct {
	aggressor byte               // the side of the trade whose fills are being listed, or 0
	filled    map[uint64]float64 // by order, and not yet taken off it
	resent    replay.Resent
}

// sendTrade passes on a record of any schema, if it is a trade. The id is as in book.Trade.
func (b *books) sendTrade(in *sink.Instrument, r *record, t time.Time, id uint64) {
	if r.action == 'T' && !math.IsNaN(r.price) {
		noSide := r.side != 'B' && r.side != 'A'
		b.sink.Send(in, book.Event{Time: t, Action: book.Trade, Side: r.bookSide(), NoSide: noSide, ID: id, Price: r.price, Size: r.size})
	}
}

// send passes on a record of the schema MBO, before it is applied to the book.
func (b *books) send(in *sink.Instrument, s *state, r *record) {
	e := book.Event{Time: r.time, Side: r.bookSide(), ID: r.id, Price: r.price, Size: r.size}
	if r.time.IsZero() {
		e.Time = in.Latest()
	}
	if s.resent.IsOpen() && !s.resends(in, r) {
		s.resent.End(b.sink, in)
	}
	if r.action != 'F' {
		s.aggressor = 0 // Nasdaq reports some fills with no trade before them.
	}
	side, old, known := s.Find(r.id)
	switch {
	case r.action == 'T':
		if s.aggressor = r.side; !known || r.side != "BA"[side] || old.Price == r.price {
			e.ID = 0
		}
		b.sendTrade(in, r, e.Time, e.ID)
		return
	case b.sink.Detail != book.WithOrders:
		return
	case r.action == 'R':
		clear(s.filled)
		s.resent.Clear(b.sink, in, &s.Orders, e.Time)
		return
	case r.action == 'F':
		if known {
			e.Side = side // the fills of an auction name none
		}
		isAggressor := s.aggressor == "BA"[e.Side] // a resting order that was moved across the spread
		if isAggressor && known && old.Price == r.price {
			isAggressor = false
			b.sink.Note("trades whose side is that of the order that rested at their price, kept as written", nil)
		}
		if isAggressor || !known && r.side == 'N' || math.IsNaN(r.price) {
			return
		}
		e.Action = book.Execute
		if s.filled == nil {
			s.filled = map[uint64]float64{}
		}
		s.filled[r.id] += r.size
	case r.action == 'C' && known:
		e.Action, e.Side, e.Price, e.Size = book.Cut, side, old.Price, r.size-s.filled[r.id]
		delete(s.filled, r.id)
		if e.Size <= 0 {
			return
		}
		if r.size >= old.Size {
			e.Action = book.Cancel
		}
	case (r.action == 'A' || r.action == 'M') && r.side != 'N' && !math.IsNaN(r.price):
		delete(s.filled, r.id)
		e.Label, e.Restated = r.label, r.action == 'A' && (r.flags&dbn.FlagSnapshot != 0 || s.resent.IsOpen())
		if r.action == 'M' {
			e.Action = book.Replace
		} else if s.resent.IsOpen() {
			s.resent.Add(b.sink, in, e)
			return
		}
	case (r.action == 'A' || r.action == 'M') && known:
		e.Action, e.Side, e.Price, e.Size = book.Cancel, side, old.Price, old.Size
	default:
		return
	}
	b.sink.Send(in, e)
}

// resends reports whether a record that follows a clear is still part of the book's resending.
func (s *state) resends(in *sink.Instrument, r *record) bool {
	return (r.action == 'A' || r.action == 'R') &&
		(r.flags&dbn.FlagSnapshot != 0 || in.Waiting || r.time.Equal(s.resent.Since))
}

// endEvent completes a snapshot. It also restores the orders that were filled and
// did not shrink, as an iceberg does when it shows more of itself.
func (b *books) endEvent(in *sink.Instrument, s *state, r *record, t time.Time) {
	s.aggressor = 0
	if r.flags&dbn.FlagSnapshot != 0 && r.action != 'R' {
		s.resent.End(b.sink, in)
	}
	if len(s.filled) == 0 {
		return
	}
	for _, id := range slices.Sorted(maps.Keys(s.filled)) {
		if side, level, known := s.Find(id); known {
			b.sink.Send(in, book.Event{Time: t, Action: book.Replace, Side: side, ID: id, Price: level.Price, Size: level.Size})
		}
	}
	clear(s.filled)
}

// levelFlow follows the trades among an instrument's records of price levels.
type levelFlow struct {
	best      [2]book.Level // of the last record
	tradeTime time.Time     // of the last trade, until its event has ended
}

// longestEvent bounds the wait for the flag that ends an event, which a file may lack.
const longestEvent = time.Millisecond

// lags reports whether a record's levels may not yet show the trades before it. The
// trades of one event all repeat the old book, and each order then leaves it in turn.
func (f *levelFlow) lags(r *record, t time.Time) bool {
	top := book.Snapshot{Bids: r.levels[book.Bid], Asks: r.levels[book.Ask]}
	before := f.best
	f.best = [2]book.Level{top.Level(book.Bid, 0), top.Level(book.Ask, 0)}
	switch {
	case r.action == 'T':
		f.tradeTime = t
		return f.best == before
	case r.flags&dbn.FlagLast != 0:
		f.tradeTime = time.Time{}
	}
	return !f.tradeTime.IsZero() && t.Sub(f.tradeTime) < longestEvent
}
