package fill

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/queue"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Life is one trial order's way through its queue.
type Life struct {
	Trial
	// Moves are the events that changed the size ahead of it or filled some of it.
	Moves []Move
}

// Move is one step in the life of an order. Unless the data shows every order,
// its sizes are estimates.
type Move struct {
	Time time.Time
	// Action is that of the event. Without order ids it is a Trade, or a Quote that
	// showed a shorter queue or an opposite quote at the order's price.
	Action book.Action
	// Ahead is the size ahead of the order after the event, and Filled is how much
	// of it has been filled by then. Ahead is NaN until the queue has been in view.
	Ahead, Filled float64
	// Complete marks the last move of an order that was filled.
	Complete bool
}

// Follow places one trial order, at any time and price, and returns its life.
// Of the settings it uses the sampling, the tick and the horizon. It reads the
// flow no further than it needs to.
func Follow(flow Flow, s Settings, order Order) (Life, error) {
	if err := cmp.Or(order.validate(), s.Validate()); err != nil {
		return Life{}, err
	}
	f := follower{watch: watch{settings: s}, order: order, err: errNoBook(order.Time)}
	f.place, f.handOn = f.placeOrder, f.keepLife
	err := flow.run(s.Sampling, stream.Handler{
		Start: f.start, Event: f.follow, Change: f.changed,
		Gap: func(g book.Gap) error { return cmp.Or(f.placeBefore(g.To), f.gap(g)) },
		End: func() error { return cmp.Or(f.placeBefore(order.Time.Add(1)), f.endSession(f.busy)) },
	})
	if err := cmp.Or(err, f.err); err != nil {
		return Life{}, err
	}
	return f.life, nil
}

// follower is a watch over one order, which need not be placed at a sample time.
type follower struct {
	watch
	order  Order
	placed *queue.Trial
	before queue.Progress
	life   Life
	err    error // stands until the order's life is known
}

// placeBefore places the order if its time is before t, and the market was open then.
func (f *follower) placeBefore(t time.Time) error {
	at, changed, sampling := f.order.Time, f.clock.Book().Time, f.settings.Sampling
	if f.placed != nil || !at.Before(t) {
		return nil
	}
	if !f.quote.Usable() || at.Sub(changed) > sampling.MaxPause || !sampling.Hours.Cover(at, at) {
		return f.err
	}
	err := f.openBatch(at)
	if at.Equal(changed) {
		f.certain = len(f.open)
	}
	return err
}

func (f *follower) placeOrder(b *batch) {
	f.add(b, f.order.Side, f.order.Price, f.order.Size, b.ticks.Count(b.quote, f.order.Side, f.order.Price))
	f.placed, f.before = b.orders[0], b.orders[0].Likely
}

func (f *follower) changed() error {
	f.certain = len(f.open)
	return f.handOnExpired()
}

func (f *follower) follow(e *book.Event) error {
	if err := cmp.Or(f.placeBefore(e.Time), f.replay(e)); err != nil {
		return err
	}
	if f.placed == nil || f.before.Wait != queue.Never {
		return nil
	}
	if now := f.placed.Likely; now.Ahead == f.before.Ahead && now.Filled == f.before.Filled && now.Wait == f.before.Wait {
		return nil
	}
	f.before = f.placed.Likely
	move := Move{Time: e.Time, Action: e.Action, Ahead: f.before.Ahead, Filled: f.before.Filled, Complete: f.before.Wait != queue.Never}
	if math.IsInf(move.Ahead, 1) {
		move.Ahead = math.NaN()
	}
	f.life.Moves = append(f.life.Moves, move)
	return nil
}

func (f *follower) keepLife(b *batch) error {
	f.life.Trial, f.err = b.trials[0], checkRests(f.order, b.quote)
	return stream.ErrStop
}

// checkRests returns an error if an order would cross the spread.
func checkRests(order Order, quote book.Snapshot) error {
	other := order.Side.Opposite()
	if queue.Compare(order.Side, order.Price, quote.Best(other)) >= 0 {
		return fmt.Errorf("at %s the best %v is %v, so an order at %v would trade at once and join no queue",
			book.FormatTime(order.Time), other, quote.Best(other), order.Price)
	}
	return nil
}

func errNoBook(t time.Time) error {
	return fmt.Errorf("there is no book at %s: that is before or after the data, in a gap, or outside the hours", book.FormatTime(t))
}
