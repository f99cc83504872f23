package synth

import (
	"iter"
	"math"
	"math/rand/v2"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// reaction is how long the traders take to restore the depths.
const reaction = time.Microsecond

// Events returns the day's order flow, or an error if the market has no
// equilibrium. A market order or a move of the price gives a Trade with its
// Executes for each price that it takes, and then a Quote of the best ten
// levels. A microsecond later come the traders' adds, cuts and cancels, and
// another Quote. The sequence gives the same day each time it is read.
func (m Equilibrium) Events() (iter.Seq[book.Event], error) {
	d, err := m.depths()
	if err != nil {
		return nil, err
	}
	midnight := time.Date(2025, time.January, 2, 0, 0, 0, 0, time.UTC)
	return func(yield func(book.Event) bool) {
		x := &exchange{
			market: m, depths: d, yield: yield,
			eventRand: rand.New(rand.NewPCG(m.Seed, priceStream)), orderRand: rand.New(rand.NewPCG(m.Seed, orderStream)),
			moves: m.moveRates(), eventRate: m.MarketOrders + (m.Sigma*m.Sigma+m.Jumps)/2,
			now: midnight.Add(m.Open), bid: int(math.Round(m.Price / m.Tick)),
		}
		x.restore()
		for closing := midnight.Add(m.Close); !x.stopped; {
			x.now = x.now.Add(x.wait())
			if !x.now.Before(closing) {
				return
			}
			x.disturb()
			x.now = x.now.Add(reaction)
			x.restore()
		}
	}, nil
}

// exchange keeps the queues of an Equilibrium, and reports each change to them.
type exchange struct {
	market Equilibrium
	depths depths
	// Events and limit orders draw from separate streams, so that markets with
	// different depths share their prices and market orders.
	eventRand, orderRand *rand.Rand
	moves                [longestJump + 1]float64
	eventRate            float64 // of market orders and moves together, on one side

	now    time.Time
	bid    int         // the outside price, in ticks; the ask is one more
	queues [2][]*queue // best first
	lastID uint64

	snapshot book.Snapshot
	yield    func(book.Event) bool
	stopped  bool
}

// queue is the orders at one price, oldest first.
type queue struct {
	ticks, lots int
	price       float64
	orders      []restingOrder
}

type restingOrder struct {
	id   uint64
	lots int
}

// wait draws the time until the next market order or move of the price.
func (x *exchange) wait() time.Duration {
	return 1 + time.Duration(x.eventRand.ExpFloat64()/(2*x.eventRate)*float64(Step))
}

// disturb lets a move of the price or a market order take from one side.
func (x *exchange) disturb() {
	side := book.Side(x.eventRand.IntN(2))
	draw := x.eventRand.Float64() * x.eventRate
	for ticks, rate := range x.moves {
		draw -= rate
		if draw < 0 {
			x.bid += int(side.Sign()) * ticks
			x.take(side, lotsIn(x.queues[side][:ticks]))
			return
		}
	}
	size := x.market.OrderSize * math.Expm1(x.eventRand.ExpFloat64()/sizeTail)
	x.take(side, int(min(math.Floor(size)+1, float64(lotsIn(x.queues[side])-1))))
}

func lotsIn(queues []*queue) (lots int) {
	for _, q := range queues {
		lots += q.lots
	}
	return lots
}

// take executes the first lots of a side, by price and then by time.
func (x *exchange) take(side book.Side, lots int) {
	for _, q := range x.queues[side] {
		traded := min(lots, q.lots)
		if traded == 0 {
			break
		}
		x.report(book.Trade, side.Opposite(), 0, q, traded)
		lots -= traded
		q.lots -= traded
		for traded > 0 {
			first := &q.orders[0]
			executed := min(traded, first.lots)
			x.report(book.Execute, side, first.id, q, executed)
			traded -= executed
			first.lots -= executed
			if first.lots == 0 {
				q.orders = q.orders[1:]
			}
		}
	}
	x.quote()
}

// restore brings both sides back to their depths around the outside price.
func (x *exchange) restore() {
	for _, side := range [...]book.Side{book.Bid, book.Ask} {
		x.recentre(side)
		for k, q := range x.queues[side] {
			x.resize(side, q, x.depths[k])
		}
	}
	x.quote()
}

// recentre gives a side the queues of the prices next to the outside price, and
// empties any that the price has left too far behind.
func (x *exchange) recentre(side book.Side) {
	best, away := x.bid+int(side), int(side.Sign())
	old := x.queues[side]
	if old != nil && old[0].ticks == best {
		return
	}
	queues := make([]*queue, allLevels)
	for _, q := range old {
		if k := (q.ticks - best) * away; k >= 0 && k < allLevels {
			queues[k] = q
		} else {
			x.resize(side, q, 0)
		}
	}
	for k := range queues {
		if queues[k] == nil {
			// Rounding to nine places keeps prices short decimals.
			ticks := best + k*away
			queues[k] = &queue{ticks: ticks, price: math.Round(float64(ticks)*x.market.Tick*1e9) / 1e9}
		}
	}
	x.queues[side] = queues
}

// resize lets traders join a queue, or leave it from the back, until it holds so many lots.
func (x *exchange) resize(side book.Side, q *queue, lots int) {
	for q.lots < lots {
		size := min(lots-q.lots, 1+int(2*x.market.OrderSize*x.orderRand.ExpFloat64()))
		x.lastID++
		q.orders = append(q.orders, restingOrder{x.lastID, size})
		q.lots += size
		x.report(book.Add, side, x.lastID, q, size)
	}
	for q.lots > lots {
		last := &q.orders[len(q.orders)-1]
		size := min(q.lots-lots, last.lots)
		last.lots -= size
		q.lots -= size
		if last.lots > 0 {
			x.report(book.Cut, side, last.id, q, size)
		} else {
			x.report(book.Cancel, side, last.id, q, size)
			q.orders = q.orders[:len(q.orders)-1]
		}
	}
}

func (x *exchange) report(action book.Action, side book.Side, id uint64, q *queue, lots int) {
	x.emit(book.Event{Time: x.now, Action: action, Side: side, ID: id, Price: q.price, Size: float64(lots)})
}

func (x *exchange) quote() {
	s := &x.snapshot
	s.Time = x.now
	s.Bids = appendLevels(s.Bids[:0], x.queues[book.Bid])
	s.Asks = appendLevels(s.Asks[:0], x.queues[book.Ask])
	x.emit(book.Event{Time: x.now, Action: book.Quote, Book: s})
}

func appendLevels(levels []book.Level, queues []*queue) []book.Level {
	for _, q := range queues {
		if q.lots > 0 && len(levels) < quotedLevels {
			levels = append(levels, book.Level{Price: q.price, Size: float64(q.lots)})
		}
	}
	return levels
}

func (x *exchange) emit(e book.Event) {
	if !x.stopped {
		x.stopped = !x.yield(e)
	}
}
