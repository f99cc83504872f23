package micro_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/stream"
)

func TestSpreadsSpanNoGap(t *testing.T) {
	s, _ := summarize(t, micro.Settings{Horizon: 2 * time.Second, Period: time.Minute}, everySecond, []book.Event{
		quote(0, 100, 1, 102, 1),
		trade(1, 1, 102, 3), quote(1, 100, 1, 104, 1),
		quote(3, 102, 1, 104, 1), // at the very end of the horizon
		trade(4, -1, 104, 1), quote(4, 102, 2, 104, 1),
		trade(5, 1, 150, 9), // in the gap
		quote(60, 200, 1, 210, 1), quote(66, 200, 2, 210, 1),
	})
	near(t, "quoted", s.Whole.Quoted, (2*1+4*2+2*1+10*6)/10.0, 1e-12)
	near(t, "quoted at first", s.Periods[0].Quoted, 3, 1e-12)
	if got, want := s.Whole.Effective, (micro.Spread{Trades: 2, Mean: (2*3 - 2*1) / 4.0, PerTrade: 0}); got != want {
		t.Errorf("the effective spread is %v, want %v", got, want)
	}
	if got, want := s.Whole.Realised, (micro.Spread{Trades: 1, Mean: -2, PerTrade: -2}); got != want {
		t.Errorf("the realised spread is %v, want %v", got, want)
	}
	near(t, "Lee and Ready's error", s.Signs.LeeReadyError, 0.5, 0)
}

func TestNothingIsMeasuredAcrossClosedHours(t *testing.T) {
	sampling := everySecond
	sampling.Hours, _ = book.ParseHours("10:00:00-10:00:02,10:00:05-10:00:09")
	s, _ := summarize(t, micro.Settings{Horizon: 4 * time.Second}, sampling, []book.Event{
		quote(0, 100, 1, 102, 3), trade(1, 1, 102, 1), quote(2, 100, 1, 102, 2),
		quote(3, 90, 1, 130, 1), trade(4, 1, 130, 1),
		quote(5, 110, 1, 112, 3), quote(9, 110, 1, 112, 2),
	})
	if s.Whole.Quoted != 2 || s.Whole.Effective.Trades != 1 || s.Whole.Realised.Trades != 0 || s.Moves != 0 {
		t.Errorf("got %+v, with %d moves", s.Whole, s.Moves)
	}
}

// In one market the signs are a Markov chain, and move the mid. In the other the mid is a random walk plus noise.
func TestImpactSignsAndVolatilityAreThoseOfTheMarket(t *testing.T) {
	const lambda, repeats, walk, noise, n = 0.02, 0.8, 0.1, 0.05, 40_000
	rng := rand.New(rand.NewPCG(3, 3))
	var impacted, noisy []book.Event
	sign, mid, value := 1.0, 1000.0, math.Log(1e6)
	for i := range n {
		if rng.Float64() > repeats {
			sign = -sign
		}
		// Each order makes two trades.
		now := float64(i)
		impacted = append(impacted, trade(now, sign, mid+sign, 2), trade(now, sign, mid+sign, 3))
		mid += lambda*5*sign + walk*float64(2*rng.IntN(2)-1)
		impacted = append(impacted, quote(now, mid-1, float64(1+i%2), mid+1, 1))
		value += 1e-3 * walk * rng.NormFloat64()
		seen := math.Round(math.Exp(value + 1e-3*noise*rng.NormFloat64()))
		noisy = append(noisy, quote(now, seen-1, 1, seen+1, 1))
	}
	s, _ := summarize(t, micro.Settings{Horizon: 4 * time.Second}, everySecond, impacted)
	near(t, "Kyle's λ", s.Whole.OnVolume.Slope, lambda, 4e-4)
	near(t, "its R²", s.Whole.OnVolume.R2, 0.5, 0.01)
	near(t, "the effective spread", s.Whole.Effective.Mean, 2, 1e-9)
	near(t, "the realised spread", s.Whole.Realised.Mean, 2-2*lambda*5*(1-math.Pow(2*repeats-1, 5))/(2-2*repeats), 0.02)
	near(t, "the memory of trades", s.SignMemory().Trades, repeats, 0.01)
	for _, memory := range s.Signs.Memory {
		near(t, fmt.Sprint("the memory of orders at ", memory.Lag), memory.Orders, math.Pow(2*repeats-1, float64(memory.Lag)), 0.03)
	}
	if len(s.Periods) != n/1800+1 || s.Periods[1].OnVolume.Steps != 1800 || !s.Periods[1].From.Equal(at(1800)) {
		t.Errorf("there are %d periods, and the second is %+v", len(s.Periods), s.Periods[1])
	}

	s, _ = summarize(t, micro.Settings{}, everySecond, noisy)
	for _, v := range s.Signature {
		want := 1e-3 * math.Sqrt(walk*walk+2*noise*noise/max(v.Interval.Seconds(), 1))
		near(t, fmt.Sprint("the volatility at ", v.Interval), v.PerStep, want, 3*want/math.Sqrt(float64(min(v.Returns, n))))
	}
	if len(s.Signature) != 10 {
		t.Errorf("the signature has %d intervals", len(s.Signature))
	}
}

