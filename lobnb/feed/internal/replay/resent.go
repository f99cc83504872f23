package replay

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// Resent is for a feed that clears its book and sends it again, as after a lost
// connection. Nothing has happened at the exchange, so the order flow is told only
// what differs, and an order that comes back keeps its place in the queue.
type Resent struct {
	// Since is when the book was cleared.
	Since   time.Time
	cleared map[uint64]book.Event // the orders that have not come back, each as its cancel
}

// IsOpen reports whether orders have been cleared, and End has not been called since.
func (r *Resent) IsOpen() bool { return r.cleared != nil }

// Clear empties a book, and waits for its orders to come back. If there are none,
// it tells the order flow at once.
func (r *Resent) Clear(s *sink.Sink, in *sink.Instrument, orders *book.Orders, t time.Time) {
	r.Since = t
	if orders.Len() > 0 && !r.IsOpen() {
		r.cleared = map[uint64]book.Event{}
	}
	for _, side := range [...]book.Side{book.Bid, book.Ask} {
		if !r.IsOpen() {
			s.Send(in, book.Event{Time: t, Action: book.Clear, Side: side})
		}
		for id, ok := orders.Stalest(side); ok; id, ok = orders.Stalest(side) {
			_, order, _ := orders.Find(id)
			r.cleared[id] = book.Event{Action: book.Cancel, Side: side, ID: id, Price: order.Price, Size: order.Size}
			orders.Remove(id)
		}
	}
}

// Add takes the place of Sink.Send for an order that is added while IsOpen.
func (r *Resent) Add(s *sink.Sink, in *sink.Instrument, e book.Event) {
	old, known := r.cleared[e.ID]
	delete(r.cleared, e.ID)
	example := func() string { return fmt.Sprintf("order %d", e.ID) }
	if known && old.Side == e.Side && old.Price == e.Price && old.Size == e.Size {
		s.Note("orders that were cleared and sent again, which keep their places", example)
		return
	}
	s.Doubt("orders that were new or changed when the book was sent again, so their history is unknown", example)
	if known {
		e.Action = book.Replace
	}
	s.Send(in, e)
}

// End cancels the orders that have not come back.
func (r *Resent) End(s *sink.Sink, in *sink.Instrument) {
	for _, id := range slices.Sorted(maps.Keys(r.cleared)) {
		cancel := r.cleared[id]
		cancel.Time = r.Since
		s.Send(in, cancel)
	}
	r.cleared = nil
}
