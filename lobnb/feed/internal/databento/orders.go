package databento

import (
	"fmt"
	"math"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/databento/dbn"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

func (b *books) checkOrder(r *record) error {
	if strings.IndexByte("ACMRTFN", r.action) < 0 {
		return b.sink.BadValue(`column "action"`, []byte{r.action}, "is not one of A, C, M, R, T, F and N")
	}
	if r.side != 'B' && r.side != 'A' && r.side != 'N' {
		return b.sink.BadValue(`column "side"`, []byte{r.side}, "is not one of B, A and N")
	}
	return nil
}

// applyOrder takes a record of the schema MBO. Trades and fills leave the book
// as it is, since a cancel or a change follows each fill.
func (b *books) applyOrder(in *sink.Instrument, s *state, r *record) error {
	if !r.hasBook() {
		return nil
	}
	if !s.opened && r.action != 'R' && r.flags&dbn.FlagSnapshot == 0 {
		b.sink.Note("books that open with no snapshot or clear, and so lack the orders older than the file", nil)
	}
	s.opened = true
	switch {
	case r.action == 'R':
		s.Clear(book.Bid)
		s.Clear(book.Ask)
	case r.givesLevel():
		b.changeLevel(s, r)
	default:
		b.changeOrder(s, r)
	}
	return b.replay.Changed(in, s)
}

// givesLevel reports whether a record of the schema MBO is a whole level, not an order.
func (r *record) givesLevel() bool {
	return r.flags&(dbn.FlagTopOfBook|dbn.FlagLevel) != 0 && r.side != 'N' && r.hasBook()
}

func (r *record) bookSide() book.Side {
	if r.side == 'A' {
		return book.Ask
	}
	return book.Bid
}

func (b *books) changeOrder(s *state, r *record) {
	example := func() string { return fmt.Sprintf("order %d", r.id) }
	known := true
	switch {
	case r.action == 'C':
		known = s.Reduce(r.id, r.size)
	case r.side == 'N' || math.IsNaN(r.price):
		s.Remove(r.id)
		b.sink.Note("orders with no price or side, left out of the book", example)
	case r.action == 'M':
		known = s.Put(r.id, r.bookSide(), r.price, r.size)
	case s.Put(r.id, r.bookSide(), r.price, r.size) && r.flags&dbn.FlagSnapshot == 0:
		b.replay.Repaired("orders added twice, the second replacing the first", example)
	}
	if !known {
		b.replay.Repaired("cancels and changes of orders not in the book", example)
	}
}

// changeLevel takes a record that gives a whole level. The level stands in the
// book as one order, numbered by its price.
func (b *books) changeLevel(s *state, r *record) {
	b.sink.Note("records that give a whole level, not an order, applied as such", nil)
	side := r.bookSide()
	if r.flags&dbn.FlagTopOfBook != 0 {
		s.Clear(side)
	}
	id := math.Float64bits(r.price) ^ uint64(side) ^ 1<<63
	if r.action == 'C' {
		s.Reduce(id, r.size)
	} else if !math.IsNaN(r.price) {
		s.Put(id, side, r.price, r.size)
	}
}