func TestTheIntervalsOfTheNextMoveCoverTheTruth(t *testing.T) {
	market := leaningMarket{0.1, 0.9, 0.9}
	covered, all := 0, 0
	for seed := range uint64(40) {
		s, _ := summarize(t, micro.Settings{}, everySecond, market.events(seed, 5000))
		for _, next := range s.NextMove {
			imbalance, meanPull := 0.4*math.Round(next.Imbalance/0.4), 0.75*market.pull
			want := (1 + meanPull*imbalance*market.moves/(1-(1-market.moves)*market.stays)) / 2
			if all++; next.Up.Low < want && want < next.Up.High {
				covered++
			}
		}
	}
	if all != 200 || covered < 180 || covered == all {
		t.Errorf("%d of %d intervals cover the truth", covered, all)
	}
}

func TestDepthCountsAnEmptyTickAsNothing(t *testing.T) {
	first, second := quote(0, 100, 4, 101, 1), quote(1, 100, 6, 101, 1)
	first.Book.Bids = append(first.Book.Bids, book.Level{Price: 99, Size: 10})
	second.Book.Bids = append(second.Book.Bids, book.Level{Price: 97, Size: 20})
	s, _ := summarize(t, micro.Settings{}, everySecond, []book.Event{first, second})
	if got, want := fmt.Sprint(s.Depth), "[{bid 0 5 5 0} {bid 1 5 15 2} {ask 0 1 1 0}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEachTakeHasOnlyTheDataSinceTheLast(t *testing.T) {
	events := leaningMarket{0.3, 0.9, 0.7}.events(4, 6000)
	late := events[3000:]
	for i := range late {
		late[i].Time = late[i].Time.Add(24 * time.Hour)
	}
	handler, take := micro.Summarize(micro.Settings{}, nil)
	var first micro.Summary
	run(t, everySecond, book.WithTrades, events, handler, stream.Handler{Gap: func(book.Gap) error {
		first = take()
		return nil
	}})
	second := take()
	for i, got := range []micro.Summary{first, second} {
		alone, _ := summarize(t, micro.Settings{}, everySecond, events[3000*i:][:3000])
		text := func(s micro.Summary) string { return fmt.Sprint(s.Samples, s.Periods, s.NextMove, s.Signature) }
		if text(got) != text(alone) || got.Score.Samples > alone.Score.Samples != (i == 1) {
			t.Errorf("day %d has %d forecasts, and\n%s\nAlone it has %d, and\n%s", i, got.Score.Samples, text(got), alone.Score.Samples, text(alone))
		}
	}
}
