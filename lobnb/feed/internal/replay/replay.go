// Package replay makes snapshots of the books that a format rebuilds from changes.
package replay

import (
	"cmp"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

const (
	// defaultDepth is how many levels are kept if the user asks for no number.
	defaultDepth = 10
	// staleAfter is how long a crypto book may stay crossed before it is mended.
	staleAfter = 5 * time.Second
	// Repairs are heavy once there is a run of more than one in every repairEvery
	// changes, which exceeds that rate by toleratedRepairs.
	repairEvery, toleratedRepairs = 100, 10
)

// Book is a book.Ladder or a book.Orders.
type Book interface {
	AppendBest(dst []book.Level, side book.Side, n int) []book.Level
	Len() int
	Crossed() bool
	DropStale() (book.Side, book.Level)
}

// Replay publishes the books of one file.
type Replay struct {
	sink         *sink.Sink
	unit         string
	sides        [2][]book.Level
	crossedSince map[*sink.Instrument]time.Time // nil unless crossed books are mended
	// strain rises by repairEvery with each repair, and falls by 1 with each change.
	strain int
}

// New returns a Replay of books that hold "orders" or "levels".
func New(s *sink.Sink, unit string) *Replay {
	s.Depth = cmp.Or(s.Options.Levels, defaultDepth)
	if s.Options.WholeBook && unit == "levels" {
		s.Depth = cmp.Or(s.Options.Levels, sink.MaxDepth)
	}
	return &Replay{sink: s, unit: unit}
}

// Mending is for feeds that lose deletes: a book that stays crossed has its stale
// side dropped. An exchange's own book is crossed only in an auction, and must
// not be mended.
func (r *Replay) Mending() *Replay {
	r.crossedSince = map[*sink.Instrument]time.Time{}
	return r
}

// Changed records a change to an instrument's book, and checks the limit on its size.
func (r *Replay) Changed(in *sink.Instrument, b Book) error {
	in.Waiting, r.strain = true, max(r.strain-1, 0)
	return r.sink.Holds(in, b.Len(), r.unit)
}

// Repaired counts an event that did not fit a book of orders. Many of them in a short
// run mean that the book is not the real one, which makes fills doubtful.
func (r *Replay) Repaired(what string, example func() string) {
	r.sink.Note(what, example)
	if r.strain += repairEvery; r.strain > toleratedRepairs*repairEvery && r.sink.Detail >= book.WithTrades {
		r.strain = 0
		r.sink.Doubt("runs of many events that do not fit the book, so orders are missing and the queues may be wrong", nil)
	}
}

// Apply changes an instrument's orders and sends the event on. It counts an event
// that does not fit the book.
func (r *Replay) Apply(in *sink.Instrument, b *book.Orders, e book.Event) error {
	example := func() string { return fmt.Sprintf("order %d", e.ID) }
	side, old, known := b.Find(e.ID)
	unknown := "cancels and changes of orders not in the book"
	if e.Action == book.Execute {
		unknown = "executions of orders not in the book"
	}
	switch {
	case e.Action == book.Add && known:
		r.Repaired("orders added twice, the second replacing the first", example)
	case e.Action == book.Add:
	case !known && r.sink.Shallow:
		r.sink.Note(unknown, example) // It is older than the file, or came from beyond its levels.
	case !known:
		r.Repaired(unknown, example)
	case e.Action == book.Execute && e.Size > old.Size:
		r.Repaired("executions larger than their order, which they remove", example)
	case e.Action == book.Cut:
		e.Side, e.Price = side, old.Price
	case e.Action == book.Cancel:
		e.Side, e.Price, e.Size = side, old.Price, old.Size
	}
	b.Apply(e)
	r.sink.Send(in, e)
	return r.Changed(in, b)
}

// Publish emits the book as it stands after an event.
func (r *Replay) Publish(in *sink.Instrument, b Book, t time.Time) {
	if r.crossedSince != nil {
		r.mend(in, b, t)
	}
	for side := range r.sides {
		r.sides[side] = b.AppendBest(r.sides[side][:0], book.Side(side), r.sink.Depth)
	}
	if r.sink.OnBook != nil {
		r.sink.OnBook(t, b)
	}
	in.Waiting = false
	r.sink.Emit(in, t, r.sides[book.Bid], r.sides[book.Ask])
}

// MoveTo takes the time of a row, in a format whose rows with one time are one
// event. A later time completes the waiting event, which is then published.
func (r *Replay) MoveTo(in *sink.Instrument, b Book, t time.Time) error {
	waitingSince := in.Latest()
	_, later, err := r.sink.Advance(in, t)
	if later && in.Waiting {
		r.Publish(in, b, waitingSince)
	}
	return err
}

func (r *Replay) mend(in *sink.Instrument, b Book, t time.Time) {
	for b.Crossed() {
		since, ok := r.crossedSince[in]
		if !ok {
			r.crossedSince[in] = t
		}
		if !ok || t.Sub(since) < staleAfter {
			return
		}
		side, stale := r.dropStale(in, b, t)
		what := "stale " + r.unit + " dropped from a book that had been crossed for 5 s"
		example := func() string { return fmt.Sprintf("%v of %v at %v", side, stale.Size, stale.Price) }
		if _, ofOrders := b.(*book.Orders); ofOrders {
			r.Repaired(what, example)
		} else {
			r.sink.Note(what, example)
		}
	}
	delete(r.crossedSince, in)
}

// dropStale also tells the order flow, if the book is one of orders.
func (r *Replay) dropStale(in *sink.Instrument, b Book, t time.Time) (book.Side, book.Level) {
	orders, ok := b.(*book.Orders)
	if !ok {
		return b.DropStale()
	}
	var ids [2]uint64
	for side := range ids {
		ids[side], _ = orders.Stalest(book.Side(side))
	}
	side, stale := b.DropStale()
	r.sink.Send(in, book.Event{Time: t, Action: book.Cancel, Side: side, ID: ids[side], Price: stale.Price, Size: stale.Size})
	return side, stale
}
