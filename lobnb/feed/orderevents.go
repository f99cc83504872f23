package feed

import (
	"hash/fnv"
	"io"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/header"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// orderEventsFormat is the table of obAnalytics: a row creates, changes or
// deletes one order, and the rows with one timestamp make one snapshot.
var orderEventsFormat = format{
	name: "orders",
	header: func(names []string, _ *Options) bool {
		return header.Has(names, "id", "price", "volume", "action", "direction")
	},
	openTable: openOrderEvents,
}

type orderEvents struct {
	*table
	replay
	symbols                              symbols
	times                                *times
	id, price, volume, action, direction int
	deleted                              recentIDs
}

// The actions, in the order of their words.
const (
	created = iota
	deleted
)

func openOrderEvents(r *Reader, t *table) (_ source, err error) {
	find := func(keys ...string) int { return header.Find(t.names, keys...) }
	s := &orderEvents{table: t, replay: r.newReplay("orders", true),
		id: find("id"), price: find("price"), volume: find("volume"), action: find("action"), direction: find("direction")}
	t.learnNumbers(s.price, s.volume)
	if s.times, err = t.timesIn(find("timestamp", "localtimestamp", "time", "exchangetimestamp"), time.UTC); err != nil {
		return nil, err
	}
	s.symbols, err = t.symbols(header.Symbol(t.names))
	return s, err
}

func (s *orderEvents) step() error {
	r := s.table.r
	if err := s.next(); err == io.EOF {
		return r.flush(func(in *instrument) { s.publish(in, stateOf[book.Orders](in), in.latest) })
	} else if err != nil {
		return err
	}
	in, err := s.symbols.instrument()
	if in == nil {
		return err
	}
	id, err := s.orderID(s.id)
	if err != nil {
		return err
	}
	action := s.word(s.action, "created", "deleted", "changed", "modified")
	if action < 0 {
		return s.badCell(s.action, "is not created, changed or deleted")
	}
	side, err := s.side(s.direction)
	if err != nil {
		return err
	}
	var order book.Level
	if action != deleted {
		if order, err = s.priceAndSize(s.price, s.volume); err != nil {
			return err
		}
	}
	t, err := s.times.read(in)
	if err != nil {
		return err
	}
	if !in.started {
		r.note("warm-up: orders older than the file are unknown, so unless it opens with the whole book, its first minutes lack depth",
			func() string { return book.FormatTime(t) })
	}
	b := stateOf[book.Orders](in)
	if err := s.moveTo(in, b, t); err != nil {
		return err
	}
	in.waiting = true
	s.apply(b, id+uint64(in.index)<<52, action, side, order)
	return s.changed(in, b.Len())
}

// apply takes an id that no other instrument has.
func (s *orderEvents) apply(b *book.Orders, id uint64, action int, side book.Side, order book.Level) {
	example := func() string { return "order " + string(s.cell(s.id)) }
	known := false
	switch {
	case action == deleted:
		known = b.Remove(id)
		s.deleted.add(id)
	case s.deleted.has(id):
		s.table.r.note("events after their order was deleted, ignored", example)
		return
	case order.Price == 0: // a market order, which does not rest
		b.Remove(id)
		s.table.r.note("orders at a price of 0, left out of the book", example)
		return
	default:
		known = b.Put(id, side, order.Price, order.Size)
	}
	if !known && action != created {
		s.table.r.note("changes and deletes of orders not in the book", example)
	}
}

// orderID reads a number, or makes one from a text such as a UUID.
func (t *table) orderID(column int) (uint64, error) {
	cell := t.cell(column)
	if id, ok := scan.Uint(cell); ok {
		return id, nil
	}
	if scan.Missing(cell) {
		return 0, t.badCell(column, "is not the id of an order")
	}
	if v, err := t.numbers.Parse(cell); err == nil && len(cell) < 24 {
		// R writes 65600000 as 6.56e+07, but a spreadsheet's 2.00235E+15 is rounded.
		if v < 0 || v >= 1<<53 || v != float64(uint64(v)) || v >= 1e11 && len(cell) < 12 {
			return 0, t.badCell(column, "is not the whole id of an order")
		}
		return uint64(v), nil
	}
	h := fnv.New64a()
	_, _ = h.Write(cell) // never fails
	return h.Sum64(), nil
}

// recentIDs remembers at least the last few thousand ids, in bounded memory.
// An event that its order's delete overtook is only moments late.
type recentIDs struct{ newer, older map[uint64]struct{} }

func (s *recentIDs) add(id uint64) {
	const generation = 1 << 15
	if len(s.newer) >= generation {
		clear(s.older)
		s.newer, s.older = s.older, s.newer
	}
	if s.newer == nil {
		s.newer = map[uint64]struct{}{}
	}
	s.newer[id] = struct{}{}
}

func (s *recentIDs) has(id uint64) bool {
	if _, ok := s.newer[id]; ok {
		return true
	}
	_, ok := s.older[id]
	return ok
}
