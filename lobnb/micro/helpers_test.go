package micro_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var nan = math.NaN()

func at(seconds float64) time.Time {
	return time.Date(2024, time.March, 11, 10, 0, 0, 0, time.UTC).Add(time.Duration(math.Round(seconds * 1e9)))
}

func quote(seconds, bid, bidSize, ask, askSize float64) book.Event {
	return book.Event{Time: at(seconds), Action: book.Quote, Book: &book.Snapshot{
		Bids: []book.Level{{Price: bid, Size: bidSize}}, Asks: []book.Level{{Price: ask, Size: askSize}},
	}}
}

// trade has no side if its sign is 0.
func trade(seconds, sign, price, size float64) book.Event {
	e := book.Event{Time: at(seconds), Action: book.Trade, NoSide: sign == 0, Price: price, Size: size}
	if sign < 0 {
		e.Side = book.Ask
	}
	return e
}

// everySecond samples each second, and has a gap after ten.
var everySecond = book.Sampling{Step: time.Second, Levels: 6, MaxPause: 10 * time.Second}

func run(t *testing.T, sampling book.Sampling, detail book.Detail, events []book.Event, handlers ...stream.Handler) {
	t.Helper()
	source := stream.Events(func(yield func(book.Event, error) bool) {
		for i := 0; i < len(events) && yield(events[i], nil); i++ {
		}
	}, detail)
	if err := stream.Run(t.Context(), source, sampling, handlers...); err != nil {
		t.Fatal(err)
	}
}

func collect[T any](into *[]T) func(T) error {
	return func(item T) error {
		*into = append(*into, item)
		return nil
	}
}

func summarize(t *testing.T, s micro.Settings, sampling book.Sampling, events []book.Event) (_ micro.Summary, rows []micro.Row) {
	t.Helper()
	handler, take := micro.Summarize(s, collect(&rows))
	run(t, sampling, book.WithTrades, events, handler)
	return take(), rows
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// leaningMarket has a tick of 1, and a quote every 0.1 s. After each, the mid moves by a tick with the chance
// moves, and upwards with the chance (1 + pull·imbalance)/2. The imbalance and the spread, which is 1 or 3, then
// stay with the chance stays, and are otherwise drawn anew. At the wider spread the pull is half as strong.
type leaningMarket struct{ moves, pull, stays float64 }

func (m leaningMarket) events(seed uint64, n int) (events []book.Event) {
	rng := rand.New(rand.NewPCG(seed, 1))
	mid, imbalance, spread := 100_000.5, 0.0, 1.0
	for i := range n {
		size := float64(10 + 10*(i%2))
		events = append(events, quote(float64(i)/10, mid-spread/2, size*(1+imbalance), mid+spread/2, size*(1-imbalance)))
		if rng.Float64() < m.moves {
			mid += math.Copysign(1, m.pullAt(spread)*imbalance-(2*rng.Float64()-1))
		}
		if rng.Float64() > m.stays {
			imbalance, spread = 0.4*float64(rng.IntN(5)-2), float64(1+2*rng.IntN(2))
		}
	}
	return events
}

func (m leaningMarket) pullAt(spread float64) float64 { return 2 * m.pull / (1 + spread) }

// premium sums the expected moves, since the expected imbalance decays geometrically.
func (m leaningMarket) premium(s *book.Snapshot) float64 {
	bid, ask := s.Bids[0].Size, s.Asks[0].Size
	return m.moves * m.pullAt(s.Spread()) * (bid - ask) / (bid + ask) / (1 - m.stays)
}
