package backtest_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/stream"
)

const buy, sell = book.Bid, book.Ask

var everyDetail = []book.Detail{book.WithOrders, book.WithTrades, book.WithVolume, book.WithSnapshots}

// must turns a result and an error into a function that gives the result or fails the test.
func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

// near reports whether two numbers agree but for rounding, or are both NaN.
func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7 || math.IsNaN(a) && math.IsNaN(b) }

var opening = time.Date(2024, time.March, 4, 9, 0, 0, 0, time.UTC)

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func second(s float64) time.Time { return opening.Add(seconds(s)) }

// tape is a made-up market with every order. It matches them by price and time, in the plainest way.
type tape struct {
	now     time.Time
	resting []book.Event // in order of time priority
	orders  book.Orders
	events  []book.Event
}

// smallMarket has bids of 10 at 99, 98 and 97 with the ids 1 to 3, and such asks at 101, 102 and 103 with the ids 4 to 6.
func smallMarket() *tape {
	m := &tape{now: opening}
	for k := range 6 {
		side := book.Side(k / 3)
		m.submit(uint64(k+1), side, 100+side.Sign()*float64(k%3+1), 10)
	}
	return m
}

func (m *tape) at(s float64) *tape {
	m.now = second(s)
	return m
}

func (m *tape) emit(action book.Action, order book.Event, size float64) {
	order.Time, order.Action, order.Size = m.now, action, size
	m.orders.Apply(order)
	m.events = append(m.events, order)
}

func (m *tape) quote() *tape {
	quote := book.Snapshot{Time: m.now, Bids: m.orders.AppendBest(nil, book.Bid, 10), Asks: m.orders.AppendBest(nil, book.Ask, 10)}
	m.events = append(m.events, book.Event{Time: m.now, Action: book.Quote, Book: &quote})
	return m
}

func (m *tape) submit(id uint64, side book.Side, price, size float64) *tape {
	order := book.Event{ID: id, Side: side, Price: price}
	for sign := side.Sign(); size > 0; {
		best := -1
		for i, other := range m.resting {
			if other.Side != side && sign*(other.Price-price) >= 0 && (best < 0 || sign*(other.Price-m.resting[best].Price) > 0) {
				best = i
			}
		}
		if best < 0 {
			order.Size = size
			m.resting = append(m.resting, order)
			m.emit(book.Add, order, size)
			break
		}
		other := &m.resting[best]
		traded := min(size, other.Size)
		m.emit(book.Trade, book.Event{Side: side, Price: other.Price}, traded)
		m.emit(book.Execute, *other, traded)
		size -= traded
		if other.Size -= traded; other.Size == 0 {
			m.resting = slices.Delete(m.resting, best, best+1)
		}
	}
	return m.quote()
}

func (m *tape) cancel(id uint64) *tape {
	i := slices.IndexFunc(m.resting, func(e book.Event) bool { return e.ID == id })
	m.emit(book.Cancel, m.resting[i], m.resting[i].Size)
	m.resting = slices.Delete(m.resting, i, i+1)
	return m.quote()
}

// until keeps the market open up to a time, with an order that is too far away to matter.
func (m *tape) until(s float64) *tape { return m.at(s).submit(uint64(1e6+s), buy, 90, 1) }

// randomMarket has a tick of 0.01, and about one event a second. Many share a time, or fall
// on a sample time. With a chance of pause each, they come after a silence of up to ten minutes.
func randomMarket(seed uint64, n int, pause float64) *tape {
	rng, m, centre := rand.New(rand.NewPCG(seed, 1)), &tape{now: opening}, 5000.0
	for id := range uint64(n) {
		m.now = m.now.Add(time.Duration(rng.IntN(5)) * time.Second / 2)
		if rng.Float64() < pause {
			m.now = m.now.Add(time.Duration(rng.IntN(600)) * time.Second)
		}
		centre += 0.1 * rng.NormFloat64()
		if side := book.Side(rng.IntN(2)); rng.IntN(150) < len(m.resting) {
			m.cancel(m.resting[rng.IntN(len(m.resting))].ID)
		} else {
			m.submit(id, side, math.Round(centre+side.Sign()*(rng.Float64()*11-2))/100, float64(1+rng.IntN(9)))
		}
	}
	return m
}

// source shows the market in some detail.
func (m *tape) source(detail book.Detail) stream.Source {
	return func(visit stream.Visitor) error {
		for _, e := range m.events {
			e.Detail = detail
			if e.Action == book.Trade && detail == book.WithVolume {
				e.Price, e.NoSide = math.NaN(), true
			}
			if e.Action == book.Quote || detail == book.WithOrders || e.Action == book.Trade && detail > book.WithSnapshots {
				if err := visit("", &e); err != nil {
					return err
				}
			}
		}
		return nil
	}
}

func try(source stream.Source, s backtest.Settings, strategies ...backtest.Strategy) (backtest.Result, error) {
	run, err := backtest.New(s, strategies...)
	if err == nil {
		err = stream.Run(context.Background(), source, book.DefaultSampling(), run.Handler())
	}
	if err != nil {
		return backtest.Result{}, err
	}
	return run.Result()
}

// run tries one strategy on every order of a market.
func (m *tape) run(t *testing.T, s backtest.Settings, start func(*backtest.Trader)) backtest.Result {
	t.Helper()
	return must(try(m.source(book.WithOrders), s, backtest.Strategy{Start: start}))(t)
}

// restless returns a strategy that does all that a trader can, at random.
func restless(name string, seed uint64) backtest.Strategy {
	return backtest.Strategy{Name: name, Start: func(t *backtest.Trader) {
		rng := rand.New(rand.NewPCG(seed, 2))
		act := func() {
			side, open := book.Side(rng.IntN(2)), t.Orders()
			price, size := t.Behind(side, rng.IntN(7)-3), float64(1+rng.IntN(20))
			if rng.IntN(8) >= len(open) {
				t.Send(backtest.Request{Side: side, Price: price, Size: size, Kind: backtest.Kind(max(rng.IntN(9)-4, 0))})
				return
			}
			switch o := open[rng.IntN(len(open))]; rng.IntN(6) {
			case 0:
				t.Cancel(o)
			case 1:
				t.Change(o, o.Price, size)
			case 2:
				t.Reprice(o, t.Behind(o.Side, rng.IntN(4)-1))
			case 3:
				t.Cross(o)
			}
		}
		t.Every(7*time.Second, act)
		t.OnBook(func() {
			if rng.IntN(5) == 0 {
				act()
			}
		})
	}}
}
