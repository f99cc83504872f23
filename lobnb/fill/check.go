package fill

import (
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/queue"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Agreement counts the real orders that a trial order did and did not keep step with.
type Agreement struct {
	// Traded counts the real orders that traded, and TradedApart those of them whose
	// trial order filled at another time than their first trade.
	Traded, TradedApart int
	// Cancelled counts those that left their queue without a trade, and PassedOver
	// those of them whose trial order had filled before that.
	Cancelled, PassedOver int
	// Failures are the first twenty orders of TradedApart and PassedOver.
	Failures []Failure
}

// Failed returns the number of real orders that failed the check.
func (a Agreement) Failed() int { return a.TradedApart + a.PassedOver }

// Failure is a real order whose trial order did not keep step with it.
type Failure struct {
	ID uint64
	// Order is the real order as it joined its queue.
	Order
	// Ended is when it first traded or, if not Traded, when it left its queue.
	Ended  time.Time
	Traded bool
	// Filled is when the trial order filled. It is the zero time if it did not.
	Filled time.Time
}

// Check tests the rules for trial orders against real ones. It puts a tiny trial
// order just ahead of each real order that joins a queue within the hours. That
// trial order must fill exactly when the real one first trades, and so not at
// all if it never does. Orders whose fate falls outside the hours do not count.
// A failure shows a market that does not keep price-time priority, such as an
// auction, or events that the data lacks.
func Check(flow Flow, hours book.Hours) (Agreement, error) {
	if flow.Detail != book.WithOrders {
		return Agreement{}, fmt.Errorf("the check needs every order, and this data has %v", flow.Detail)
	}
	c := checker{hours: hours, pairs: map[uint64]pair{}}
	if err := flow.run(book.DefaultSampling(), stream.Handler{Event: c.replay}); err != nil {
		return Agreement{}, err
	}
	return c.Agreement, nil
}

// pair is a real order that has not traded, and the trial order just ahead of it.
type pair struct {
	order  Order
	ticket uint64
	trial  *queue.Trial
}

type checker struct {
	market queue.Market
	Agreement
	hours book.Hours
	pairs map[uint64]pair // by the id of the real order
}

func (c *checker) replay(e *book.Event) error {
	if e.Action != book.Trade && e.Action != book.Quote {
		c.step(e)
	}
	return nil
}

func (c *checker) step(e *book.Event) {
	ticket := c.market.Orders().NextTicket()
	c.market.Apply(e)
	if e.Action == book.Clear {
		for id, p := range c.pairs {
			if p.order.Side == e.Side {
				delete(c.pairs, id)
			}
		}
		c.market.WithdrawFunc(func(o *queue.Trial) bool { return o.Side == e.Side })
		return
	}
	now := c.market.Orders().Ticket(e.ID)
	p, paired := c.pairs[e.ID]
	if paired && (e.Action == book.Execute || now != p.ticket) {
		c.count(e, p)
		c.market.Withdraw(p.trial)
		delete(c.pairs, e.ID)
	}
	if now == ticket && c.hours.Cover(e.Time, e.Time) {
		trial := c.market.PlaceBefore(e.ID, queue.Order{Time: e.Time, Side: e.Side, Price: e.Price})
		c.pairs[e.ID] = pair{Order{Time: e.Time, Side: e.Side, Price: e.Price, Size: e.Size}, ticket, trial}
	}
}

// count takes in a pair whose real order has just traded or left its queue.
func (c *checker) count(e *book.Event, p pair) {
	if !c.hours.Cover(e.Time, e.Time) {
		return
	}
	traded := e.Action == book.Execute
	life, wait := e.Time.Sub(p.order.Time), p.trial.Likely.Wait
	if traded {
		c.Traded++
	} else {
		c.Cancelled++
	}
	switch {
	case traded && wait != life:
		c.TradedApart++
	case !traded && wait < life:
		c.PassedOver++
	default:
		return
	}
	const listed = 20
	if len(c.Failures) < listed {
		failure := Failure{ID: e.ID, Order: p.order, Ended: e.Time, Traded: traded}
		if wait != queue.Never {
			failure.Filled = p.order.Time.Add(wait)
		}
		c.Failures = append(c.Failures, failure)
	}
}
