package feed

import (
	"fmt"
	"io"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/dbn"
)

// orderRecord is one record of Databento's market-by-order schema.
type orderRecord struct {
	time                time.Time
	id                  uint64
	price, size         float64 // no price is NaN
	action, side, flags byte
}

func (o *orderRecord) changesBook() bool {
	return o.action != 'T' && o.action != 'F' && o.action != 'N'
}

func (o *orderRecord) check(r *Reader) error {
	switch o.action {
	case 'A', 'C', 'M', 'R', 'T', 'F', 'N':
	default:
		return r.badValue(`column "action"`, []byte{o.action}, "is not one of A, C, M, R, T, F and N")
	}
	if o.side != 'B' && o.side != 'A' && o.side != 'N' {
		return r.badValue(`column "side"`, []byte{o.side}, "is not one of B, A and N")
	}
	return nil
}

// marketByOrder applies a record, and emits the book if the record ends an event.
func (d *databento) marketByOrder(in *instrument, o *orderRecord) error {
	b := stateOf[databentoBook](in)
	d.noteGap(o.flags)
	if o.changesBook() {
		if !b.opened && o.action != 'R' && o.flags&dbn.FlagSnapshot == 0 {
			d.r.note("books that open with no snapshot or clear, and so lack the orders older than the file", nil)
		}
		b.opened, in.waiting = true, true
		d.change(&b.Orders, o)
		if err := d.changed(in, b.Len()); err != nil {
			return err
		}
	}
	if o.flags&dbn.FlagLast == 0 {
		return nil
	}
	t, ok, err := d.timeOf(in, o.time)
	if ok {
		in.waiting = false
		d.publish(in, b, t)
	}
	return err
}

func (d *databento) change(b *book.Orders, o *orderRecord) {
	example := func() string { return fmt.Sprintf("order %d", o.id) }
	side, id, size := book.Bid, o.id, o.size
	if o.side == 'A' {
		side = book.Ask
	}
	if o.action == 'R' {
		b.Clear(book.Bid)
		b.Clear(book.Ask)
		return
	}
	if o.flags&(dbn.FlagTopOfBook|dbn.FlagLevel) != 0 && o.side != 'N' {
		d.r.note("records that give a whole level, not an order, applied as such", nil)
		if o.flags&dbn.FlagTopOfBook != 0 {
			b.Clear(side)
		}
		// The level stands in the book as one order, numbered by its price.
		if id = math.Float64bits(o.price) ^ uint64(side) ^ 1<<63; o.action == 'C' {
			b.Reduce(id, size)
		} else if !math.IsNaN(o.price) {
			b.Put(id, side, o.price, size)
		}
		return
	}
	known := true
	switch {
	case o.action == 'C':
		known = b.Reduce(id, size)
	case o.side == 'N' || math.IsNaN(o.price):
		b.Remove(id)
		d.r.note("orders with no price or side, left out of the book", example)
	case o.action == 'M':
		known = b.Put(id, side, o.price, size)
	case b.Put(id, side, o.price, size) && o.flags&dbn.FlagSnapshot == 0:
		d.r.note("orders added twice, the second replacing the first", example)
	}
	if !known {
		d.r.note("cancels and changes of orders not in the book", example)
	}
}

// end passes on an error of reading. At the end of the file it notes the events
// that were begun and not finished.
func (d *databento) end(err error) error {
	if err == io.EOF {
		for _, in := range d.r.instruments.chosen {
			if in.waiting {
				d.r.note("events that the file ends in the middle of, left out", nil)
			}
		}
	}
	return err
}
