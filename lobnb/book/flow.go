package book

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// Action is what an Event does.
type Action uint8

// The actions of order flow. The first six change the orders in a book.
const (
	// Add puts the order ID to rest at Price, behind those already there.
	Add Action = iota
	// Cut takes Size off the order ID, which keeps its place if any of it is left.
	Cut
	// Cancel removes the order ID.
	Cancel
	// Execute trades Size of the resting order ID at Price, and takes that size off it.
	Execute
	// Replace gives the order ID a new Price and Size, or adds it if it is
	// unknown. A new price or a larger size goes to the back of the queue.
	Replace
	// Clear removes every order of one Side.
	Clear
	// Trade reports that Size changed hands at Price. It changes no order: where
	// a feed names the orders, each has an Execute of its own after the Trade.
	// Its ID is 0, unless it names a resting order that was moved across the spread
	// to take the trade. A Cancel or a Replace then takes that order from its old place.
	Trade
	// Quote shows the whole Book, at a moment when no change is half done.
	Quote
)

// Event is one step of order flow: a change to an order, a trade, or a view of
// the book. In a stream of events the times never decrease.
type Event struct {
	Time   time.Time
	Action Action
	// Side is that of the order or, in a Trade, of the aggressor: Bid if a buyer
	// took the offer.
	Side Side
	// NoSide marks a Trade whose aggressor is unknown, or that has none, as in an auction.
	NoSide bool
	// Hidden marks a Trade that took nothing from the visible book.
	Hidden bool
	// Lags marks a Quote that may not yet show the trades just before it. A later
	// Quote will, so the fall in size that it shows is no cancel.
	Lags bool
	// Shallow marks a Quote of a source that shows no orders beyond the quote's levels,
	// though it shows every order within them.
	Shallow bool
	// Restated marks an Add that lists an order which was resting already, as a feed's opening snapshot does.
	Restated bool
	ID       uint64
	// Label is the id as the file has it, where that is not the digits of ID, as with a UUID.
	// It is set in an Add or a Replace.
	Label string
	// Price is NaN in a Trade that stands for the volume between two snapshots,
	// if the feed gives no price for it.
	Price, Size float64
	// Book is set in a Quote. It is valid only until the next event.
	Book *Snapshot
	// Detail says how much of the order flow the source shows at this moment.
	Detail Detail
}

// Check returns an error if the event makes no sense, whatever came before it.
func (e *Event) Check() error {
	switch {
	case e.Detail < WithSnapshots || e.Detail > WithOrders:
		return fmt.Errorf("it has the unknown detail %d", e.Detail)
	case e.Action == Quote && e.Book == nil:
		return errors.New("it is a quote without a book")
	case e.Action == Quote:
		return nil
	case e.Action > Quote:
		return fmt.Errorf("it has the unknown action %d", e.Action)
	case !e.Side.Valid():
		return errors.New("it is on neither side of the book")
	case !(e.Size >= 0 && e.Size <= math.MaxFloat64):
		return fmt.Errorf("it has the size %v", e.Size)
	case !(math.Abs(e.Price) <= math.MaxFloat64) && (e.Action == Add || e.Action == Replace || e.Action == Execute):
		return fmt.Errorf("it has the price %v", e.Price)
	}
	return nil
}

// Detail says how much of the order flow a source shows. Each value includes
// what those before it show.
type Detail int

// The kinds of data, from the least detailed to the most.
const (
	// WithSnapshots has Quote events only.
	WithSnapshots Detail = iota
	// WithVolume also has, before a Quote, one Trade for all the volume since the last.
	WithVolume
	// WithTrades has every Trade, but no orders.
	WithTrades
	// WithOrders has every change to every order.
	WithOrders
)

// String describes the data in a few words, such as "levels and trades".
func (d Detail) String() string {
	switch d {
	case WithVolume:
		return "snapshots and volume"
	case WithTrades:
		return "levels and trades"
	case WithOrders:
		return "every order"
	}
	return "snapshots only"
}
