package backtest

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Parent is a large order that a Rule is to work.
type Parent struct {
	Side book.Side
	Size float64
	// Deadline is when whatever is left of it is sent across the spread.
	Deadline time.Time
}

// Rule is a way of working a parent order. At the deadline its orders are
// cancelled and the rest is crossed, so a rule that does nothing crosses then.
type Rule struct {
	Name string
	// Start is called for each parent order, with a Trader that has a market of its own.
	Start func(*Trader, Parent)
}

// Rules returns the five that are built in:
//
//   - cross crosses the spread at once.
//   - join joins the best quote of its own side, and stays at that price.
//   - peg does so too, and follows the best quote when that moves away from it.
//   - twap crosses in ten equal slices, evenly spaced from the start.
//   - advised weighs the book's drift against the chance of a fill, which it learns as the data passes.
func Rules() []Rule {
	return []Rule{{"cross", cross}, {"join", join}, {"peg", peg}, {"twap", twap}, {"advised", advised}}
}

func cross(t *Trader, p Parent) {
	order := t.Market(p.Side, p.Size)
	t.OnBook(func() {
		if order.Status == Expired { // The book could not supply all of it.
			order = t.Market(p.Side, order.Size-order.Filled)
		}
	})
}

func join(t *Trader, p Parent) { t.Limit(p.Side, t.Best(p.Side), p.Size) }

func peg(t *Trader, p Parent) {
	order := t.Limit(p.Side, t.Best(p.Side), p.Size)
	t.OnBook(func() {
		// When the best quote falls behind the order, the order is itself the best.
		if best := t.Best(p.Side); direction(p.Side)*(best-order.Price) > 0 {
			t.Reprice(order, best)
		}
	})
}

func twap(t *Trader, p Parent) {
	const slices = 10
	for k := range time.Duration(slices) {
		t.After(p.Deadline.Sub(t.Now())*k/slices, func() { t.Market(p.Side, p.Size/slices) })
	}
}
