package backtest

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Tiny is a size so small that any fill completes it, and that it leaves no trace in the book.
const Tiny = 1e-20

// Kind says what an order does when it reaches the exchange.
type Kind int

// The kinds of order.
const (
	// Limit crosses as far as its price allows, and the rest of it joins the queue at that price.
	Limit Kind = iota
	// Market crosses at any price. What the book cannot supply expires.
	Market
	// PostOnly is a Limit that is refused if it would cross.
	PostOnly
	// ImmediateOrCancel is a Limit whose rest expires.
	ImmediateOrCancel
	// FillOrKill crosses in full within its price, or else expires.
	FillOrKill
)

// String returns a name such as "post-only".
func (k Kind) String() string {
	return nameOf(int(k), "limit", "market", "post-only", "immediate-or-cancel", "fill-or-kill")
}

// Status is how far an order has come.
type Status int

// An order is Sent, may be Resting for a while, and ends in one of the other states.
const (
	Sent      Status = iota
	Resting          // in its queue, perhaps filled in part
	Filled           // in whole
	Cancelled        // by the trader
	Expired          // with size that it could not take at once
	Refused          // as a post-only order that would have crossed
	Closed           // by a gap in the data or the close of the market
)

// String returns a name such as "resting".
func (s Status) String() string {
	return nameOf(int(s), "sent", "resting", "filled", "cancelled", "expired", "refused", "closed")
}

func nameOf(i int, names ...string) string {
	if i < 0 || i >= len(names) {
		return strconv.Itoa(i)
	}
	return names[i]
}

// Request describes an order.
type Request struct {
	// Side is book.Bid to buy and book.Ask to sell.
	Side book.Side
	// Price is the limit, which a Market order does without.
	Price, Size float64
	Kind        Kind
}

// validate returns the faults that need no book to be seen.
func (r Request) validate() error {
	switch {
	case !r.Side.Valid():
		return errors.New("its side is neither bid nor ask")
	case r.Kind < Limit || r.Kind > FillOrKill:
		return fmt.Errorf("its kind is %v, which is none of the five", r.Kind)
	case !(r.Size > 0 && isFinite(r.Size)):
		return fmt.Errorf("its size is %v, and must be above 0", r.Size)
	case r.Kind != Market && !isFinite(r.Price):
		return fmt.Errorf("its price is %v", r.Price)
	}
	return nil
}

// Order is what a trader knows of one of its orders. The Request is as it was last sent or
// changed. Filled and Status are those of the last report, and so lag behind the exchange.
type Order struct {
	// ID counts a trader's orders from 1.
	ID int
	Request
	Filled float64
	Status Status

	working *working
	ending  bool // a cancel is on its way, or a change to a market order
}

// Done reports whether the order is known to have ended. So has a nil one.
func (o *Order) Done() bool { return o == nil || o.Status > Resting }

// direction is +1 for a purchase and −1 for a sale.
func direction(side book.Side) float64 { return -side.Sign() }
