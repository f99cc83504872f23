package backtest_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// agreeWithTrials sends each trial order of a pass as an order with no latency, and compares their fates.
func agreeWithTrials(t *testing.T, size float64, pass func(stream.Handler) error) {
	t.Helper()
	s := fill.DefaultSettings()
	s.Size, s.Ticks = size, 3
	var trials []fill.Trial
	must(0, pass(fill.Handler(s, func(trial fill.Trial) error {
		trials = append(trials, trial)
		return nil
	})))(t)
	step, filled := s.Sampling.Step, 0
	// Orders with a size would share what they are offered, so those that overlap go to different strategies.
	scripts := make([]backtest.Script, 1)
	if size > 0 {
		scripts = make([]backtest.Script, 6*12)
	}
	for i, trial := range trials {
		own := &scripts[i%len(scripts)]
		own.Zoned, own.Orders = true, append(own.Orders, backtest.Scripted{
			Time: trial.Time, Cancel: trial.Time.Add(10 * step), Request: backtest.Request{Side: trial.Side, Price: trial.Price, Size: max(size, backtest.Tiny)},
		})
	}
	for _, latest := range []bool{false, true} {
		var strategies []backtest.Strategy
		for i, script := range scripts {
			strategies = append(strategies, script.Strategy(fmt.Sprint(i)))
		}
		run := must(backtest.New(backtest.Settings{Latest: latest, Tick: 0.01, Markouts: []time.Duration{2 * step}}, strategies...))(t)
		must(0, pass(run.Handler()))(t)
		for _, o := range must(run.Result())(t).Orders {
			trial := trials[(o.ID-1)*len(scripts)+slices.IndexFunc(strategies, func(s backtest.Strategy) bool { return s.Name == o.Strategy })]
			wait := math.NaN()
			if o.Status == backtest.Filled {
				wait, filled = float64(o.Done.Sub(o.Sent))/float64(step), filled+1
			}
			same := near(wait, trial.Wait) && near(o.Ahead, trial.Ahead) && near(o.Filled, trial.Filled) && (size > 0 || near(o.Markouts[0], trial.Markout))
			if latest {
				same = near(wait, trial.Latest)
			}
			if !same {
				t.Fatalf("with latest %v, got %+v\nfor the trial order %+v", latest, o, trial)
			}
		}
	}
	if filled < len(trials)/10 {
		t.Errorf("only %d fills among %d orders test too little", filled, len(trials))
	}
}

func TestWithNoLatencyAnOrderEqualsATrialOrder(t *testing.T) {
	for seed := range uint64(3) {
		m := randomMarket(seed, 4000, 0.002)
		for _, detail := range everyDetail {
			for _, size := range []float64{0, 12} {
				t.Run(fmt.Sprint(seed, detail, size), func(t *testing.T) {
					agreeWithTrials(t, size, func(h stream.Handler) error {
						return stream.Run(context.Background(), m.source(detail), book.DefaultSampling(), h)
					})
				})
			}
		}
	}
}

func TestOnRealDaysATinyOrderEqualsATrialOrder(t *testing.T) {
	for _, name := range []string{"shanghai-orders/20230201.zip", "china/szse_000333_20230201.csv.gz"} {
		day := must(lobnb.Open(testfiles.Shared(t, "data/"+name), lobnb.Hours("09:30-11:30,13:00-14:57")))(t)
		agreeWithTrials(t, 0, func(h stream.Handler) error { return day.Run(context.Background(), h) })
	}
}

var slow = backtest.Settings{Latency: backtest.FixedLatency(seconds(1.5), seconds(1)), MakerFee: -0.001, TakerFee: 0.003}

// A purchase needs a real seller, whose shares have either traded or rest in the book. So however greedy a strategy
// is, by no time can it have bought more than the sellers have brought. The bound is tight, since no seller here cancels.
func TestNoShareIsUsedTwice(t *testing.T) {
	greedy := backtest.Strategy{Start: func(t *backtest.Trader) {
		t.OnBook(func() {
			for _, o := range t.Orders() {
				t.Reprice(o, t.Behind(buy, -o.ID%3))
			}
			if t.Market(buy, 4); len(t.Orders()) < 12 {
				t.Limit(buy, t.Behind(buy, -1), 7)
			}
		})
	}}
	for seed := range uint64(10) {
		m, sold := smallMarket(), map[time.Time]float64{}
		total := 30.0
		for _, e := range randomMarket(seed, 600, 0).events {
			if e.Action == book.Add {
				m.now = m.now.Add(time.Second)
				m.submit(10+e.ID, e.Side, 100+float64(int(math.Round(100*e.Price))%5-2), e.Size)
				total += float64(e.Side) * e.Size
				sold[m.now] = total
			}
		}
		for _, detail := range everyDetail[:2] {
			for _, s := range []backtest.Settings{{Tick: 1}, {Tick: 1, Latency: slow.Latency}} {
				bought := 0.0
				for _, f := range must(try(m.source(detail), s, greedy))(t).Fills {
					if bought += f.Size; bought > max(sold[f.Time.Truncate(time.Second)], 30)+1e-9 {
						t.Fatalf("seed %d, %v: by %v it had bought %v, of %v", seed, detail, f.Time, bought, sold[f.Time.Truncate(time.Second)])
					}
				}
				if bought < 0.75*total {
					t.Errorf("seed %d, %v: it bought %v of %v, which tests too little", seed, detail, bought, total)
				}
			}
		}
	}
}

