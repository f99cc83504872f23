package book_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// The true grid is a list of all the prices that may be quoted, so n ticks behind a quote is n places along it.
func TestTicksFollowTheGridOnBothSidesOfARoundPrice(t *testing.T) {
	for _, truth := range []book.Ticks{
		{Below: 1, Edge: 3000, Above: 5}, {Below: 0.01, Edge: 10, Above: 0.02}, {Below: 0.0001, Edge: 1, Above: 0.01},
		{Below: 0.05, Edge: 250, Above: 0.1}, {Below: 0.25, Edge: 4800, Above: 0.25}, {Below: 0.5, Edge: 0, Above: 0.5},
	} {
		price := func(place int) float64 {
			if place < 0 {
				return truth.Edge + float64(place)*truth.Below
			}
			return truth.Edge + float64(place)*truth.Above
		}
		rng := rand.New(rand.NewPCG(1, 2))
		clock, _ := book.NewClock(book.DefaultSampling())
		for i := range 3000 {
			best := [2]int{rng.IntN(9) - 5}
			best[book.Ask] = best[book.Bid] + 1 + rng.IntN(2)
			s := book.Snapshot{Time: book.Undated(time.Duration(i) * time.Second)}
			for bid, ask := best[book.Bid], best[book.Ask]; len(s.Bids) < 5; bid, ask = bid-1-rng.IntN(3), ask+1+rng.IntN(3) {
				s.Bids, s.Asks = append(s.Bids, book.Level{Price: price(bid), Size: 1}), append(s.Asks, book.Level{Price: price(ask), Size: 1})
			}
			if err := clock.Add(&s); err != nil {
				t.Fatal(err)
			}
			side, n := book.Side(i%2), rng.IntN(6)
			got, want := clock.Ticks().Behind(s, side, n), price(best[side]+int(side.Sign())*n)
			if i >= 20 && (math.Abs(got-want) > 1e-9 || clock.Ticks().Count(s, side, got) != n) {
				t.Fatalf("%+v, quote %d: %d ticks behind the %v of %v is %v, want %v", truth, i, n, side, s.Best(side), got, want)
			}
		}
	}
}

func TestASingleWideQuoteShowsItsTick(t *testing.T) {
	clock, _ := book.NewClock(book.DefaultSampling())
	err := clock.Add(&book.Snapshot{Bids: []book.Level{{Price: 6.69, Size: 1}}, Asks: []book.Level{{Price: 6.90, Size: 1}}})
	if got := clock.Ticks().At(6.8); got != 0.01 || err != nil {
		t.Errorf("the tick is %v, with the error %v", got, err)
	}
}

func TestAThinBookAtRoundPricesKeepsItsTick(t *testing.T) {
	clock, _ := book.NewClock(book.DefaultSampling())
	for i, prices := range [][4]float64{{19.97, 19.98, 20.00, 20.05}, {19.98, 19.99, 20.05, 20.10}} {
		err := clock.Add(&book.Snapshot{
			Time: book.Undated(time.Duration(i) * time.Second),
			Bids: []book.Level{{Price: prices[1], Size: 1}, {Price: prices[0], Size: 1}},
			Asks: []book.Level{{Price: prices[2], Size: 1}, {Price: prices[3], Size: 1}},
		})
		if got := clock.Ticks(); got.Below != 0.01 || got.Above != 0.01 || err != nil {
			t.Errorf("after %d quotes the ticks are %+v, with the error %v", i+1, got, err)
		}
	}
}
