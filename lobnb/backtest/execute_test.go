package backtest_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/stream"
)

func compare(source stream.Source, task backtest.Task, s backtest.Settings) (backtest.Comparison, error) {
	x, err := backtest.NewExecution(task, s)
	if err == nil {
		err = stream.Run(context.Background(), source, book.DefaultSampling(), x.Handler())
	}
	if err != nil {
		return backtest.Comparison{}, err
	}
	return x.Comparison()
}

// snapshots has a book for each second, with a spread of one tick of 1. A function gives the bid and the best sizes.
func snapshots(n int, top func(i int) (bid, bidSize, askSize float64)) stream.Source {
	return func(visit stream.Visitor) error {
		for i := range n {
			bid, bidSize, askSize := top(i)
			quote := book.Snapshot{
				Time: second(float64(i)),
				Bids: []book.Level{{Price: bid, Size: bidSize}, {Price: bid - 1, Size: 10}},
				Asks: []book.Level{{Price: bid + 1, Size: askSize}, {Price: bid + 2, Size: float64(10 + i%2)}},
			}
			if err := visit("", &book.Event{Time: quote.Time, Action: book.Quote, Book: &quote}); err != nil {
				return err
			}
		}
		return nil
	}
}

func TestTheRulesCostWhatARisingPriceMakesThem(t *testing.T) {
	rising := snapshots(600, func(i int) (float64, float64, float64) { return float64(1000 + i), 10, 10 })
	s := backtest.Settings{Latency: backtest.FixedLatency(seconds(3), seconds(3)), TakerFee: 0.25}
	c := must(compare(rising, backtest.Task{Side: buy, Within: time.Minute}, s))(t)
	// Each pays half the spread, the fee, and a tick for each second until it crosses. No bid is ever reached.
	for i, waited := range []float64{3, 63, 63, 3 + 27} {
		if r := c.Rules[i]; !near(r.Cost.Value, 0.75+waited) || !near(r.Latest.Value, 0.75+waited) || !near(r.SD, 0) || r.PassiveShare != 0 {
			t.Errorf("got %+v, want a cost of %v", r, 0.75+waited)
		}
	}
	if len(c.Parents) != 18 || c.CutOff != 2 {
		t.Errorf("got %d parent orders and %d cut off, want 18 and 2", len(c.Parents), c.CutOff)
	}
}

func TestWhatTheBookCannotSupplyIsPricedAndSaid(t *testing.T) {
	still := snapshots(300, func(i int) (float64, float64, float64) { return 1000, float64(10 + i%2), 10 })
	wait := backtest.Rule{Name: "wait", Start: func(*backtest.Trader, backtest.Parent) {}}
	c := must(compare(still, backtest.Task{Side: buy, Size: 100, Within: time.Minute, Rules: []backtest.Rule{wait}}, backtest.Settings{}))(t)
	if got := c.Parents[0].ByRule[0]; !near(got.Cost, 0.1*0.5+0.9*1.5) || !near(got.Unfilled, 0.8) {
		t.Errorf("got %+v", got)
	}
	for _, want := range []string{"could not supply", "best five levels"} {
		if !strings.Contains(strings.Join(c.Warnings, "\n"), want) {
			t.Errorf("the warnings %q lack %q", c.Warnings, want)
		}
	}
}

func TestARuleThatTradesTooMuchIsAnError(t *testing.T) {
	twice := backtest.Rule{Name: "twice", Start: func(t *backtest.Trader, p backtest.Parent) { t.Market(p.Side, 2*p.Size) }}
	_, err := compare(randomMarket(1, 500, 0).source(book.WithOrders), backtest.Task{Size: 1, Within: time.Minute, Rules: []backtest.Rule{twice}}, backtest.Settings{})
	if err == nil || !strings.Contains(err.Error(), `the rule "twice": it traded 2 of a parent order of 1`) {
		t.Errorf("got %v", err)
	}
}

// leaning is a random walk whose next steps lean, by some strength, the way that the best sizes show.
func leaning(seed uint64, n int, strength float64) stream.Source {
	rng, bid, lean := rand.New(rand.NewPCG(seed, 3)), 10000.0, 0.0
	return snapshots(n, func(int) (float64, float64, float64) {
		if rng.Float64() < 0.1 {
			bid += math.Copysign(1, strength*lean+2*rng.Float64()-1)
		}
		if rng.Float64() < 0.05 {
			lean = 2*rng.Float64() - 1
		}
		return bid, math.Round(20 + 15*lean), math.Round(20 - 15*lean)
	})
}

func TestAdvisedGainsWhereTheBookKnowsAndLosesNothingElsewhere(t *testing.T) {
	task := backtest.Task{BothSides: true, Within: time.Minute}
	for _, strength := range []float64{0, 1} {
		c := must(compare(leaning(1, 40_000, strength), task, backtest.Settings{Latency: backtest.FixedLatency(time.Second, time.Second)}))(t)
		best, advised := math.Inf(1), c.Rules[4].Latest.Value
		for _, r := range c.Rules[:3] {
			best = min(best, r.Latest.Value)
		}
		if strength > 0 && advised > best-0.15 || advised > best+0.05 {
			t.Errorf("at a strength of %v, advised costs %v and the best of cross, join and peg %v", strength, advised, best)
		}
	}
}

func TestNoRuleSeesTheFuture(t *testing.T) {
	task := backtest.Task{BothSides: true, Size: 50, Within: time.Minute}
	short, long := must(compare(leaning(2, 4000, 1), task, slow))(t), must(compare(leaning(2, 6000, 1), task, slow))(t)
	if a, b := fmt.Sprint(short.Parents), fmt.Sprint(long.Parents[:len(short.Parents)]); a != b {
		t.Error("later data changed the cost of earlier parent orders")
	}
	if !slices.ContainsFunc(short.Parents, func(w backtest.Worked) bool { return w.ByRule[4] != w.ByRule[2] }) {
		t.Error("advised only pegged, which tests too little")
	}
}

// In a random walk, waiting for ten minutes costs half the spread on average. Twenty such orders overlap.
func TestIntervalsAllowForOverlap(t *testing.T) {
	const days = 40
	task := backtest.Task{Within: 10 * time.Minute, Rules: []backtest.Rule{{Name: "wait", Start: func(*backtest.Trader, backtest.Parent) {}}}}
	covered, naive := 0, 0
	for seed := range uint64(days) {
		c := must(compare(leaning(seed, 15_000, 0), task, backtest.Settings{}))(t)
		r := c.Rules[0]
		if r.Cost.Low < 0.5 && 0.5 < r.Cost.High {
			covered++
		}
		if math.Abs(r.Cost.Value-0.5) < 1.96*r.SD/math.Sqrt(float64(len(c.Parents))) {
			naive++
		}
	}
	if covered < 33 || naive > 25 {
		t.Errorf("of %d intervals %d hold the truth, and %d would without allowing for overlap", days, covered, naive)
	}
}