func TestPositionAndCashAddUp(t *testing.T) {
	for seed := range uint64(8) {
		var trader *backtest.Trader
		strategy := restless("", seed)
		r := must(try(randomMarket(seed, 3000, 0.002).source(everyDetail[seed%4]), withTick(slow), backtest.Strategy{Start: func(t *backtest.Trader) {
			trader = t
			strategy.Start(t)
		}}))(t)
		var position, cash float64
		filled, marks := map[int]float64{}, r.Positions
		for _, f := range r.Fills {
			for ; len(marks) > 0 && marks[0].Time.Before(f.Time); marks = marks[1:] {
				if p := marks[0]; !slices.ContainsFunc(r.Fills, func(f backtest.Fill) bool { return f.Time.Equal(p.Time) }) &&
					(!near(p.Position, position) || !near(p.Cash, cash) || math.Abs(p.Profit-cash-position*p.Mid) > 1e-5) {
					t.Fatalf("seed %d: got %+v, want a position of %v and cash of %v", seed, p, position, cash)
				}
			}
			fee := map[bool]float64{true: slow.MakerFee, false: slow.TakerFee}[f.Passive]
			position, cash = position-f.Side.Sign()*f.Size, cash+(f.Side.Sign()*f.Price-fee)*f.Size
			filled[f.Order] += f.Size
		}
		if own := r.Totals[0]; !near(own.Position, position) || math.Abs(own.Cash-cash) > 1e-5 || !near(trader.Position(), position) || !near(trader.Cash(), cash) {
			t.Errorf("seed %d: got %+v, and reports of %v and %v, want %v and %v", seed, own, trader.Position(), trader.Cash(), position, cash)
		}
		statuses := map[backtest.Status]bool{}
		for _, o := range r.Orders {
			if statuses[o.Status] = true; !near(o.Filled, filled[o.ID]) || o.Filled > o.Size || o.Status == backtest.Filled != (o.Filled == o.Size) {
				t.Errorf("seed %d: %+v has fills of %v", seed, o, filled[o.ID])
			}
		}
		if len(statuses) != 5 || statuses[backtest.Sent] || statuses[backtest.Resting] || len(trader.Orders()) > 0 {
			t.Errorf("seed %d: the orders ended as %v, want each of the five ends", seed, statuses)
		}
	}
}

func withTick(s backtest.Settings) backtest.Settings {
	s.Tick = 0.01
	return s
}

// Two markets that agree up to some time must look the same until then, to the strategy and to its signals.
func TestAStrategyNeverSeesTheFuture(t *testing.T) {
	for seed := range uint64(8) {
		whole := randomMarket(seed, 1500, 0.002)
		cut := whole.events[len(whole.events)/2].Time
		n := slices.IndexFunc(whole.events, func(e book.Event) bool { return e.Time.After(cut) })
		seen := func(m *tape) (log []string) {
			var signal time.Time
			s := withTick(slow)
			s.Signals = []stream.Handler{{Event: func(e *book.Event) error { signal = e.Time; return nil }}}
			must(try(m.source(everyDetail[seed%2]), s, backtest.Strategy{Start: func(trader *backtest.Trader) {
				look := func() {
					if now := trader.Now(); signal.After(now) || trader.Book().Time.After(now) {
						t.Errorf("seed %d: at %v the signal was at %v and the book at %v", seed, now, signal, trader.Book().Time)
					} else if now.Before(cut) {
						log = append(log, fmt.Sprint(now, trader.Book(), trader.Position(), trader.Cash(), len(trader.Orders())))
					}
				}
				restless("", seed).Start(trader)
				trader.Every(seconds(0.7), look)
				trader.OnBook(look)
				trader.OnTrade(func(book.Event) { look() })
				trader.OnReport(func(*backtest.Order) { look() })
			}}))(t)
			return log
		}
		if a, b := seen(whole), seen(&tape{events: whole.events[:n]}); len(a) < 1000 || !slices.Equal(a, b) {
			t.Errorf("seed %d: the strategy saw %d things with the future and %d without, and they should be the same", seed, len(a), len(b))
		}
	}
}

func TestEachStrategyHasAMarketOfItsOwn(t *testing.T) {
	for i, detail := range everyDetail {
		source := randomMarket(uint64(i), 2000, 0.002).source(detail)
		alone := must(try(source, withTick(slow), restless("b", 2)))(t)
		together := must(try(source, withTick(slow), restless("a", 1), restless("b", 2), restless("c", 2)))(t)
		own := slices.DeleteFunc(together.Fills, func(f backtest.Fill) bool { return f.Strategy != "b" })
		if len(own) < 100 || !reflect.DeepEqual(own, alone.Fills) {
			t.Errorf("with %v, a strategy had %d fills alone and %d among others, and they should be the same", detail, len(alone.Fills), len(own))
		}
	}
}
